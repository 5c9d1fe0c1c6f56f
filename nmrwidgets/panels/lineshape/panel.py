"""The panel of lineshape fitting."""

from collections.abc import Iterable, Mapping
from typing import Any
from weakref import WeakKeyDictionary

import ipywidgets
import numpy as np
import pandas as pd

from nmrwidgets.analyses.lineshape import METHOD, samples_in, statement_of
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.examples.marking import is_simulated, without_example
from nmrwidgets.examples.multiplets import multiplets
from nmrwidgets.methods.lineshape import report
from nmrwidgets.methods.lineshape import result as results
from nmrwidgets.methods.lineshape.apodisation import recorded_kernel
from nmrwidgets.methods.lineshape.fit import new_peak
from nmrwidgets.methods.lineshape.inputs import as_spectra
from nmrwidgets.methods.lineshape.picking import Pick, pick_peaks
from nmrwidgets.methods.lineshape.refining import tall_picks
from nmrwidgets.methods.lineshape.result import SAMPLE, LineshapeFit
from nmrwidgets.methods.lineshape.settings import Settings
from nmrwidgets.panels.base import Panel
from nmrwidgets.panels.lineshape import peak_list
from nmrwidgets.panels.lineshape.controls import Controls
from nmrwidgets.panels.lineshape.drawing import draw_fit
from nmrwidgets.records.history import Inputs, Row
from nmrwidgets.records.tables import csv_bytes
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.download import DownloadButton
from nmrwidgets.widgets.editable_table import EditableTable
from nmrwidgets.widgets.fields import format_ranges
from nmrwidgets.widgets.plot import SpectrumPlot
from nmrwidgets.widgets.table import ResultTable

_WELCOME = (
    "Load one spectrum or a set of replicates, on the left. Mark the peaks or have them picked, "
    "and press Fit. No data at hand? Press Load example."
)
_HOW = (
    "Choose Add peak above the plot and click each one, or press Pick peaks. Drag a label to move "
    "its peak, and type multiplets into the table."
)
_SNAP = 1 / 150  # of the visible range: about six pixels


class LineshapePanel(Panel):
    """Lineshape fitting in a notebook or on a served page.

    Args:
        spectrum: One spectrum, or several that share the peak list.
        peaks: The first peak list, as for ``fit_lineshapes``.
        **options: The first settings, as keyword arguments of ``fit_lineshapes``.
    """

    _method = METHOD
    _roles = results.ROLES

    def __init__(
        self,
        spectrum: Spectrum | Iterable[Spectrum] | None = None,
        peaks: Any = None,
        **options: Any,
    ) -> None:
        super().__init__()
        self._drawing = False
        self._picks: WeakKeyDictionary[Spectrum, list[Pick]] = WeakKeyDictionary()
        self._controls = Controls(self._adjust)
        self._forms.append(self._controls.form)
        self._plot = SpectrumPlot(tools=("peak", "range"), on_marker=self._mark)
        self._plot.observe(self._from_plot, "ranges")
        self._peaks = EditableTable(
            peak_list.COLUMNS,
            on_edit=self._edit_peaks,
            check=peak_list.problems,
            new_row=lambda _: {"pattern": "s"},
            filename="peaks.csv",
        )
        self._shown = ipywidgets.Dropdown(description="Spectrum")
        self._shown.observe(self._look, "value")
        self._zoom = ipywidgets.Dropdown(description="Zoom to")
        self._zoom.observe(self._zoom_to, "value")
        self._summary = ResultTable()
        self._frame.table.add_class("nmrw-unwrapped")
        actions = assets.row(
            assets.button("Pick peaks", self.pick, "Add the peaks in view, or in the regions"),
            assets.button("Clear peaks", lambda: self._edit_peaks("Clear the peaks", [])),
        )
        downloads = {
            "Results": lambda: csv_bytes(self.result.to_frame()),
            "Means": lambda: csv_bytes(self.result.summary()),
            "Curves": lambda: csv_bytes(self.result.spectra()),
        }
        self._lay_out(
            () if spectrum is None else tuple((each, SAMPLE) for each in as_spectra(spectrum)),
            Settings(peaks=peaks, **options).options(),
            modes=[actions],
            settings=[self._peaks, *self._controls.settings],
            plot=assets.column(
                assets.row(self._shown, self._zoom), self._plot, css_class="nmrw-fill"
            ),
            pages={"Mean and CV": self._summary},
            result_downloads=[
                DownloadButton(
                    make, self._file_name(f"-{name.lower()}.csv"), description=f"{name} CSV"
                )
                for name, make in downloads.items()
            ],
        )

    def pick(self) -> None:
        """Add to the list the peaks of the shown spectrum that are in view and in any regions."""
        with self._lock:
            options, spectrum = self._controls.form.options, self._spectrum()
            high, low = self._plot.x_range or (np.inf, -np.inf)
            seen = [pick for pick in self._picked() if low <= pick.position <= high]
            before, picks = options["peaks"] or [], tall_picks(seen, Settings(**options))
            pairs = peak_list.with_picks(before, picks, self._hertz(spectrum) or 1.0)
            try:
                added = Settings(**{**options, "peaks": pairs or None}).options()
            except InputError as error:
                self._frame.tell(f"{error} Zoom in, or raise the least height.")
                return
            if count := len(pairs) - len(before):
                self._adjust(f"Pick {count} peak{'s' * (count > 1)}", added)
            self._frame.status.value = f"{count or 'No'} new peak{'s' * (count != 1)} found."

    # Actions from the page

    def _spectrum(self) -> Spectrum | None:
        samples = samples_in(self._row.inputs)
        return samples[min(self._shown.value or 0, len(samples) - 1)] if samples else None

    def _hertz(self, spectrum: Spectrum | None) -> float | None:
        if spectrum is None or spectrum.unit != "ppm":
            return 1.0
        return spectrum.frequency_mhz or self._row.settings["frequency_mhz"] or None

    def _picked(self) -> list[Pick]:
        if (spectrum := self._spectrum()) is None:
            return []
        if spectrum not in self._picks:
            duration = recorded_kernel(spectrum.processing, self._hertz(spectrum))[0].duration
            self._picks[spectrum] = pick_peaks(spectrum.x, spectrum.y, duration=duration)
        return self._picks[spectrum]

    def _edit_peaks(self, action: str, rows: peak_list.Rows) -> None:
        options, pairs = dict(self._controls.form.options), peak_list.pairs_of(rows)
        old, new = ([name for name, _ in each] for each in (options["peaks"] or (), pairs))
        standard = options["standard"]
        if standard and standard["peak"] in old and standard["peak"] not in new:
            renamed = (
                len(old) == len(new) and sum(a != b for a, b in zip(old, new, strict=True)) == 1
            )
            name = new[old.index(standard["peak"])] if renamed else None
            options["standard"] = name and {**standard, "peak": name}
        self._adjust(action, {**options, "peaks": pairs or None})

    def _mark(self, index: int | None, at: float) -> None:
        """Add or move a peak. In a wide view a pixel is many line widths, so a singlet snaps."""
        if (spectrum := self._spectrum()) is None:
            return
        rows, (high, low) = list(self._peaks.value), self._plot.x_range or spectrum.x[[0, -1]]
        placed = [n for n, row in enumerate(rows) if row["position"] is not None]
        row = {"name": "", "pattern": "s"} if index is None else rows.pop(placed[index])
        singlet = row["pattern"].split()[:1] in ([], ["s"])
        pick = peak_list.snapped(at, _SNAP * (high - low), self._picked() * singlet, rows)
        position = float(new_peak(pick.position, pick.half_width, ())[1].split()[0])
        rows.insert(len(rows) if index is None else placed[index], {**row, "position": position})
        what = "Add a peak at" if index is None else f"Move {row['name']} to"
        self._edit_peaks(f"{what} {position:g}", rows)

    def _from_plot(self, change: Any) -> None:
        if not self._drawing:
            self._controls.regions.value = format_ranges(change.new)

    def _look(self, _: Any) -> None:
        if not self._drawing:
            with self._lock:
                self._draw(result=self.result, adjusting=True)

    def _zoom_to(self, change: Any) -> None:
        if not self._drawing:
            self._plot.x_range = change.new or None

    # Hooks

    def _example(self) -> Inputs:
        return tuple((multiplets(seed=seed)[0], SAMPLE) for seed in range(3))

    def _defaults(self, inputs: Inputs) -> Mapping[str, Any]:
        if inputs and all(is_simulated(data) for data, _ in inputs):
            standard = {"peak": "DMSO2", "concentration": 2.0}
            return Settings(peaks=multiplets()[1], standard=standard).options()
        return Settings().options()

    def _assign_roles(self, proposed: Inputs) -> Inputs:
        if any(not role for _, role in proposed):  # the example must not join real replicates
            proposed = without_example(proposed)
        return tuple((data, role or SAMPLE) for data, role in proposed)

    def _carry_over(self, inputs: Inputs) -> Mapping[str, Any]:
        before, after = (any(map(is_simulated, dict(each))) for each in (self._row.inputs, inputs))
        return self._defaults(inputs) if before and not after else self._controls.form.options

    def _show(self, row: Row, result: LineshapeFit | None, adjusting: bool) -> None:
        self._drawing = True
        try:
            # Peaks that the fit picked or added join the list with the next change.
            peaks = row.settings["peaks"] if result is None else result.peaks or None
            options = Settings(**{**row.settings, "peaks": peaks}).options()
            self._controls.show(options)
            rows = self._peaks.value = tuple(peak_list.rows_of(options["peaks"] or ()))
            self._plot.ranges = tuple(map(tuple, options["regions"]))
            self._plot.markers = tuple(
                (each["position"], each["name"]) for each in rows if each["position"] is not None
            )
            samples = samples_in(row.inputs)
            names = [each.name for each in as_spectra(samples)] if samples else []
            _offer(self._shown, list(zip(names, range(len(names)), strict=True)))
            self._show_plot(result, len(rows))
        finally:
            self._drawing = False

    def _show_plot(self, fit: LineshapeFit | None, count: int) -> None:
        spectrum, answer, index = self._spectrum(), self._frame.answer, self._shown.value
        if fit is None or spectrum is None:
            _offer(self._zoom, [])
            self._summary.value = None
            self._plot.show(*filter(None, [spectrum]))
            if spectrum is None:
                answer.hint("How large is each peak?", _WELCOME)
            else:
                listed = f"{count} peak{'s' * (count > 1)} listed. Press Fit."
                answer.hint(listed if count else "Mark the peaks.", _HOW)
            return
        outcome = fit._outcomes[index]
        draw_fit(self._plot, spectrum, outcome)
        spans = [
            (
                ", ".join(peak.name for peak in region.peaks if peak.name)[:60],
                (region.high, region.low),
            )
            for region in outcome.regions
        ]
        _offer(self._zoom, [("everything", ()), *spans])
        answer.state(statement_of(fit, index))
        for table, (header, rows) in (
            (self._frame.table, report.peak_table(fit)),
            (self._summary, report.summary_table(fit)),
        ):
            table.value = pd.DataFrame(rows, columns=header)


def _offer(menu: Any, options: list[tuple[str, Any]]) -> None:
    """Fill a dropdown, keeping its place, and show it if there is a choice."""
    if tuple(options) != menu.options:
        place, menu.options = menu.index or 0, tuple(options)
        menu.index = min(place, len(options) - 1) if options else None
    assets.set_visible(menu, len(options) > 1)
