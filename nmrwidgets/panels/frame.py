"""The parts and the layout that all panels share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from nmrwidgets.panels.toolbar import Toolbar
from nmrwidgets.records.history import History
from nmrwidgets.records.tables import csv_bytes
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.answer import Answer
from nmrwidgets.widgets.download import DownloadButton
from nmrwidgets.widgets.fold_keys import FoldKeys
from nmrwidgets.widgets.history import HistoryTable
from nmrwidgets.widgets.leave_guard import LeaveGuard
from nmrwidgets.widgets.notice import Notice
from nmrwidgets.widgets.role_picker import RolePicker
from nmrwidgets.widgets.status import StatusLine
from nmrwidgets.widgets.table import ResultTable
from nmrwidgets.widgets.toggle import ModeToggle

if TYPE_CHECKING:
    from nmrwidgets.panels.base import Panel


class Frame:
    """A toolbar; inputs and settings on the left; the answer, the plot and tables on the right."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._desk = assets.column(css_class="nmrw-desk")
        self.picker = RolePicker(
            panel._roles,
            panel._propose_inputs,
            panel._intercept,
            self._desk,
            series=panel._takes_series,
        )
        self.status = StatusLine(lock=panel._lock)
        self.answer = Answer()
        self.table = ResultTable()
        self._history = HistoryTable(panel.restore, panel.review)
        self._run = assets.button(panel._run_label, self._start, button_style="primary")
        self._guard = LeaveGuard()
        self.notice = Notice()
        self.toolbar = Toolbar(panel, lambda on: self._turn(to_batch=on))
        self._batch: Any = None

    def assemble(
        self,
        *,
        modes: Sequence[Any],
        settings: Sequence[Any],
        plot: Any,
        pages: Mapping[str, Any] = {},
        result_downloads: Sequence[DownloadButton] = (),
        other_downloads: Sequence[DownloadButton] = (),
    ) -> list[Any]:
        """Return the panel's children.

        Args:
            modes: What stands above the main button.
            settings: What stands below it.
            plot: What fills the stage: a plot, or a box of the class "nmrw-fill".
            pages: Further tabs under the plot, by title.
            result_downloads: Buttons that are off while there is no result.
            other_downloads: Buttons that are always on.
        """
        panel, self._result_downloads = self._panel, result_downloads
        pages = {"Results": self.table, **pages, "History": self._history}
        tabs = self.tabs = ModeToggle(list(pages))

        def turn(_: Any = None) -> None:
            assets.show_only(pages[tabs.value], pages.values())

        tabs.observe(turn, "value")
        turn()
        log = DownloadButton(
            lambda: csv_bytes(panel.history),
            panel._file_name("-history.csv"),
            description="History CSV",
        )
        drawer = self.drawer = assets.column(
            assets.row(tabs, *result_downloads, log, *other_downloads),
            *pages.values(),
            css_class="nmrw-drawer",
        )
        run = assets.row(self._run, self.status).add_class("nmrw-run")
        self._body = assets.row(
            assets.column(
                self.picker, *modes, run, *settings, FoldKeys(), css_class="nmrw-settings"
            ),
            self._desk,
            assets.column(self.answer, plot, drawer, css_class="nmrw-stage"),
            css_class="nmrw-body",
        )
        return [self.toolbar.box, panel._store.keeper, self.notice, self._body, self._guard]

    def _start(self) -> None:
        if self.picker.editing:
            self.status.value = "Apply or cancel the processing first."
        else:
            self._panel.run(wait=False)

    def show(self, history: History, *, has_result: bool) -> None:
        """Bring the shared parts in line with the last row."""
        self.picker.show(history.rows[-1].inputs)
        self.toolbar.show(history, has_result=has_result)
        self._turn(to_batch=False)
        for download in self._result_downloads:
            download.disabled = not has_result
        if not has_result:
            self.table.value = None
        self.show_history(history)

    def show_history(self, history: History) -> None:
        """Update the table of actions, and keep what is not saved for recovery."""
        store = self._panel._store
        store.keep()
        self._history.show(history)
        self._guard.unsaved = store.unsaved

    def tell(self, error: str) -> None:
        """Show an error under the toolbar, leaving the answer as it is."""
        self.notice.tell(error)

    def _turn(self, *, to_batch: bool) -> None:
        """Show the batch in place of the body, or the body again."""
        if to_batch and self._batch is None:
            from nmrwidgets.panels.batch.view import BatchView

            panel = self._panel
            self._batch = BatchView(lambda: panel.analysis, panel._take_over)
            panel.children = [*panel.children, self._batch]
        if self._batch is not None:
            if to_batch:
                self._batch.refresh()
            assets.show_only(self._batch if to_batch else self._body, (self._batch, self._body))
            self.toolbar.show_batch(to_batch)
