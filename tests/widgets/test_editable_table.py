import pytest
from hypothesis import given
from hypothesis import strategies as st

from nmrwidgets import InputError
from nmrwidgets.widgets.editable_table import Column, EditableTable

COLUMNS = (
    Column("name", "Name", required=True),
    Column("mass", "Mass (g)", "number"),
    Column("scans", "Scans", "integer"),
    Column("role", "Role", "choice", choices=("pure", "blend"), default="pure"),
)


def test_edits_are_typed_and_only_the_users_are_reported():
    actions = []
    table = EditableTable(COLUMNS, on_edit=lambda action, rows: actions.append(action))
    table.value = ({"name": "A", "hidden": 1},)
    table.edit(0, "mass", "1,5")
    table.edit(0, "scans", "1,024")
    assert "not a whole number" in table._cells.table["rows"][0][2][1]
    table.add_row()
    table.delete_row(1)
    assert table.value == ({"name": "A", "hidden": 1, "mass": 1.5},)
    assert actions == ["Set Mass (g) of A", "Add a row", "Delete row 2"]


def test_a_second_click_on_delete_does_not_take_the_next_row():
    table = EditableTable(COLUMNS, [{"name": "A"}, {"name": "B"}])
    request = {"step": "delete", "row": 0, "layout": table._cells.table["layout"]}
    for _ in range(2):
        table._handle(None, request, [])
    assert table.value == ({"name": "B"},)


@given(
    st.lists(
        st.tuples(st.text('ab1=+,;"<é #', min_size=1), st.none() | st.integers(-(10**6), 10**6)),
        max_size=4,
    )
)
def test_saved_rows_load_again(tmp_path_factory, pairs):
    rows = [
        {"name": name.strip(), "mass": n and n / 8, "scans": n, "role": "blend"}
        for name, n in pairs
    ]
    path = tmp_path_factory.getbasetemp() / "rows.csv"
    path.write_bytes(EditableTable(COLUMNS, rows).to_csv())
    table = EditableTable(COLUMNS)
    table.load(path)
    assert list(table.value) == rows


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,1\n", "needs a line of headings with 'Name'"),
        ("name,mass\na,heavy\n", "line 2, column 2: 'heavy' is not a number"),
        ("name,mass\na,1,5\n", "more cells than headings"),
        ("name,mass,Mass (g)\na,1,2\n", "same meaning"),
    ],
)
def test_a_bad_file_changes_nothing(tmp_path, text, cause):
    (tmp_path / "t.csv").write_text(text)
    table = EditableTable(COLUMNS, [{"name": "kept"}])
    with pytest.raises(InputError, match=f"t.csv.*{cause}"):
        table.load(tmp_path / "t.csv")
    assert table.value == ({"name": "kept"},)
