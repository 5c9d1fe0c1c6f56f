"""The parts and the layout that all panels share."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

import ipywidgets

from nmrwidgets.records.analysis_file import SUFFIX
from nmrwidgets.records.history import History
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.answer import Answer, error_html
from nmrwidgets.widgets.download import DownloadButton
from nmrwidgets.widgets.history import HistoryTable
from nmrwidgets.widgets.leave_guard import LeaveGuard
from nmrwidgets.widgets.role_picker import RolePicker
from nmrwidgets.widgets.status import StatusLine
from nmrwidgets.widgets.table import ResultTable
from nmrwidgets.widgets.toggle import ModeToggle
from nmrwidgets.widgets.upload import Upload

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
        self.heading = assets.row(ipywidgets.HTML(f"<h1>{escape(panel._method.title)}</h1>"))
        self.answer = Answer()
        self.table = ResultTable()
        self._history = HistoryTable(panel.restore, panel.review)
        self._undo = assets.button("Undo", panel.undo)
        self._redo = assets.button("Redo", panel.redo)
        self._run = assets.button(panel._run_label, self._start, button_style="primary")
        self._guard = LeaveGuard()
        self._notice = ipywidgets.HTML()
        self._confirmed: Callable[[], None] | None = None
        self._yes = assets.button("", lambda: self._close_notice(self._confirmed))
        dismiss = assets.button("Dismiss", self._close_notice)
        self._notice_bar = assets.row(self._notice, self._yes, dismiss).add_class("nmrw-confirm")
        self._close_notice()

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
        toolbar = assets.row(
            self.heading,
            assets.button("Load example", panel.load_example, "Load simulated spectra"),
            self._undo,
            self._redo,
            assets.button("Reset", panel.reset, "Return every setting to its default"),
            Upload(
                lambda batch: panel._offer(batch.paths()[0]), label="Open analysis…", accept=SUFFIX
            ),
            DownloadButton(
                panel._analysis_bytes, panel._file_name(SUFFIX), description="Save analysis"
            ),
            css_class="nmrw-toolbar",
        )
        pages = {"Results": self.table, **pages, "History": self._history}
        tabs = self.tabs = ModeToggle(list(pages))

        def turn(_: Any = None) -> None:
            for name, page in pages.items():
                assets.set_visible(page, name == tabs.value)

        tabs.observe(turn, "value")
        turn()
        log = DownloadButton(
            panel._history_bytes, panel._file_name("-history.csv"), description="History CSV"
        )
        drawer = self.drawer = assets.column(
            assets.row(tabs, *result_downloads, log, *other_downloads),
            *pages.values(),
            css_class="nmrw-drawer",
        )
        run = assets.row(self._run, self.status).add_class("nmrw-run")
        body = assets.row(
            assets.column(self.picker, *modes, run, *settings, css_class="nmrw-settings"),
            self._desk,
            assets.column(self.answer, plot, drawer, css_class="nmrw-stage"),
            css_class="nmrw-body",
        )
        return [toolbar, self._notice_bar, body, self._guard]

    def _start(self) -> None:
        if self.picker.editing:
            self.status.value = "Apply or cancel the processing first."
        else:
            self._panel.run(wait=False)

    def show(self, history: History, *, has_result: bool) -> None:
        """Bring the shared parts in line with the last row."""
        self.picker.show(history.rows[-1].inputs)
        self._undo.disabled, self._redo.disabled = len(history.trail) < 2, not history.undone
        for download in self._result_downloads:
            download.disabled = not has_result
        if not has_result:
            self.table.value = None
        self.show_history(history)

    def show_history(self, history: History) -> None:
        """Update the table of actions."""
        self._history.show(history)
        self._guard.unsaved = history.rows != self._panel._saved

    def tell(self, error: str) -> None:
        """Show an error under the toolbar, leaving the answer as it is."""
        self._open_notice(error_html(error), None)

    def ask(self, question: str, label: str, confirmed: Callable[[], None]) -> None:
        """Ask under the toolbar before doing something that loses work."""
        self._yes.description = self._yes.tooltip = label
        self._open_notice(f"<p class='nmrw-warning' role='alert'>{escape(question)}</p>", confirmed)

    def _open_notice(self, html: str, confirmed: Callable[[], None] | None) -> None:
        self._notice.value, self._confirmed = html, confirmed
        assets.set_visible(self._yes, confirmed)
        assets.set_visible(self._notice_bar, html)

    def _close_notice(self, then: Callable[[], None] | None = None) -> None:
        self._open_notice("", None)
        if then:
            then()
