"""The history of an analysis as a table in which rows are restored, commented and approved."""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from nmrwidgets.records.history import History, Row
from nmrwidgets.records.tables import describe_inputs, flatten
from nmrwidgets.widgets import assets


class HistoryTable(anywidget.AnyWidget):
    """Shows a ``History``, the newest row first.

    Args:
        restore: Called with a row's number.
        review: Called with a row's number and ``comment=`` or ``approved=``.
    """

    _esm = assets.script("history")
    # The last row is apart, so that following a slider does not send all the others again.
    _earlier: Any = traitlets.List().tag(sync=True)
    _last = traitlets.Dict().tag(sync=True)

    def __init__(self, restore: Callable[[int], None], review: Callable[..., None]) -> None:
        super().__init__()
        self._restore, self._review = restore, review
        self._shown: list[tuple[Row, dict[str, Any]]] = []
        self.on_msg(self._handle)

    def show(self, history: History) -> None:
        """Bring the table up to date."""
        known = self._shown
        self._shown = [
            known[at] if at < len(known) and known[at][0] is row else (row, _cells(at + 1, row))
            for at, row in enumerate(history.rows)
        ]
        with self.hold_sync():
            *self._earlier, self._last = [cells for _, cells in self._shown]

    def _handle(self, _: Any, request: dict[str, Any], buffers: Any) -> None:
        if request["step"] == "restore":
            self._restore(request["row"])
        else:
            self._review(
                request["row"], comment=request.get("comment"), approved=request.get("approved")
            )


def _cells(number: int, row: Row) -> dict[str, Any]:
    settings = ", ".join(
        f"{key} = {value:.6g}" if isinstance(value, float) else f"{key} = {value}"
        for key, value in flatten(row.settings).items()
        if value is not None
    )
    return {
        "row": number,
        "time": row.time,
        "action": row.action,
        "details": [line for line in (describe_inputs(row), settings) if line],
        "summary": row.summary,
        "approvable": row.result is not None,
        "comment": row.comment,
        "approved": row.approved,
    }
