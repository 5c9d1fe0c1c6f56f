"""A fixed method: drop a sample, and get the answer and the report."""

import threading
from collections.abc import Callable, Iterable
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets

from nmrwidgets.analyses.analysis import Analysis
from nmrwidgets.analyses.routine import Routine
from nmrwidgets.core.display import html_table
from nmrwidgets.fitting.progress import Progress, part_of
from nmrwidgets.records import analysis_file
from nmrwidgets.records.charts import data_address
from nmrwidgets.records.history import History, Row
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.answer import Answer
from nmrwidgets.widgets.download import DownloadButton
from nmrwidgets.widgets.intake import Data, Outcome, Refusal
from nmrwidgets.widgets.keeper import Keeper
from nmrwidgets.widgets.leave_guard import LeaveGuard
from nmrwidgets.widgets.picker import FilePicker
from nmrwidgets.widgets.status import StatusLine, explain
from nmrwidgets.widgets.upload import Batch

_MOST_CHARTS = 3


class _SamplePicker(FilePicker):
    """Lists only the latest drop, offers no processing, and hands on whatever was read."""

    def __init__(self, *, series: bool, taken: Callable[[list[Data], bool], None]) -> None:
        super().__init__(series=series)
        self._taken = taken

    def _take(self, paths: list[Path], *, root: Path | None, upload: Batch | None = None) -> None:
        self._notices, self.value = [], ()
        super()._take(paths, root=root, upload=upload)

    def _absorb(self, outcomes: Iterable[Outcome]) -> None:
        before, outcomes = self.value, list(outcomes)
        super()._absorb(outcomes)
        if outcomes or not before:
            refused = any(isinstance(outcome, Refusal) for outcome in outcomes)
            self._taken([data for data in self.value if data not in before], refused)

    def _row_of(self, data: Data) -> dict[str, Any]:
        return super()._row_of(data) | {"process": False}


class OperatorPage(ipywidgets.VBox):
    """Has no control that could change a setting. Each measurement is an analysis of its own."""

    def __init__(self, routine: Routine) -> None:
        super().__init__(_dom_classes=["nmrw-operator"])
        self._routine, self._lock = routine, threading.RLock()
        self._rows: list[Row] = []  # one for each sample; a row without a result holds the error
        self._unsaved: set[int] = set()
        self._waiting: list[Data] = []
        self._picker = _SamplePicker(series=routine.method.takes_series, taken=self._measure)
        self._status = StatusLine(lock=self._lock)
        self._status.observe(self._stopped, "busy")
        self._keeper = Keeper(f"fixed-{routine.digest[:16]}", self._recover)
        self._guard = LeaveGuard()
        self._list = ipywidgets.Select(rows=8, tooltip="Measured samples")
        self._list.observe(self._show, "value")
        self._measured = assets.column(ipywidgets.HTML("<b>Measured samples</b>"), self._list)
        self._name, self._answer, self._details = ipywidgets.HTML(), Answer(), ipywidgets.HTML()
        self._downloads = [
            self._download("Save analysis", analysis_file.SUFFIX, _file_of),
            self._download("Report", "-report.html", Analysis._report_bytes),
        ]
        heading = ipywidgets.HTML(f"<h1>{escape(routine.method.title)}: fixed method</h1>")
        about = ipywidgets.HTML(_about(routine), _dom_classes=["nmrw-about"])
        left = self._picker, self._status, self._measured, about
        right = self._name, self._answer, self._details.add_class("nmrw-table")
        body = assets.row(
            assets.column(*left, css_class="nmrw-settings"),
            assets.column(*right, css_class="nmrw-stage"),
            css_class="nmrw-body",
        )
        toolbar = assets.row(heading, *self._downloads, css_class="nmrw-toolbar")
        assets.styled(self, "nmrw-panel", [toolbar, self._keeper, body, self._guard])
        self._relist(None)

    def _download(self, label: str, ending: str, make: Callable[[Analysis], bytes]) -> Any:
        def content() -> bytes:
            with self._lock:
                made = make(self._chosen())
                self._unsaved.discard(self._list.value)
                self._keep()
                return made

        return DownloadButton(content, lambda: self._chosen()._stem + ending, description=label)

    def _chosen(self) -> Analysis:
        return Analysis(History.of(self._routine.method.name, [self._rows[self._list.value]]))

    def _measure(self, samples: list[Data], refused: bool) -> None:
        with self._lock:
            # The last sample's answer must never stand beside the next sample's file.
            self._list.index = None
            self._waiting = [*self._waiting, *samples]
            if self._waiting:
                self._answer.hint("Measuring…", ", ".join(data.name for data in self._waiting[:5]))
                self._status.run("Measuring…", self._work, lambda _: self._finish(len(samples)))
            elif refused:
                self._answer.hint("Nothing was measured.", "The list on the left says why.")

    def _work(self, progress: Progress) -> None:
        samples = list(self._waiting)
        for at, sample in enumerate(samples):
            share = part_of(progress, at / len(samples), (at + 1) / len(samples))
            try:
                row = self._routine.measure(sample, share)._row
            except Exception as error:
                inputs = ((sample, self._routine.method.sample_role),)
                row = Row(action=f"{sample.name} failed", inputs=inputs, summary=explain(error))
            with self._lock:
                share(1.0)  # raises if this work was cancelled
                self._waiting.remove(sample)
                self._add([row])
                self._relist(self._list.value)

    def _finish(self, count: int) -> None:
        self._relist(len(self._rows) - 1)
        if count > 1:
            self._status.value = f"{count} samples are done. Choose one from the list."

    def _stopped(self, change: Any) -> None:
        if not change.new and self._waiting:
            count, self._waiting = len(self._waiting), []
            self._list.index = None
            self._answer.hint("Cancelled.", f"{count} not measured. Drop them again to go on.")

    def _add(self, rows: list[Row]) -> None:
        places = enumerate(rows, len(self._rows))
        self._unsaved |= {at for at, row in places if row.result is not None}
        self._rows += rows
        self._keep()

    def _keep(self) -> None:
        rows = [self._rows[at] for at in sorted(self._unsaved)]
        self._keeper.keep(History.of(self._routine.method.name, rows) if rows else None)
        self._guard.unsaved = bool(rows)

    def _recover(self, history: History) -> None:
        with self._lock:
            self._add(history.rows)
            self._relist(len(self._rows) - 1)

    def _sample_of(self, row: Row) -> str:
        names = [data.name for data, role in row.inputs if role == self._routine.method.sample_role]
        return names[0] or "unnamed"

    def _relist(self, chosen: int | None) -> None:
        labels = [
            (f"{at + 1}. {self._sample_of(row)}{' (failed)' * (row.result is None)}", at)
            for at, row in enumerate(self._rows)
        ]
        self._list.unobserve(self._show, "value")
        self._list.options, self._list.value = labels[::-1], chosen
        self._list.observe(self._show, "value")
        assets.set_visible(self._measured, labels)
        if chosen is not None or not self._waiting:
            self._show()

    def _show(self, _: Any = None) -> None:
        with self._lock:
            row = None if self._list.value is None else self._rows[self._list.value]
            self._name.value = f"<h2>{escape(self._sample_of(row))}</h2>" if row else ""
            self._details.value = ""
            for download in self._downloads:
                download.disabled = row is None or row.result is None
            if row is None:
                self._answer.hint(
                    "Drop a sample's file, folder or zip on the left.",
                    "It is measured at once, with settings that this page cannot change.",
                )
            elif row.result is None:
                self._answer.error(row.summary)
            else:
                self._answer.hint("", "")
                analysis = self._chosen()
                first, *others = analysis._statements()
                warnings = [*first.warnings, *(text for it in others for text in it.warnings)]
                self._answer.show(first.figures, first.caption, list(dict.fromkeys(warnings)))
                self._details.value = _details(analysis)


def _file_of(analysis: Analysis) -> bytes:
    return analysis_file.to_bytes(analysis._history)


def _about(routine: Routine) -> str:
    role = routine.method.sample_role
    fixed = [f"{data.name} ({its})" for data, its in routine.row.inputs if its != role]
    more = f" and {len(fixed) - 6} more" * (len(fixed) > 6)
    lines = [
        *([f"Settings: {routine.origin}."] if routine.origin else []),
        *([f"Spectra: {', '.join(fixed[:6])}{more}."] if fixed else []),
        *routine.notes,
    ]
    unapproved = "" if routine.approved else "<p class='nmrw-warning'>It is not approved.</p>"
    notes = "".join(f"<p class='nmrw-note'>{escape(line)}</p>" for line in lines)
    return f"<b>The method</b>{unapproved}{notes}"


def _details(analysis: Analysis) -> str:
    method, row, result = analysis._method, analysis._row, analysis.result
    pictures = [
        f"<img alt='{escape(chart.title)}' src='{data_address(chart)}'>"
        for chart in method.charts(row, result)[:_MOST_CHARTS]
    ]
    tables = [
        f"<p class='nmrw-note'>{escape(table.title)}</p>{html_table(table.header, table.rows)}"
        for table in method.tables(row, result)
    ]
    return "".join([*pictures[:1], *tables, *pictures[1:]])
