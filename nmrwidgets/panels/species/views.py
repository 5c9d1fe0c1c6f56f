"""The plots of the species panel. Only what is in view is drawn."""

from typing import Any

import ipywidgets
import numpy as np

from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.methods.species.curves import peak_decays, with_gaps
from nmrwidgets.methods.species.result import D_UNIT, UNIT, SpeciesCount
from nmrwidgets.methods.species.separation import SpeciesSeparation
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.plot import SpectrumPlot
from nmrwidgets.widgets.toggle import ModeToggle
from nmrwidgets.widgets.xy_plot import (
    COLOURS,
    GREY,
    INK,
    Axis,
    Bars,
    Line,
    Points,
    Threshold,
    XYPlot,
)

_MOST_BARS, _MOST_VECTORS = 16, 7
_STACK_HEIGHT = 0.35  # of the tallest peak


class Views:
    """The series on the left, where regions are drawn, and a choice of charts on the right."""

    def __init__(self) -> None:
        self._series: SpectrumSeries | None = None
        self._result: SpeciesCount | None = None
        self.stack, self.spectra, self.chart = (
            SpectrumPlot(tools=("range",), tool="range"),
            SpectrumPlot(tools=()),
            XYPlot(),
        )
        self._draw_by_name = {
            "DOSY": self._dosy,
            "Spectra": self._spectra,
            "Decays": self._decays,
            "LHFER": self._lhfer,
            "Eigenvectors": self._eigenvectors,
            "Scores": self._scores,
        }
        self.choice = ModeToggle(list(self._draw_by_name))
        self._note = ipywidgets.HTML(layout={"flex": "none", "margin": "0"})
        self._peak: int | None = None
        self.choice.observe(self._draw, "value")
        self.chart.observe(self._pick, "selected")
        halves: list[list[Any]] = [
            [self.stack],
            [self.choice, self.chart, self.spectra, self._note],
        ]
        boxes = [assets.column(*half, css_class="nmrw-fill") for half in halves]
        for box in boxes:
            box.layout.min_width, box.layout.overflow = "0", "hidden"
        for plot in (self.stack, self.chart, self.spectra):
            plot.layout.min_height = "190px"
        self.box = assets.row(*boxes, css_class="nmrw-fill")
        self.box.layout.grid_gap = "12px"

    def show(self, series: SpectrumSeries | None, result: SpeciesCount | None) -> None:
        """Show a series, and what was found in it."""
        if series is not self._series:
            self._series = series
            if series is None:
                self.stack.show()
            else:
                x, y = with_gaps(series.x, series.y.real[::-1])
                offset = _STACK_HEIGHT / len(y)
                self.stack.show_many(
                    x, y, label=f"step {len(y)} to 1", offset=offset, unit=series.unit
                )
                self.stack.x_range = None
        self._result, self._peak = result, None
        self.chart.selected = None
        self._draw()

    def _draw(self, _: Any = None) -> None:
        name, result = self.choice.value, self._result
        as_spectra = name in ("Spectra", "Scores")
        assets.set_visible(self.spectra, as_spectra)
        assets.set_visible(self.chart, not as_spectra)
        separated = isinstance(result, SpeciesSeparation)
        if result is None or not (separated or name in ("LHFER", "Eigenvectors", "Scores")):
            (self.spectra if as_spectra else self.chart).show()
            note = "Nothing was separated: that needs b values and a signal." if result else ""
        else:
            note = self._draw_by_name[name](result)
        self._note.value = f"<p class='nmrw-note'>{note}</p>"

    def _pick(self, change: Any) -> None:
        if change.new and self._result and self.choice.value == "DOSY":
            name, index = change.new
            peaks = enumerate(self._result._outcome.peaks)
            self._peak = [at for at, peak in peaks if _kind(peak.remark) == name][index]
            self.chart.selected = None
            self.choice.value = "Decays"

    def _dosy(self, result: Any) -> str:
        peaks, inputs = result.peaks, result._inputs
        levels = [
            Threshold(name, y=value / UNIT, colour=colour)
            for (name, value), colour in zip(result.coefficients.items(), COLOURS, strict=False)
        ]
        points = [
            Points(
                kind,
                group["position"],
                group["D"] / UNIT,
                errors=np.minimum(group["standard_error"], group["D"]) / UNIT,
                colour=INK if kind == _kind("") else GREY,
                marker="circle" if kind == _kind("") else "diamond",
            )
            for kind, group in peaks.groupby(peaks["remark"].map(_kind), sort=False)
        ]
        values = np.append(peaks["D"], result.coefficients) / UNIT
        self.chart.show(
            *levels,
            *points,
            x=Axis(f"Chemical shift ({inputs.series.unit})", reverse=True),
            y=Axis(f"D ({D_UNIT})", log=True, limits=(values.min() / 1.25, values.max() * 1.25)),
        )
        return "Overlapped peaks lie between their species. Click a peak to see its decay."

    def _spectra(self, result: Any) -> str:
        self._stacked(result, result.spectra(), "{}")
        return "Each species at b = 0, scaled to its own tallest peak."

    def _scores(self, result: SpeciesCount) -> str:
        self._stacked(result, result.scores().iloc[:, : _vectors(result)], "PC {}")
        return "Each scaled to its own height. A derivative's shape is drift, not a species."

    def _stacked(self, result: SpeciesCount, frame: Any, name: str) -> None:
        rows = frame.to_numpy().T
        sizes = np.maximum(rows.max(axis=1), 0) - np.minimum(rows.min(axis=1), 0)
        x, rows = with_gaps(frame.index.to_numpy(), rows / np.where(sizes, sizes, 1)[:, None])
        traces = {
            name.format(column): row + 1.1 * (len(rows) - 1 - place)
            for place, (column, row) in enumerate(zip(frame.columns, rows, strict=True))
        }
        if name == "{}":  # The first trace is drawn in ink, which leaves each species its colour.
            first = result._inputs.y[0]
            whole = with_gaps(result._inputs.x, first[None] / np.abs(first).max())[1][0]
            traces = {"mixture": whole + 1.1 * len(rows), **traces}
        self.spectra.show_fit(x, traces, unit=result._inputs.series.unit)

    def _decays(self, result: Any) -> str:
        series: list[Any] = []
        for decay in peak_decays(result, self._peak):
            colour = INK if decay.species is None else COLOURS[decay.species]
            name = f"{decay.position:.3f} {result._inputs.series.unit}"
            series += [
                Points(name, result._inputs.b / 1e9, decay.measured, colour=colour),
                Line(name, decay.b / 1e9, decay.fitted, colour=colour),
            ]
        lowest = max(min(np.min(item.y) for item in series) / 1.5, 1e-3)
        up = Axis("Signal / signal at b = 0", log=True, limits=(lowest, 1.2))
        self.chart.show(*series, x="b (10⁹ s/m²)", y=up)
        return "Each species' purest peak, with the global fit. One species gives a straight line."

    def _lhfer(self, result: SpeciesCount) -> str:
        ratios, threshold = result.lhfer, result.settings["threshold"]
        numbers, above = np.arange(1, len(ratios) + 1), ratios > threshold
        shown = numbers <= max(_MOST_BARS, numbers[above].max(initial=0))
        bars = [
            Bars(name, numbers[chosen], ratios[chosen], colour=colour)
            for name, chosen, colour in (
                ("decay", above, COLOURS[0]),
                ("noise or drift", shown & ~above, GREY),
            )
            if chosen.any()
        ]
        line = Threshold("threshold", y=threshold, colour=COLOURS[3])
        self.chart.show(*bars, line, x=Axis("Eigenvector", integer=True), y="LHFER")
        return (
            f"{result.lhfer_count} of {len(ratios)} are above the threshold. The cut-off is bin "
            f"{result._outcome.cutoff} of {len(result._inputs.y) // 2}."
        )

    def _eigenvectors(self, result: SpeciesCount) -> str:
        vectors = result.eigenvectors().to_numpy().T[: _vectors(result)]
        places = np.arange(1, vectors.shape[1] + 1)
        lines = [
            Line(f"EV {at + 1}", places, vector + len(vectors) - 1 - at, colour=(INK, *COLOURS)[at])
            for at, vector in enumerate(vectors)
        ]
        order = "Step" if result._inputs.b is None else "Step, in order of b"
        self.chart.show(*lines, x=Axis(order, integer=True), y="Eigenvector, displaced")
        return "Species give smooth eigenvectors, and noise gives jagged ones."


def _kind(remark: str) -> str:
    return "doubtful peak" if remark else "peak"


def _vectors(result: SpeciesCount) -> int:
    return min(max((result.count or 0) + 2, 4), _MOST_VECTORS)
