"""A table of results."""

from typing import Any

import ipywidgets
import pandas as pd
import traitlets

from nmrwidgets.core.display import html_table
from nmrwidgets.widgets.assets import styled

_MAX_ROWS = 500


class ResultTable(ipywidgets.VBox, ipywidgets.ValueWidget):
    """Shows ``value``, a DataFrame or a result, as plain text, with any named index first."""

    value = traitlets.Any(None)

    def __init__(self, value: pd.DataFrame | None = None) -> None:
        super().__init__()
        self._html = ipywidgets.HTML()
        styled(self, "nmrw-table", [self._html])
        self.value = value

    @traitlets.observe("value")
    def _render(self, _: Any) -> None:
        if self.value is None:
            self._html.value = ""
            return
        frame = (
            self.value.to_frame() if hasattr(self.value, "to_frame") else pd.DataFrame(self.value)
        )
        if frame.index.name or not isinstance(frame.index, pd.RangeIndex):
            frame = frame.reset_index(allow_duplicates=True)
        rows = [list(map(_cell, row)) for row in frame.head(_MAX_ROWS).itertuples(index=False)]
        more = f"<p>and {len(frame) - _MAX_ROWS:,} more rows</p>" if len(frame) > _MAX_ROWS else ""
        self._html.value = html_table(list(frame.columns), rows) + more


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "" if pd.isna(value) else f"{value:.6g}"
    return "" if value is None else str(value)
