import pytest
from hypothesis import given
from hypothesis import strategies as st

from nmrwidgets.io.tables.numerals import decimal_mark, parse_number

finite = st.floats(-1e300, 1e300)


@given(finite)
def test_every_float_is_read_exactly_with_either_mark(value):
    assert parse_number(repr(value)) == value
    assert parse_number(repr(value).replace(".", ","), ",") == value


@given(finite, finite)
def test_complex_numbers_as_numpy_and_r_write_them(real, imaginary):
    value = complex(real, imaginary)
    assert parse_number(repr(value)) == value
    assert parse_number(f"{real}{imaginary:+}i") == value


@given(st.integers(-(10**12), 10**12), st.sampled_from([",", " ", "'", "\xa0", "\u202f"]))
def test_grouped_digits(whole, gap):
    assert parse_number(f"{whole:,}.5".replace(",", gap)) == float(f"{whole}.5")


@pytest.mark.parametrize(
    ("cell", "value"),
    [("−1.5", -1.5), ("１２", 12), ("1.5D+02", 150), ("1 - 2i", 1 - 2j), ("(1+-2j)", 1 - 2j)],
)
def test_other_spellings(cell, value):
    assert parse_number(cell) == value


@pytest.mark.parametrize(
    "cell",
    ["", "nan", "1e999", "1_0", "(1.5)", "1.5-", "1,5", "0,123", "10²", "1.2.3", "1+2", "5%"],
)
def test_what_is_no_number(cell):
    assert parse_number(cell) is None


def test_only_a_cell_that_cannot_be_grouped_proves_the_mark():
    assert decimal_mark(["12", "1,234", "0,5"]) == (",", "")
    assert decimal_mark(["1,234", "1,234.5"]) == (".", "")
    assert decimal_mark(["12", "1,234"]) == ("", "1,234")
