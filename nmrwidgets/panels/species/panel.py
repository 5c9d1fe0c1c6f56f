"""The panel that counts and separates species."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from nmrwidgets.analyses.species import METHOD, reasons, series_of
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.core.text import natural_order
from nmrwidgets.examples.diffusion_series import diffusion_series
from nmrwidgets.fitting.progress import silent
from nmrwidgets.io.stacking import share_axis, stack
from nmrwidgets.methods.species import result as counts
from nmrwidgets.methods.species import separation
from nmrwidgets.methods.species.result import SERIES, SpeciesCount
from nmrwidgets.methods.species.settings import Settings
from nmrwidgets.panels.base import Panel
from nmrwidgets.panels.species.controls import Controls
from nmrwidgets.panels.species.views import Views
from nmrwidgets.records.history import Inputs, Row
from nmrwidgets.records.tables import csv_bytes
from nmrwidgets.widgets.download import DownloadButton
from nmrwidgets.widgets.status import explain
from nmrwidgets.widgets.table import ResultTable

_AT_ONCE = 2**23  # a series of more points is counted in the background
_WELCOME = (
    "Load a diffusion series on the left: a Bruker folder, or a table with one column per step, "
    "headed by its b value. Then drag over a region of the spectra. No data "
    "at hand? Press Load example."
)


class SpeciesPanel(Panel):
    """Counts and separates the species of a diffusion series, again at every change.

    ``result`` is what ``separate_species`` returns or, where nothing can be separated, what
    ``count_species`` does.

    Args:
        series: The spectra.
        **options: The first settings, as keyword arguments of ``separate_species``.
    """

    _method = METHOD
    _roles = (SERIES,)
    _run_label = "Count"
    _takes_series = True

    def __init__(self, series: SpectrumSeries | None = None, **options: Any) -> None:
        super().__init__()
        if series is not None and not isinstance(series, SpectrumSeries):
            raise InputError(f"Give a series, as from read_series, not {type(series).__name__}.")
        self._drawing = False
        self._controls, self._views = Controls(self._change), Views()
        self._forms.append(self._controls.form)
        self._views.stack.observe(self._from_plot, "ranges")
        self._tables = {name: ResultTable() for name in ("Why", "Peaks", "Other methods")}
        self._tables["Other methods"].layout.observe(self._show_comparison, "display")
        self._shown: SpeciesCount | None = None
        self._downloads = [
            DownloadButton(
                lambda: csv_bytes(self.result.spectra()),
                self._file_name("-species.csv"),
                description="Spectra CSV",
            ),
            DownloadButton(
                lambda: csv_bytes(self.result.peaks.rename(columns={"D": "D (m²/s)"})),
                self._file_name("-peaks.csv"),
                description="Peaks CSV",
            ),
        ]
        self._lay_out(
            () if series is None else ((series, SERIES),),
            Settings(**options).options(),
            modes=self._controls.modes,
            settings=self._controls.settings,
            plot=self._views.box,
            pages=self._tables,
            other_downloads=self._downloads,
        )

    def _add(self, row: Row, **shown: Any) -> None:
        """Count as part of every action, so that one undo goes back to the previous answer."""
        if shown or not row.inputs:
            super()._add(row, **shown)
        elif row.inputs[0][0].y.size > _AT_ONCE:
            super()._add(row)
            self.run(wait=False)
        else:
            try:
                row, result = METHOD.completed(row, silent)
            except Exception as error:
                super()._add(replace(row, summary=explain(error)))
            else:
                super()._add(row, result=result)

    def _change(self, action: str, settings: Mapping[str, Any], drag: object) -> None:
        if settings == self._row.settings:  # such as a pulse shape before there is any timing
            return
        with self._acting():
            self._add(self._next(action, settings=settings))

    def _example(self) -> Inputs:
        return ((diffusion_series(drift=0.005), SERIES),)

    def _defaults(self, inputs: Inputs) -> Mapping[str, Any]:
        return Settings().options()

    def _assign_roles(self, proposed: Inputs) -> Inputs:
        new = [data for data, role in proposed if not role]
        if not new:
            return proposed
        if series := [data for data in new if isinstance(data, SpectrumSeries)]:
            if len(new) > 1:
                self._frame.tell(f"One series is counted at a time. This is {series[0].name}.")
            return ((series[0], SERIES),)
        spectra = [data for data in new if isinstance(data, Spectrum)]
        spectra.sort(key=lambda spectrum: natural_order(spectrum.name))
        if len(spectra) > 1 and all(share_axis(spectra[0], other) for other in spectra):
            return ((stack(spectra, f"{spectra[0].name} to {spectra[-1].name}"), SERIES),)
        self._frame.tell(
            f"{spectra[0].name} is a single spectrum. Load a whole series, or all of its spectra "
            "at once and on one axis."
        )
        return self._row.inputs

    def _carry_over(self, inputs: Inputs) -> Mapping[str, Any]:
        if not self._row.inputs:
            return self._row.settings
        # Another sample's b values, regions or count would be silently wrong.
        kept = {name: self._row.settings[name] for name in ("cutoff_side", "threshold")}
        return Settings(**kept).options()

    def _from_plot(self, change: Any) -> None:
        drawn = [pair for pair in change.new if pair not in change.old]
        if drawn and not self._drawing and self._row.inputs:
            high, low = drawn[0]
            digits = 2 - math.floor(math.log10(high - low or 1))
            self._controls.dragged(round(high, digits), round(low, digits))
            self._shade(self._row)

    def _shade(self, row: Row) -> None:
        """Shade what is counted, unless that is everything."""
        ranges, left_out = row.settings["ppm_range"], row.settings["exclude"]
        if row.inputs and left_out and not ranges:
            ranges = [series_of(row).x[[0, -1]].tolist()]
        for top, bottom in left_out:
            pieces = [((high, max(low, top)), (min(high, bottom), low)) for high, low in ranges]
            ranges = [piece for pair in pieces for piece in pair if piece[0] > piece[1]]
        self._drawing = True
        try:
            self._views.stack.ranges = tuple(map(tuple, ranges))
        finally:
            self._drawing = False

    def _show(self, row: Row, result: SpeciesCount | None, adjusting: bool) -> None:
        self._shown = result
        self._controls.form.show(row.settings)
        self._shade(row)
        self._views.show(series_of(row) if row.inputs else None, result)
        separated = isinstance(result, separation.SpeciesSeparation)
        for download in self._downloads:
            download.disabled = not separated
        self._show_comparison()
        self._tables["Why"].value = result and _frame(reasons(result))
        self._tables["Peaks"].value = result and _frame(separation.peak_table(result))
        answer = self._frame.answer
        if result is not None:
            self._show_answer(result, separated)
        elif not row.inputs:
            answer.hint("How many species are there?", _WELCOME)
        elif row.summary:
            answer.error(row.summary)
        else:
            answer.hint("Not counted yet.", "Press Count, unless it is already working.")

    def _show_answer(self, result: SpeciesCount, separated: bool) -> None:
        self._frame.answer.state(METHOD.statements(self._row, result)[0])
        header, rows = separation.species_table(result)
        self._frame.table.value = _frame((header, rows) if separated else reasons(result))

    def _show_comparison(self, _: Any = None) -> None:
        """Run the other methods only while their table is in view: DRAUG takes 100 trials."""
        table = self._tables["Other methods"]
        wanted = self._shown if table.layout.display != "none" else None
        table.value = wanted and _frame(counts.comparison_table(wanted))


def _frame(table: counts.Table) -> pd.DataFrame:
    return pd.DataFrame(table[1], columns=list(table[0]))
