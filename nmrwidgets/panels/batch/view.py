"""The page that measures many samples with a panel's settings."""

import math
import threading
from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets

from nmrwidgets.analyses.analysis import Analysis
from nmrwidgets.analyses.report import _settings
from nmrwidgets.analyses.routine import Routine, routine_of
from nmrwidgets.batch.journal import Journal
from nmrwidgets.batch.listing import Listing, list_samples
from nmrwidgets.batch.result import BatchResult
from nmrwidgets.batch.run import measure_again, measure_all
from nmrwidgets.batch.sample import plain
from nmrwidgets.core.text import file_stem, listed
from nmrwidgets.fitting.progress import Progress
from nmrwidgets.panels.batch.stage import Stage
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.answer import error_html
from nmrwidgets.widgets.disk import DiskBrowser, default_root
from nmrwidgets.widgets.status import StatusLine, explain
from nmrwidgets.widgets.upload import Batch, Upload

_OTHER_SETTINGS = (
    "The panel has changed since. This batch has the settings below; Run starts a new one "
    "with the panel's."
)


class BatchView(ipywidgets.HBox):
    """Samples and settings on the left; the trend and the table on the right.

    While a batch runs or its table is shown, so are the settings that it was started with,
    whatever has become of the panel's.

    Args:
        analysis: Returns the panel's analysis as it stands.
        open_fit: Shows one sample's fit in the panel.
    """

    def __init__(
        self, analysis: Callable[[], Analysis], open_fit: Callable[[Analysis], None]
    ) -> None:
        super().__init__(_dom_classes=["nmrw-batch"])
        self._analysis, self._open_fit, self._lock = analysis, open_fit, threading.RLock()
        self._journal = Journal()
        self._present: Routine | None = None
        self._lack = ""  # why the panel's settings cannot be used
        self._used: Routine | None = None
        self._same: set[str] = set()  # digests of those settings, also with an opened sample
        self._paths: Sequence[Path] = ()
        self._root: Path | None = None
        self._upload: Batch | None = None  # keeps the files on disk
        self._finished: tuple[Listing, BatchResult] | None = None
        self._status = StatusLine(lock=self._lock)
        self._status.observe(self._stopped, "busy")
        self._run = assets.button("Run", self.run, "Measure every sample", button_style="primary")
        self._chosen, self._about = ipywidgets.HTML(), ipywidgets.HTML()
        self._stage = Stage(self._open, self._stem)
        root = default_root()
        disk = [DiskBrowser(root, lambda paths: self.choose(paths, root=root))] if root else []
        left = assets.column(
            ipywidgets.HTML("<h2>Samples</h2>"),
            assets.column(Upload(self._receive), *disk, css_class="nmrw-picker"),
            self._chosen,
            assets.row(self._run, self._status).add_class("nmrw-run"),
            self._about.add_class("nmrw-about"),
            css_class="nmrw-settings",
        )
        assets.styled(self, "nmrw-body", [left, self._stage.box])
        self.refresh()

    def refresh(self) -> None:
        """Look at the panel's settings again."""
        with self._lock:
            try:
                self._present, self._lack = routine_of(self._analysis()), ""
            except Exception as error:
                self._present, self._lack = None, explain(error)
            self._draw()

    def choose(self, paths: Sequence[Path], *, root: Path | None = None) -> None:
        """Take these samples in place of any others. Nothing outside ``root`` is read."""
        with self._lock:
            self._status.cancel()
            self._paths, self._root, self._upload = paths, root, None
            self._status.value = ""
            self._forget()
            self._draw()

    def run(self) -> None:
        """Start a batch with the panel's settings. What is finished already is not done again."""
        with self._lock:
            self._status.cancel()
            self.refresh()
            routine, paths, root, upload = self._present, self._paths, self._root, self._upload
            if routine is None or not paths:
                return

            def work(progress: Progress) -> tuple[Listing, BatchResult]:
                def count(done: float, total: int) -> None:
                    with self._lock:
                        progress(done / total)
                        files = f"{math.floor(done):,} of {total:,}"
                        self._status.value = files if total > 1 else f"{100 * done:.0f} %"

                _held = upload  # until a cancelled batch has stopped reading
                listing = list_samples(paths, root=root, tick=lambda: progress(0.0))
                return listing, measure_all(routine, listing, self._journal, count)

            self._forget()
            self._used, self._same = routine, {routine.digest}
            self._status.run("Listing…", work, self._finish, failed=self._fail)
            self._draw()

    def _receive(self, upload: Batch) -> None:
        with self._lock:
            self.choose(upload.paths(), root=upload.root)
            self._upload = upload

    def _stem(self) -> str:
        return file_stem(self._paths[0].stem if len(self._paths) == 1 else "", "samples")

    def _forget(self) -> None:
        self._used = self._finished = None
        self._stage.clear()

    def _finish(self, finished: tuple[Listing, BatchResult]) -> None:
        self._finished = finished
        self._stage.show(finished[1])
        if resumed := sum(sample.resumed for sample in finished[1]._samples):
            self._status.value += f" {resumed:,} had been finished before."

    def _fail(self, message: str) -> None:
        self._used = None
        self._draw()
        self._stage.answer.error(plain(message))

    def _stopped(self, change: Any) -> None:
        if not change.new and self._used and not self._finished:  # cancelled
            self._used = None
            self._draw()
            hint = "Run goes on from there, unless the settings have changed."
            self._stage.answer.hint("The batch was cancelled.", hint)
        elif not change.new and self._finished:
            self._draw()

    def _open(self, place: int) -> None:
        """Fit one sample again, as no spectra are kept, and hand it to the panel."""
        with self._lock:
            if not (self._finished and self._used):
                return
            routine, (listing, result) = self._used, self._finished
            sample = result._samples[place]

            def done(measured: Analysis) -> None:
                self._status.value = ""
                self._same.add(routine_of(measured).digest)
                self._open_fit(measured)

            self._stage.tell("")
            self._status.run(
                "Opening…",
                lambda progress: measure_again(routine, listing, sample, progress),
                done,
                failed=self._stage.tell,
            )

    def _draw(self) -> None:
        names = listed([path.name for path in self._paths])
        self._chosen.value = _note(f"Chosen: {names}") if names else ""
        self._run.disabled = not (self._present and self._paths)
        if self._used is None:
            problem = error_html(plain(self._lack))
            about = _described(self._present) if self._present else problem
        else:
            other = self._present is None or self._present.digest not in self._same
            notice = _OTHER_SETTINGS if self._present else _OTHER_SETTINGS.partition(";")[0] + "."
            about = f"<p class='nmrw-warning'>{notice}</p>" * other + _described(self._used)
        self._about.value = f"<h2>Settings{' of this batch' * bool(self._used)}</h2>{about}"
        self._stage.guard(running=bool(self._used and not self._finished))
        if not self._finished:
            self._stage.answer.hint(*self._hint())

    def _hint(self) -> tuple[str, str]:
        if self._used:
            return "Measuring…", "You can go back to the panel meanwhile."
        if self._present is None:
            return "There are no settings to apply yet.", f"Press Back. {plain(self._lack)}"
        if self._paths:
            return "Press Run.", "Every sample is measured with the settings on the left."
        kind = "series" if self._present.method.takes_series else "spectra"
        return (
            f"Drop a folder or zip of {kind} on the left.",
            "Each is measured with the panel's settings. You get one table and a trend.",
        )


def _note(text: str) -> str:
    return f"<p class='nmrw-note'>{escape(plain(text))}</p>"


def _described(routine: Routine) -> str:
    method, row = routine.method, routine.row
    roles = dict.fromkeys(role for _, role in row.inputs if role != method.sample_role)
    saved = f" of {routine._analysis._label}" * bool(routine.origin)
    lines = [
        f"From row {routine._analysis.row}{saved or ' of the history'}.",
        *(
            f"{role.capitalize()}: {listed([d.name for d, its in row.inputs if its == role], 6)}"
            for role in roles
        ),
    ]
    settings = [
        f"{name.replace('_', ' ')}: {value}"
        for name, value in _settings(method.settings(row))
        if value != "not set" and not name.startswith(("mixtures", "checks"))
    ]
    notes = "".join(f"<p class='nmrw-begun'>{escape(plain(text))}</p>" for text in routine.notes)
    return "".join([*map(_note, lines), notes, "<hr>", *map(_note, settings)])
