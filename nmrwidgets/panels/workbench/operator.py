"""A fixed method: drop a sample, and get the answer and the report."""

import threading
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets

from nmrwidgets.analyses.analysis import Analysis
from nmrwidgets.analyses.routine import Routine
from nmrwidgets.fitting.progress import Progress, part_of
from nmrwidgets.panels.workbench import sheets
from nmrwidgets.records import analysis_file
from nmrwidgets.records.history import History, Row
from nmrwidgets.records.tables import csv_bytes
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.answer import Answer
from nmrwidgets.widgets.download import DownloadButton
from nmrwidgets.widgets.intake import Data, Outcome, Refusal
from nmrwidgets.widgets.keeper import Keeper
from nmrwidgets.widgets.leave_guard import LeaveGuard
from nmrwidgets.widgets.picker import FilePicker
from nmrwidgets.widgets.status import StatusLine, explain
from nmrwidgets.widgets.upload import Batch

_ALL = -1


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
        self._samples: list[sheets.Measured] = []
        self._unsaved: set[int] = set()
        self._waiting: list[Data] = []
        self._picker = _SamplePicker(series=routine.method.takes_series, taken=self._measure)
        self._label = ipywidgets.Text(description="Name the next sample", placeholder="as its file")
        self._status = StatusLine(lock=self._lock)
        self._status.observe(self._stopped, "busy")
        self._keeper = Keeper(f"fixed-{routine.digest[:16]}", self._recover)
        self._guard = LeaveGuard()
        self._list = ipywidgets.Select(rows=7, tooltip="Measured samples")
        self._list.observe(self._show, "value")
        self._measured = assets.column(ipywidgets.HTML("<b>Measured samples</b>"), self._list)
        self._name, self._answer, self._details = ipywidgets.HTML(), Answer(), ipywidgets.HTML()
        self._table = DownloadButton(
            lambda: csv_bytes(sheets.table_of(self._samples)),
            "samples.csv",
            description="All samples CSV",
        )
        self._downloads = [
            self._download("Save analysis", analysis_file.SUFFIX, _file_of),
            self._download("Report", "-report.html", Analysis._report_bytes),
        ]
        heading = ipywidgets.HTML(f"<h1>{escape(routine.method.title)}: fixed method</h1>")
        about = ipywidgets.HTML(sheets.about(routine), _dom_classes=["nmrw-about"])
        left = self._label, self._picker, self._status, self._measured, about
        right = self._name, self._answer, self._details.add_class("nmrw-table")
        body = assets.row(
            assets.column(*left, css_class="nmrw-settings"),
            assets.column(*right, css_class="nmrw-stage"),
            css_class="nmrw-body",
        )
        toolbar = assets.row(heading, self._table, *self._downloads, css_class="nmrw-toolbar")
        assets.styled(self, "nmrw-panel", [toolbar, self._keeper, body, self._guard])
        self._relist(None)
        self._show()

    def _download(self, label: str, ending: str, make: Callable[[Analysis], bytes]) -> Any:
        def content() -> bytes:
            with self._lock:
                made = make(self._chosen())
                self._unsaved.discard(self._list.value)
                self._keep()
                return made

        return DownloadButton(content, lambda: self._chosen()._stem + ending, description=label)

    def _chosen(self) -> Analysis:
        return self._samples[int(self._list.value)].analysis

    def _measure(self, samples: list[Data], refused: bool) -> None:
        with self._lock:
            # The last sample's answer must never stand beside the next sample's file.
            self._list.index = None
            if samples and (name := self._label.value.strip()):
                self._label.value, several = "", len(samples) > 1
                samples = [replace(d, name=name + f": {d.name}" * several) for d in samples]
            self._waiting = [*self._waiting, *samples]
            if count := len(self._waiting):
                self._answer.hint("Measuring…", ", ".join(data.name for data in self._waiting[:5]))
                self._status.run("Measuring…", self._work, lambda _: self._finish(count))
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

    def _finish(self, count: int) -> None:
        self._list.value = len(self._samples) - 1 if count == 1 else _ALL
        if unread := sum(isinstance(item, Refusal) for item in self._picker._notices):
            self._status._show_error(f"{unread} more could not be read. The list above says why.")

    def _stopped(self, change: Any) -> None:
        if not change.new and self._waiting:
            count, self._waiting = len(self._waiting), []
            self._list.index = None
            self._answer.hint("Cancelled.", f"{count} not measured. Drop them again to go on.")

    def _add(self, rows: list[Row]) -> None:
        for row in rows:
            self._samples.append(sheets.Measured.of(row, self._routine))
            if row.result is not None:
                self._unsaved.add(len(self._samples) - 1)
        self._keep()
        self._relist(self._list.value)

    def _keep(self) -> None:
        rows = [self._samples[at].analysis._row for at in sorted(self._unsaved)]
        self._keeper.keep(History.of(self._routine.method.name, rows) if rows else None)
        self._guard.unsaved = bool(rows)

    def _recover(self, history: History) -> None:
        with self._lock:
            self._add(history.rows)
            self._finish(len(history.rows))

    def _relist(self, chosen: int | None) -> None:
        labels = [
            (f"{at + 1}. {item.name}" + f" ({item.status})" * (item.status != "ok"), at)
            for at, item in enumerate(self._samples)
        ]
        self._list.unobserve(self._show, "value")
        self._list.options = [*[("All samples", _ALL)] * (len(labels) > 1), *labels[::-1]]
        self._list.value = chosen
        self._list.observe(self._show, "value")
        self._table.disabled = not labels
        assets.set_visible(self._measured, labels)
        if chosen == _ALL:
            self._show()

    def _show(self, _: Any = None) -> None:
        with self._lock:
            place = self._list.value
            item = None if place in (None, _ALL) else self._samples[place]
            self._name.value = f"<h2>{escape(item.name)}</h2>" if item else ""
            self._details.value = ""
            for download in self._downloads:
                download.disabled = item is None or item.answer is None
            if place == _ALL:
                counts = Counter(each.status for each in self._samples)
                title = ", ".join(f"{count} {status}" for status, count in counts.items())
                self._answer.hint(f"All samples: {title}", "Choose one on the left for its report.")
                self._details.value = sheets.overview(self._samples)
            elif item is None:
                self._answer.hint(
                    "Drop a sample's file, folder or zip on the left.",
                    "It is measured at once, with settings that this page cannot change.",
                )
            elif item.answer is None:
                self._answer.error(item.analysis._row.summary)
            else:
                self._answer.state(item.answer)
                self._details.value = sheets.details(item.analysis)


def _file_of(analysis: Analysis) -> bytes:
    return analysis_file.to_bytes(analysis._history)
