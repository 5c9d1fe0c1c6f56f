"""A table whose rows the user edits, adds and deletes."""

from collections.abc import Callable, Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets
import traitlets

from nmrwidgets.core.errors import InputError
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.download import DownloadButton
from nmrwidgets.widgets.table_columns import Column as Column
from nmrwidgets.widgets.table_columns import read_rows, rows_as_csv
from nmrwidgets.widgets.upload import Upload

Rows = Sequence[Mapping[str, Any]]


class _Cells(anywidget.AnyWidget):
    _esm = assets.script("editable_table")
    _css = (files(__package__) / "static" / "editable_table.css").read_text(encoding="utf-8")
    table = traitlets.Dict().tag(sync=True)


class EditableTable(ipywidgets.VBox, ipywidgets.ValueWidget):
    """Shows ``value``, a tuple with a dict for each row. Keys without a column are kept.

    An entry of the wrong type is refused beside its cell, so the table always shows ``value``.

    Args:
        columns: What to show.
        value: The first rows.
        on_edit: Called after each change by the user, but not by code, with a few words about
            it and the new rows.
        check: Returns messages, by (row index, key), to show beside cells.
        new_row: Returns values for an added row, given the present rows.
        resizable: Whether rows can be added and deleted.
        merge: Returns the new rows from the present ones and those of a loaded file. It may raise
            ``InputError``. By default the file's rows replace the present ones.
        filename: The name offered by Save CSV. None offers neither saving nor loading.
    """

    value: Any = traitlets.Tuple()

    def __init__(
        self,
        columns: Sequence[Column],
        value: Rows = (),
        *,
        on_edit: Callable[[str, Rows], None] | None = None,
        check: Callable[[Rows], Mapping[tuple[int, str], str]] | None = None,
        new_row: Callable[[Rows], Mapping[str, Any]] | None = None,
        resizable: bool = True,
        merge: Callable[[Rows, Rows], Rows] | None = None,
        filename: str | None = "table.csv",
    ) -> None:
        super().__init__()
        self._columns, self._resizable = tuple(columns), resizable
        self._on_edit, self._check, self._new_row, self._merge = on_edit, check, new_row, merge
        self._revision = self._layout_revision = 0
        self._cells = _Cells()
        self._cells.on_msg(self._handle)
        buttons = [assets.button("Add row", self.add_row)] if resizable else []
        if filename is not None:
            buttons += [
                Upload(
                    lambda batch: self.load(batch.paths()[0]),
                    label="Load CSV…",
                    accept=".csv,.tsv,.txt,.xlsx,.xls",
                ),
                DownloadButton(self.to_csv, filename, description="Save CSV"),
            ]
        self.buttons = assets.row(*buttons).add_class("nmrw-editable-buttons")
        assets.styled(self, "nmrw-editable", [self._cells, self.buttons])
        self.value = tuple(value)
        self._render()

    def add_row(self) -> None:
        """Press Add row."""
        row = {column.key: column.parse("") for column in self._columns}
        given = self._new_row(self.value) if self._new_row else {}
        self._edited("Add a row", [*self.value, {**row, **given}])

    def edit(self, row: int, key: str, text: str) -> None:
        """Type into a cell."""
        column = next(column for column in self._columns if column.key == key)
        rows = list(self.value)
        try:
            rows[row] = {**rows[row], key: column.parse(text)}
        except InputError as error:
            self._render(refused={(row, key): str(error)})
            return
        self._edited(f"Set {column.title} of {self._label(row)}", rows)

    def delete_row(self, row: int) -> None:
        """Press a row's Delete button."""
        self._edited(f"Delete {self._label(row)}", self.value[:row] + self.value[row + 1 :])

    def load(self, path: str | Path) -> None:
        """Take the rows of a CSV or Excel file. A bad file raises and changes nothing."""
        rows = read_rows(self._columns, Path(path))
        self._edited(
            f"Load {Path(path).name}", self._merge(self.value, rows) if self._merge else rows
        )

    def to_csv(self) -> bytes:
        """Return the table as a file that ``load`` reads."""
        return rows_as_csv(self._columns, self.value)

    def _label(self, row: int) -> str:
        first = self._columns[0]
        return (first.kind == "text" and self.value[row].get(first.key)) or f"row {row + 1}"

    def _edited(self, action: str, rows: Rows) -> None:
        if tuple(rows) == self.value:
            self._render()
            return
        self.value = tuple(rows)
        if self._on_edit:
            self._on_edit(action, self.value)

    def _handle(self, _: Any, request: dict[str, Any], buffers: Any) -> None:
        # Rows have come or gone since the page sent this, so its row number may be another's.
        if request["layout"] != self._layout_revision:
            self._render()
        elif request["step"] == "edit":
            self.edit(request["row"], request["key"], str(request["text"]))
        elif request["step"] == "delete" and self._resizable:
            self.delete_row(request["row"])

    @traitlets.observe("value")
    def _changed(self, change: Any) -> None:
        self._layout_revision += len(self._cells.table.get("rows", ())) > len(change.new)
        self._render()

    def _render(self, refused: Mapping[tuple[int, str], str] = {}) -> None:
        errors = {**(self._check(self.value) if self._check else {}), **refused}
        self._revision += 1  # so that a refused entry is overwritten, though no value has changed
        self._cells.table = {
            "revision": self._revision,
            "layout": self._layout_revision,
            "resizable": self._resizable,
            "columns": [
                {
                    name: getattr(column, name)
                    for name in ("key", "title", "kind", "choices", "editable", "hint", "width")
                }
                for column in self._columns
            ],
            "rows": [
                [
                    [column.text(row.get(column.key)), errors.get((index, column.key), "")]
                    for column in self._columns
                ]
                for index, row in enumerate(self.value)
            ],
        }
