"""What a table leaves open is said or refused, never guessed in silence."""

from dataclasses import replace

import numpy as np
import pytest

import nmrwidgets as nw
from nmrwidgets.core.provenance import GUESSED_PPM
from nmrwidgets.io.tables.matrix import read_matrix
from tests.simulate import blend


@pytest.fixture
def written(tmp_path):
    def written(text):
        (tmp_path / "table.csv").write_text(text)
        return tmp_path / "table.csv"

    return written


@pytest.mark.parametrize(
    ("heading", "ends", "doubted"),
    [
        ("", (2400, -2400), True),
        ("", (450, 0), True),
        ("", (72, -247), False),
        ("ppm,real\n", (2400, -2400), False),
        ("Hz,real\n", (2400, -2400), False),
    ],
)
def test_an_axis_that_may_be_in_hertz(written, heading, ends, doubted):
    path = written(heading + "".join(f"{x},{n % 3}\n" for n, x in enumerate(np.linspace(*ends, 9))))
    for data in (nw.read(path), read_matrix(path, rows=False)):
        assert ("wide enough to be in Hz" in repr(data)) == doubted


def test_results_repeat_the_doubt():
    mixture, forms = blend([0.8, 0.2], noise=1e-3, size=1024)
    mixture = replace(mixture, processing=(GUESSED_PPM,))
    for fit in (
        nw.fit_templates(mixture, forms, mode="proportions", zero_fill=1),
        nw.fit_references(mixture, [nw.Reference(form, nuclei=1) for form in forms]),
        nw.fit_lineshapes(mixture, {"C": "44 s"}, regions=(50, 40)),
    ):
        assert any(f"{GUESSED_PPM}." in warning for warning in fit.warnings)


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        ("x,a,b,c\n1,2,,4\n2,3,,5\n3,1,,9\n", {"rows": False}),
        ("x,a,b\n1,2,\n2,3,\n3,1,\n", {"rows": False}),
        ("1,2,,4\n2,3,,5\n3,1,,9\n", {"rows": False}),
        ("1,2,,4\n2,3,,5\n3,1,,9\n", {"rows": True, "axis": False}),
    ],
)
def test_an_empty_column_in_a_stated_layout(written, text, layout):
    with pytest.raises(nw.InputError, match=r"table\.csv: column 3 is empty"):
        read_matrix(written(text), **layout)


def test_a_gap_between_named_columns_or_in_an_axis_is_no_loss(written):
    assert read_matrix(written("x,a,,c\n1,2,,4\n2,3,,5\n3,1,,9\n"), rows=False).labels == ("a", "c")
    assert read_matrix(written("1,2,,4\n2,3,,5\n3,1,,9\n"), rows=True).x.tolist() == [4, 2, 1]


def test_grouped_digits_in_comments(written):
    table = "ppm,real\n3,1\n2,5\n1,2\n"
    spectrum = nw.read(written(f"# scans: 1,024\n# frequency_mhz: 470,592\n{table}"))
    assert (spectrum.acquisition.scans, spectrum.frequency_mhz) == (1024, 470.592)
    for note, cause in (("receiver_gain: 1,250", "two ways"), ("scans: 1.024", "whole number")):
        with pytest.raises(nw.InputError, match=cause):
            nw.read(written(f"# {note}\n{table}"))
