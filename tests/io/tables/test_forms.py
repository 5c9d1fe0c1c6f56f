"""One spectrum, saved in the ways that people save it, and damaged in the ways that files are."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nmrwidgets as nw
from tests.io.samples import (
    COLUMNS,
    DECAYS,
    HEADINGS,
    POINTS,
    SPECTRUM,
    X,
    Y,
    as_text,
    save,
    workbook,
)

BARE = as_text(POINTS)
GERMAN = SPECTRUM.replace(",", ";").replace(".", ",")


def savetxt(values, **options):
    np.savetxt(text := io.StringIO(), values, **options)
    return text.getvalue()


FORMS = {
    "clean": SPECTRUM,
    "no header": BARE,
    "rising": as_text(HEADINGS + POINTS[::-1]),
    "bom": SPECTRUM.encode("utf-8-sig"),
    "utf-16": SPECTRUM.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": SPECTRUM.encode("utf-16-be"),
    "code page": ("Probe: Müller 25 °C\n" + GERMAN).encode("cp1252"),
    "old mac": SPECTRUM.replace("\n", "\r"),
    "windows, no last line end": SPECTRUM.replace("\n", "\r\n").strip(),
    "decimal comma": GERMAN,
    "decimal comma and spaces": GERMAN.replace(";", "  "),
    "decimal comma in quotes": as_text(
        [[f'"{value}"'.replace(".", ",") for value in row] for row in POINTS]
    ),
    "thousands": as_text([[f'"{value:,}"' for value in row] for row in POINTS]),
    "sep line": "sep=;\n" + GERMAN,
    "titles": "Batch 12, tablet\nScans,16\n400 MHz\n\n" + SPECTRUM,
    "remark above": "Spin rate (Hz),10000\n" + BARE,
    "numeric title": "20240506\n" + BARE,
    "empty rows": SPECTRUM.replace("\n", "\n\n,,\n"),
    "trailing separator": SPECTRUM.replace("\n", ",\n"),
    "empty first column": as_text([("", *row) for row in HEADINGS + POINTS]),
    "units row": as_text([("shift", "Re", "Im"), ("ppm", "-", "-"), *POINTS]),
    "wrapped heading": '"shift\n(ppm)",imag,real\n' + as_text([(x, b, a) for x, a, b in POINTS]),
    "reversed columns": as_text([row[::-1] for row in HEADINGS + POINTS]),
    "remarks": as_text([(*row, "ok") for row in HEADINGS + POINTS]) + "\nEnd of export\n",
    "hertz too": as_text([("Hz", *HEADINGS[0])] + [(400 * row[0], *row) for row in POINTS]),
    "pandas": pd.DataFrame(POINTS, columns=HEADINGS[0]).to_csv(),
    "pandas complex": pd.DataFrame({"ppm": X, "intensity": Y}).to_csv(index=False),
    "numpy": savetxt(POINTS, header="ppm real imag"),
    "numpy complex": savetxt(np.column_stack([X, Y])),
    "r": '"ppm" "Re" "Im"\n' + as_text([(f'"{n}"', *p) for n, p in enumerate(POINTS, 1)], " "),
    "complex column": as_text([(x, f"{a}{b:+}i") for x, a, b in POINTS]),
    "in rows": as_text(zip(*HEADINGS, *POINTS, strict=True)),
    "in rows, no header": as_text(zip(*POINTS, strict=True)),
    "xlsx": workbook(data=[("Tablet",), (), *HEADINGS, *POINTS], notes=[("by MK",)]),
    "xlsx, numbers as text": workbook(data=[line.split(";") for line in GERMAN.split()]),
    "xlsx, never split": workbook(data=[[line] for line in SPECTRUM.split()]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_like_the_clean_file(tmp_path, form):
    spectrum = nw.read(save(tmp_path / "sample.dat", FORMS[form]))
    np.testing.assert_array_equal(spectrum.x, X)
    np.testing.assert_array_equal(spectrum.y, Y)
    assert (spectrum.name, spectrum.unit) == ("sample", "ppm")


def test_mestrenova_export(tmp_path):
    text = "".join(f"{x:g}\t{y:g}\t\n" for x, y, _ in POINTS[::-1])
    spectrum = nw.read(save(tmp_path / "mnova.csv", text))
    np.testing.assert_allclose(spectrum.y, Y.real, rtol=1e-5)
    assert not spectrum.is_complex


@given(
    st.lists(st.floats(-300, 300), min_size=2, max_size=30, unique=True),
    st.lists(st.floats(-1e12, 1e12), min_size=30, max_size=30),
    st.sampled_from([(",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", ".")]),
    st.booleans(),
)
def test_any_uneven_spectrum_is_read_exactly(tmp_path_factory, x, y, marks, headed):
    x, y = sorted(x), y[: len(x)]
    rows = [[f"{v:.17e}".replace(".", marks[1]) for v in row] for row in zip(x, y, strict=True)]
    text = as_text([("ppm", "intensity")] * headed + rows, marks[0])
    spectrum = nw.read(save(tmp_path_factory.mktemp("any") / "any.txt", text))
    assert (spectrum.x.tolist(), spectrum.y.tolist()) == (x[::-1], y[::-1])


@pytest.mark.parametrize(
    ("top", "unit"),
    [
        ("Wavenumber [cm⁻¹],A\n", "1/cm"),
        ("Wavelength (nm),Abs\n", "nm"),
        ("λ / µm,A\n", "µm"),
        ("Frequency(Hz),Intensity\n", "Hz"),
        ("XUNITS,1/CM\nNPOINTS,3\nXYDATA\n", "1/cm"),
        ("Unit,nm\n", "nm"),
        ("", ""),
    ],
)
def test_units(tmp_path, top, unit):
    assert nw.read(save(tmp_path / "a.csv", top + "900,1.5\n800,3\n700,2\n")).unit == unit


@pytest.mark.parametrize("padding", ["", ",,"])
def test_comment_lines(tmp_path, padding):
    notes = ["# unit: Hz", "# nucleus: F19", "# frequency_mhz: 470.6", "# scans: 8"]
    spectrum = nw.read(save(tmp_path / "a.csv", f"{padding}\n".join([*notes, BARE])))
    assert (spectrum.unit, spectrum.nucleus, spectrum.frequency_mhz) == ("Hz", "19F", 470.6)
    assert spectrum.acquisition.scans == 8


def test_an_axis_saved_with_too_few_decimals_is_restored(tmp_path):
    x = np.linspace(5, 1, 1000)
    path = save(tmp_path / "a.csv", [(f"{value:.2f}", n % 7) for n, value in enumerate(x)])
    np.testing.assert_allclose(nw.read(path).x, x, atol=1e-3)  # a tenth of the last digit


def test_a_number_that_can_be_read_two_ways_is_asked_about(tmp_path):
    path = save(tmp_path / "a.txt", "3\t1,234\n2\t5,678\n1\t2,000\n")
    with pytest.raises(nw.ChoiceError, match="may have a decimal mark") as asked:
        nw.read(path)
    assert asked.value.choices == ("decimal point", "decimal comma")
    assert nw.read(path, choice="decimal point").y[0] == 1234
    assert nw.read(path, choice="decimal comma").y[0] == 1.234
    with pytest.raises(nw.ChoiceError):
        nw.read_series(path)


@pytest.mark.parametrize("bad", ["", "NaN", "inf", "n/a", "#DIV/0!", "#N/A", "about 3", "(1.5)"])
@pytest.mark.parametrize("row", [0, 30, 63])
@pytest.mark.parametrize("column", [0, 2])
@pytest.mark.parametrize("table", [HEADINGS + POINTS, COLUMNS], ids=["headed", "bare"])
def test_a_bad_cell_is_named_by_its_line(tmp_path, bad, row, column, table):
    rows = [list(cells) for cells in table]
    row += len(rows) - 64
    rows[row][column] = bad
    with pytest.raises(nw.InputError, match=f"^a.csv, line {row + 1}, column {column + 1}: "):
        nw.read_series(save(tmp_path / "a.csv", rows))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (SPECTRUM + "-2.8,5", "line 66: the line is cut short"),
        (SPECTRUM + "lost\n-2.8,NaN,1\n", "line 66, column 1"),
        (as_text(DECAYS.tolist()), "no column or row rises or falls"),
        (as_text(np.outer(Y.real, 0.8 ** np.arange(12))), "no column or row rises or falls"),
        (SPECTRUM + "-", "line 66, column 1"),
        (SPECTRUM + "\0" * 200, "line 66, column 1"),
        (savetxt(POINTS)[:-6], "line 64: the file is cut short in the middle of a number"),
        (as_text([(n, n * 1.1e-7) for n in range(1, 21)]) + "21,2.3", "line 21: the file is cut"),
        ("# points: 70\n" + SPECTRUM, "declares 70 points but holds 64"),
        (as_text(POINTS[:9] + POINTS[8:]), "line 10: the axis repeats"),
        (BARE + BARE, "line 65: the axis turns back"),
        (SPECTRUM + SPECTRUM, "line 66, column 1: 'ppm' is not a number"),
        (BARE + "-2.8,1,234.5,7\n", "line 65: there are more values"),
        (SPECTRUM.replace(".", ","), "3 headings for 6 columns"),
        ("# unit: nm\n" + SPECTRUM, "given as nm above the table, but as ppm"),
        ("ppm,intensity,width\n7.2,5,1.1\n3.1,9,1.3\n", "list of peaks"),
        ("time (s),real,imag\n0,5,1\n0.1,3,2\n", "its first column is 'time"),
        ("5\n3\n9\n", "only one column"),
        ("ppm,real\n", "no numbers"),
        ("ppm,real\n1,2\n", "at least two points"),
        ("", "empty"),
    ],
    ids=lambda value: value[-20:],
)
def test_refusals(tmp_path, content, cause):
    with pytest.raises(nw.InputError, match=f"^a.csv.*{cause}"):
        nw.read(save(tmp_path / "a.csv", content))


@settings(max_examples=300)
@given(st.sampled_from(list(FORMS)), st.floats(0, 1), st.integers(0, 40), st.binary(max_size=6))
def test_any_mutation_ends_in_data_or_a_cause(tmp_path_factory, form, at, removed, added):
    content = FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode()
    start = int(at**3 * len(content))
    path = tmp_path_factory.getbasetemp() / "mutated.csv"
    save(path, content[:start] + added + content[start + removed :])
    message = ""
    try:
        nw.read_series(path)
    except nw.InputError as error:
        message = str(error)
    assert "unknown kind" not in message
