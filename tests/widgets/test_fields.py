import pytest

from nmrwidgets import InputError
from nmrwidgets.widgets.fields import parse_number, parse_ranges
from nmrwidgets.widgets.table_columns import Column, read_rows

MASS = Column("mass", "Mass", "number")
READERS = (
    lambda text: parse_number(text, "It"),
    lambda text: parse_ranges(f"{text} to -9999")[0][0],
    MASS.parse,
)


@pytest.mark.parametrize("read", READERS)
def test_a_comma_is_decimal_unless_it_may_group_thousands(read):
    assert [read(text) for text in ("1,25", "0,125", "1250,125", "1.250")] == [
        1.25,
        0.125,
        1250.125,
        1.25,
    ]
    for text in ("1,250", "−12,500"):
        with pytest.raises(InputError, match=r"two ways\. Write .*1.?\.\d+ or .*\d{4}"):
            read(text)


def test_a_file_can_show_that_its_commas_are_decimal(tmp_path):
    path, columns = tmp_path / "rows.csv", [Column("name", "Name"), MASS]
    for text in ("Name;Mass\na;1,250", 'Name,Mass\na,"1,250"\nb,"0,5"'):
        path.write_text(text)
        assert read_rows(columns, path)[0]["mass"] == 1.25
    for text in ('Name,Mass\na,"1,250"', "Name;Mass\na;1,250\nb;0.5"):
        path.write_text(text)
        with pytest.raises(InputError, match="line 2, column 2: '1,250' can be read in two ways"):
            read_rows(columns, path)
