"""The stage: bands on the spectra, the map of R², predicted against measured, and predictions."""

from collections.abc import Callable, Sequence
from html import escape
from importlib.resources import files
from typing import Any

import anywidget
import ipywidgets
import numpy as np
import pandas as pd

from nmrwidgets.core.arrays import Array
from nmrwidgets.methods.calibration.prediction import Prediction
from nmrwidgets.methods.calibration.result import HELD_OUT, TEST, Calibration
from nmrwidgets.methods.calibration.statistics import joint_region
from nmrwidgets.methods.calibration.survey import Survey
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.answer import error_html
from nmrwidgets.widgets.heat_map import HeatMap
from nmrwidgets.widgets.plot import SpectrumPlot
from nmrwidgets.widgets.plot_bundle import Bundle
from nmrwidgets.widgets.table import ResultTable
from nmrwidgets.widgets.xy_plot import COLOURS, GREY, INK, Axis, Line, Points, XYPlot

_SHORT = {"auto": "automatic", "elr": "ELR", "rf": "forest", "xgb": "XGBoost", "pls": "PLS"}


class Style(anywidget.AnyWidget):
    """Carries the rules that only this panel needs."""

    _esm = "export default { render() {} }"
    _css = (files(__package__) / "panel.css").read_text(encoding="utf-8")


def note() -> Any:
    """Return a line of HTML that is no taller than its text."""
    return ipywidgets.HTML(_dom_classes=["nmrw-flat"])


def _beside(*parts: Any) -> Any:
    return assets.row(*parts, css_class="nmrw-fill").add_class("nmrw-beside")


class BandPlot(SpectrumPlot):
    """Spectra coloured by concentration, with baselines drawn over them."""

    def show_bands(self, survey: Survey, analyte: str) -> None:
        """Draw the best baselines on the spectrum with the highest value."""
        standards, traces = survey.standards, {}
        richest = standards.spectra[survey.target.argmax()]
        post = 0.12 * np.ptp(standards.spectra)  # a short baseline would be lost among the spectra
        for place in survey.distinct(4):
            ends = survey.best.pairs[place][np.argsort(-standards.x[survey.best.pairs[place]])]
            name = f"{survey.ends(place)} (R² {survey.best.scores[place]:.4f})"
            points = ends.repeat(2)
            traces[name] = standards.x[points], richest[points] + [post, 0, 0, post]
        bundle = Bundle.of(
            standards.x, standards.spectra, values=survey.target, label=f"{analyte}:", offset=0.0
        )
        self._set(traces, None, None, standards.block.unit, steady=False, bundle=bundle)
        for style, colour in zip(self._styles.values(), (INK, *COLOURS[1:4]), strict=False):
            style.update(stroke_width=2.5, colors=[colour])
        self._controls.legend = [
            entry | {"colour": self._styles[entry["name"]]["colors"][0]}
            if "colour" in entry
            else entry
            for entry in self._controls.legend
        ]
        self._redraw()


class MapView:
    """The map of R². The chosen baseline and its regression stand beside it."""

    def __init__(self) -> None:
        self.map, self._band, self._line, self._text = HeatMap(), XYPlot(), XYPlot(), note()
        self._shown: tuple[Survey, str] | None = None
        self.map.observe(self._choose, "selected")
        self.box = assets.column(
            self._text, _beside(self.map, self._band, self._line), css_class="nmrw-fill"
        )

    def show(self, survey: Survey, analyte: str) -> None:
        """Draw the map, with the best baseline chosen."""
        if self._shown == (survey, analyte):
            return
        self._shown, unit = (survey, analyte), survey.standards.block.unit
        # On a linear scale, 0.99 and 0.9999 would look the same.
        nines = -np.log10(np.maximum(1 - survey.best.scores, 1e-6))
        most = max(float(nines[0]), 1e-9)
        marks = (0, 0.9, 0.99, 0.999, 0.9999) if most > 1.5 else (0, 0.3, 0.5, 0.7, 0.8, 0.9)
        self.map.show(
            np.where(survey.places < 0, np.nan, nines[survey.places] / most),
            survey.positions,
            labels=(
                f"Start ({unit})" if unit else "Start",
                f"Stop ({unit})" if unit else "Stop",
                "R²",
            ),
            scale={at: f"{r2:g}" for r2 in marks if (at := -np.log10(1 - r2) / most) <= 1},
        )
        self.map.selected = None
        self.map.selected = np.argwhere(survey.places == 0)[0].tolist()

    def _choose(self, _: Any) -> None:
        if self._shown is None or not self.map.selected:
            return
        survey, analyte = self._shown
        place, unit = int(survey.places[tuple(self.map.selected)]), survey.standards.block.unit
        self._text.value = (
            f"Baseline <b>{survey.ends(place)}</b>{escape(f' {unit}'.rstrip())}, R² "
            f"<b>{survey.best.scores[place]:.4f}</b>. Click the map to see the best one of a cell."
        )
        x, rows = survey.corrected(place)
        order = np.argsort(survey.target)
        some = np.unique(order[np.linspace(0, len(order) - 1, 8).round().astype(int)])
        colours = Bundle.of(x, rows[some], values=survey.target[some], label="", offset=0).colours
        step = -(-len(x) // 1000)
        self._band.show(
            *(
                Line("", x[::step], rows[n, ::step], colour=c)
                for n, c in zip(some, colours, strict=True)
            ),
            Line("baseline", x[[0, -1]], [0, 0], colour=INK, dashed=True),
            x=Axis(unit, reverse=unit in ("ppm", "Hz", "1/cm")),
            y="Spectrum − baseline",
        )
        areas, fitted = survey.regression(place)
        ends = [areas.argmin(), areas.argmax()]
        self._line.show(
            Line("", fitted[ends], areas[ends], colour=GREY),
            Points("standards", survey.target, areas),
            x=analyte,
            y="Area",
        )


class FitView:
    """Predicted against measured, and the joint confidence regions of that line.

    Args:
        leave_out: Called with the numbers of the spectra that the user wants left out.
    """

    def __init__(self, leave_out: Callable[[Sequence[int]], None]) -> None:
        self.plot, self._regions, self._text = XYPlot(), XYPlot(), note()
        self._points: dict[str, tuple[Array, Array, Array]] = {}
        self._groups: Array = np.zeros(0)
        self._one = assets.button("Leave out", lambda: leave_out(self._chosen(False)))
        self._all = assets.button(
            "Leave out with replicates", lambda: leave_out(self._chosen(True))
        )
        self.plot.observe(self._describe, "selected")
        self.box = assets.column(
            assets.row(self._text, self._one, self._all),
            _beside(self.plot, self._regions),
            css_class="nmrw-fill",
        )

    def show(self, calibration: Calibration, analyte: str) -> None:
        """Draw the cross-validation, and the test set if there is one."""
        standards = calibration._standards
        items = [item for item in calibration._comparisons() if item.analyte == analyte]
        self._groups, self._points = standards.groups, {}
        for item in items:
            if item.model == calibration.model and item.part in (HELD_OUT, TEST):
                held = item.part == HELD_OUT
                numbers = standards.numbers if held else np.arange(len(item.measured)) + 1
                self._points[item.part] = numbers, item.measured, item.predicted
        every = np.concatenate([measured for _, measured, _ in self._points.values()])
        ends, far = [every.min(), every.max()], calibration._outliers(analyte)
        numbers, measured, predicted = self._points[HELD_OUT]
        self._points["outlier"] = numbers, np.where(far, measured, np.nan), predicted
        self._points[HELD_OUT] = numbers, np.where(far, np.nan, measured), predicted
        looks = {HELD_OUT: (0, "circle"), TEST: (1, "square"), "outlier": (3, "diamond")}
        self.plot.selected = None
        self.plot.show(
            Line("", ends, ends, colour=GREY, dashed=True),
            *(
                Points(
                    name,
                    x,
                    y,
                    labels=[f"spectrum {number}" for number in numbers],
                    colour=COLOURS[looks[name][0]],
                    marker=looks[name][1],
                )
                for name, (numbers, x, y) in self._points.items()
                if np.isfinite(x).any()
            ),
            x=f"Measured {analyte}",
            y="Predicted",
        )
        part = TEST if TEST in self._points else HELD_OUT
        self._regions.show(
            *(
                Line(_SHORT[item.model], *region.outline)
                for item in items
                if item.part == part
                and (region := joint_region(item.measured, item.predicted, item.groups))
            ),
            Points("ideal", [1.0], [0.0], colour=INK, marker="cross"),
            x=f"Slope (95 % joint regions, {part})",
            y="Intercept",
        )
        self._describe()

    def _chosen(self, replicates: bool) -> list[int]:
        if not self.plot.selected:
            return []
        numbers, at = self._points[HELD_OUT][0], self.plot.selected[1]
        chosen: list[int] = numbers[
            self._groups == self._groups[at] if replicates else [at]
        ].tolist()
        return chosen

    def _describe(self, _: Any = None) -> None:
        name, at = self.plot.selected or ("", 0)
        standard = bool(name) and name != TEST
        assets.set_visible(self._one, standard)
        assets.set_visible(self._all, standard and len(self._chosen(True)) > 1)
        if not name:
            self._text.value = "Click a point to identify it, or to leave it out."
            return
        number, measured, predicted = (column[at] for column in self._points[name])
        self._text.value = (
            f"{'Spectrum' if standard else 'Test spectrum'} <b>{number}</b>: "
            f"measured {measured:.4g}, predicted {predicted:.4g}."
        )


class PredictView:
    """The values of new spectra."""

    def __init__(self) -> None:
        self._text, self._table = note(), ResultTable().add_class("nmrw-predictions")
        self.box = assets.column(self._text, self._table, css_class="nmrw-fill")

    def show(
        self, prediction: Prediction | None, refusals: Sequence[str], shown: Sequence[str]
    ) -> None:
        """List the values, under every doubt that is not ``shown`` already."""
        warnings = [w for w in prediction.warnings if w not in shown] if prediction else []
        caption = "Load new spectra on the left, and their values appear here. The model stays."
        self._text.value = (
            "".join(map(error_html, refusals))
            + "".join(f"<p class='nmrw-warning'><b>Warning:</b> {escape(w)}</p>" for w in warnings)
            + f"<p class='nmrw-note'>{prediction._caption if prediction else caption}</p>"
        )
        header, rows = prediction._overview() if prediction else (None, None)
        self._table.value = pd.DataFrame(rows, columns=header) if prediction else None
