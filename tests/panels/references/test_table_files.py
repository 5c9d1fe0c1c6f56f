import pytest

import nmrwidgets as nw
from nmrwidgets.panels.references import tables
from nmrwidgets.panels.references.table_files import read_cp_table, read_named_rows


@pytest.fixture
def written(tmp_path):
    def write(text):
        (path := tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return path

    return write


@pytest.mark.parametrize(
    "text",
    [
        'Name,Molar mass (g/mol),Mass (mg),Scans,Delay (s),T1 (s)\na,"1,202.5",81.2,"1,024",2,1.2',
        "Name;Molar mass (g/mol);Mass (mg);Scans;Delay (s);T1 (s)\na;1.202,5;81,2;1.024;2;1,2",
        "Compound,MW,Mass [g],Number of scans,D1 / ms,T1 (ms),Lot\na,1202.5,.0812,1024,2000,1200,x",
        "Batch 7\nname,molar_mass_g_mol,mass_g,ns,delay_s,t1_ms\na,1202.5,0.0812,1024,2,1200",
    ],
)
def test_separated_thousands_and_other_units(written, text):
    assert read_named_rows(tables.REFERENCE_COLUMNS, written(text)) == [
        {"name": "a", "molar_mass": 1202.5, "mass": 81.2, "scans": 1024, "delay": 2, "t1": 1.2}
    ]


def test_an_error_has_the_unit_of_its_value(written):
    path = written("Name,Mass (g),Mass error\na,0.1,0.0002")
    assert read_named_rows(tables.REFERENCE_COLUMNS, path)[0]["mass_error"] == 0.2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name;Scans\na;1,024", "line 2, column 2: the decimal mark"),
        ("Name;Scans\na;1.024", "not a whole number"),
        ("Name,Mass,Mass error (%)\na,80,1", r"unit of 'Mass error \(%\)'"),
        ("Name,Mass (g),Mass (mg)\na,1,2", "same meaning"),
        ("Name,Lot\na,1", "none of the columns"),
        ("Mass,Scans\n1,1", "line of headings"),
    ],
)
def test_doubtful_tables_are_refused(written, text, message):
    with pytest.raises(nw.InputError, match=message):
        read_named_rows(tables.REFERENCE_COLUMNS, written(text))


def test_a_file_leaves_the_columns_that_it_lacks(written):
    panel = nw.ReferencePanel(*nw.examples.weighed_blend())
    panel._references.edit(0, "scans", "1,024")
    panel._references.load(written("Name,T1 (s)\ndrug,2\nsalt,\nfiller,9"))
    rows = panel._row.settings["references"]
    assert [row["t1"] for row in rows] == [2, None, 9]
    assert [row["mass"] for row in rows] == [81.2, 95.7, 103.4]
    assert rows[0]["scans"] == 256


def test_the_mixtures_go_through_csv(written):
    table = nw.ReferencePanel(*nw.examples.weighed_blend())._mixtures.children[0]
    table.edit(0, "prepared 1", "20.125")
    path = written(table.to_csv().decode())
    table.edit(0, "prepared 1", "3")
    table.load(path)
    assert table.value[0]["prepared 1"] == 20.125


@pytest.mark.parametrize(
    "text",
    [
        'Contact time (µs),a,b\n50,8.2,7.5\n"1,000",57.9,24.3',
        "t;a;b\n50;8,2;7,5\n1.000;57,9;24,3",
        "a,b,contact_time_us,Notes\n8.2,7.5,50,first\n57.9,24.3,1000,",
        "CP curves\nOperator: AB\nµs,a,b\n50,8.2,7.5\n1000,57.9,24.3",
    ],
)
def test_cp_tables(written, text):
    table = read_cp_table(written(text))
    assert table["contact_times"] == [50, 1000]
    assert table["areas"] == {"a": [8.2, 57.9], "b": [7.5, 24.3]}


@pytest.mark.parametrize(
    ("text", "message"),
    [("50,8.2\n100,9.1", "line of headings"), ("time,a\n50,8.2\n,9.1", "nothing under 'time'")],
)
def test_doubtful_cp_tables_are_refused(written, text, message):
    with pytest.raises(nw.InputError, match=message):
        read_cp_table(written(text))
