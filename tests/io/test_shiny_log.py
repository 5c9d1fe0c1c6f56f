import csv
import io
import re

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nmrwidgets as nw
from nmrwidgets.io.shiny_log import read_shiny_log
from tests.io.shiny_logs import EXPLICIT, ROW, log_text, write_log

LAST = ROW | {"id": 2, "comment": 'said "fine", twice;\nsee 1,5', "mean_error_metric": 8.3e-13}
TEXT = log_text(ROW | {"prop_form2": 0.9}, LAST)
NUMBERS = {key: it for key, it in LAST.items() if isinstance(it, int | float) and key != "id"}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("logs") / "log.csv"

    def read(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_shiny_log(path)

    return read


def resaved(separator, mark=".", before=(), after=()):
    rows = [
        [cell.replace(".", mark) if re.fullmatch(r"[-\d.e]+", cell) else cell for cell in row]
        for row in csv.reader(io.StringIO(TEXT))
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([*before, *rows, *after])
    return text.getvalue()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "utf-8"),
        (TEXT.rstrip(), "utf-8-sig"),
        (resaved(";", ","), "cp1252"),
        (resaved(",", ",").replace('"8,3e-13"', "8.3e-13"), "utf-8"),
        (resaved("\t"), "utf-16"),
        (resaved(";", before=[["Lot 7"], []], after=[[""] * 36, ["NA"] * 36, ["seen"]]), "utf-8"),
    ],
    ids=["as written", "marked", "German", "quoted commas", "Unicode text", "cleared rows"],
)
def test_the_last_row_however_it_was_saved(read, text, encoding):
    log = read(text, encoding)
    assert (log.rows, log.numbers, log.unknown) == (2, NUMBERS, ())
    assert (log.texts["comment"], log.texts["fit_type"]) == (LAST["comment"], EXPLICIT)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (list(ROW), ROW.values(), (LAST | {"ph1_mix_start": None}).values()):
        book.active.append(list(row))
    book.save(tmp_path / "log.xlsx")
    assert read_shiny_log(tmp_path / "log.xlsx").numbers | {"ph1_mix_start": 0} == NUMBERS


@given(st.integers(TEXT.index('\n"2"') + 3, len(TEXT) - 5))
def test_a_cut_row_is_refused_and_the_one_before_is_not_taken(read, length):
    with pytest.raises(nw.InputError, match=r"log\.csv, line \d: the line is cut short"):
        read(TEXT[:length])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXT.splitlines()[0], "holds no fit"),
        (TEXT.replace('"ph1_mix",', '"phase",'), "no column ph1_mix"),
        (TEXT.replace('"lb_mix"', '"ph0_mix"'), "two columns ph0_mix"),
        (log_text(ROW | {"prop_form2": 2.84}), "line 2: prop_form2 must be from 0 to 1"),
        (log_text(ROW | {"ph0_mix": None}), "ph0_mix has no value"),
        (log_text(ROW | {"lb_mix": "ten"}), "lb_mix must be a number, not 'ten'"),
        (log_text(ROW | {"ph0_mix": "357.123.456.789"}), "decimal mark of ph0_mix"),
        (log_text(ROW | {"fit_type": "manual"}), "fit_type must be"),
        (log_text(ROW | {"loss_function": "L3"}), "loss_function must be"),
        (log_text(ROW).replace('"-55.5"', "-55,5"), "more cells than headings"),
    ],
    ids=lambda value: value[:24],
)
def test_a_broken_log(read, text, cause):
    with pytest.raises(nw.InputError, match=cause):
        read(text)


def test_other_files_are_left_alone(read, tmp_path):
    assert read("ppm,real\n1,2\n3,4\n") is None
    assert read("# fitted with prop_form2 = 0.2\nppm,real\n1,2\n") is None
    assert read_shiny_log(tmp_path) is read_shiny_log(tmp_path / "absent.csv") is None


def test_a_log_is_never_read_as_a_spectrum(tmp_path):
    path = write_log(tmp_path)
    path.write_text(log_text(*(ROW | {"id": n, "ph0_mix": n / 3} for n in range(1, 30))))
    with pytest.raises(nw.InputError, match="a parameter log"):
        nw.read(path)
