"""The buttons along the top of every panel."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

import ipywidgets

from nmrwidgets.records.analysis_file import SUFFIX
from nmrwidgets.records.history import History
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.disk import is_served
from nmrwidgets.widgets.download import DownloadButton
from nmrwidgets.widgets.script_button import ScriptButton
from nmrwidgets.widgets.upload import Upload

if TYPE_CHECKING:
    from nmrwidgets.panels.base import Panel


class Toolbar:
    """A heading; buttons that change the analysis, that store it, and that take it elsewhere.

    Args:
        turn: Called with whether the user wants to see the batch.
    """

    def __init__(self, panel: Panel, turn: Callable[[bool], None]) -> None:
        self._panel, self._in_batch, self._has_result = panel, False, False
        self.heading = assets.row(ipywidgets.HTML(f"<h1>{escape(panel._method.title)}</h1>"))
        self._undo = assets.button("Undo", panel.undo)
        self._redo = assets.button("Redo", panel.redo)
        self._report = DownloadButton(
            lambda: panel.analysis._report_bytes(),
            panel._file_name("-report.html"),
            description="Report",
        )
        self._script = ScriptButton(self._write_script, panel._store.download)
        self._batch = assets.button(
            "Batch", lambda: turn(not self._in_batch), "Apply these settings to many spectra"
        )
        self.box = assets.row(
            self.heading,
            assets.row(
                assets.button("Load example", panel.load_example, "Load simulated spectra"),
                self._undo,
                self._redo,
                assets.button("Reset", panel.reset, "Return every setting to its default"),
            ),
            assets.row(
                Upload(
                    lambda batch: panel._store.offer(batch.paths()[0]),
                    label="Open analysis…",
                    accept=f"{SUFFIX},.csv,.xlsx",
                ),
                DownloadButton(
                    panel._store.download, panel._file_name(SUFFIX), description="Save analysis"
                ),
            ),
            assets.row(self._report, self._script, self._batch),
            css_class="nmrw-toolbar",
        )

    def show(self, history: History, *, has_result: bool) -> None:
        """Turn off what cannot be used."""
        self._undo.disabled, self._redo.disabled = len(history.trail) < 2, not history.undone
        self._has_result = has_result
        self.show_batch(self._in_batch)

    def show_batch(self, shown: bool) -> None:
        """Make the batch's button the way back, or the way there. A batch has its own downloads."""
        self._in_batch, self._batch.description = shown, "Back" if shown else "Batch"
        self._report.disabled = self._script.disabled = shown or not self._has_result

    def _write_script(self) -> dict[str, str]:
        analysis = self._panel.analysis
        # A visitor's computer has none of the server's files, and should not learn their places.
        text, needs = analysis._script(from_disk=not is_served())
        saved = Path(needs).is_absolute()
        return {
            "text": text,
            "name": f"{analysis._stem}-script.py",
            "needs": "" if saved else needs,
        }
