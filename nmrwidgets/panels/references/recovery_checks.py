"""The tabs that work on a recovery series: T1 and DECRA."""

from collections.abc import Sequence
from typing import Any

import ipywidgets
import numpy as np

from nmrwidgets.analyses.references.checks import DECRA, T1, Scene
from nmrwidgets.methods.references.reference import distinct_names
from nmrwidgets.panels.form import text_field
from nmrwidgets.panels.references.check_page import CheckPage, Host
from nmrwidgets.panels.references.chooser import Chooser
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.fields import format_ranges, parse_ranges
from nmrwidgets.widgets.plot import SpectrumPlot
from nmrwidgets.widgets.xy_plot import Axis, Line, Points, XYPlot


class _RecoveryPage(CheckPage):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._series = Chooser("Series", host._show_tab)
        self._range = self.form.option(
            text_field("Ranges (ppm)", "all"), "recovery_range", parse_ranges, format_ranges
        )
        self._spectra, self._plot = SpectrumPlot(tools=("range",)), XYPlot()
        self._spectra.observe(self._dragged, "ranges")
        self._ranges: tuple[Any, ...] = ()

    def _dragged(self, change: Any) -> None:
        if change.new != self._ranges:
            self._range.value = format_ranges(change.new)

    def choose(self, scene: Scene) -> list[int]:
        self._series.offer(distinct_names((data.name for data in scene.recoveries), "series"))
        self._ranges = tuple(map(tuple, scene.checks["recovery_range"]))
        self._spectra.ranges = self._ranges
        return [self._series.place]


class T1Page(_RecoveryPage):
    """T1 of a pure component, for the table of references."""

    title = T1

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._target = Chooser("Reference", lambda: None)
        self._use = assets.button("Enter this T1 for the reference", self._enter)
        self.lay_out(
            [self._series, self._range], [self._plot, self._spectra], [self._target, self._use]
        )

    def draw(self, scene: Scene, results: Sequence[Any]) -> None:
        fit, series = results[0], scene.recoveries[self._series.place]
        self._target.offer(scene.names("references"))
        self._use.disabled = not self._target.options
        delays, scale = np.linspace(0, fit.delays[-1], 400), 100 / fit.equilibrium
        self._plot.show(
            Points("measured", fit.delays, scale * fit.areas),
            Line("fit", delays, scale * fit.predict(delays)),
            x="Delay (s)",
            y="Area (% of relaxed)",
        )
        self._spectra.show_many(
            series.x, series.y.real, values=series.steps, label="delay (s)", unit=series.unit
        )

    def _enter(self) -> None:
        fit = self._results[0]
        self.host._set_t1(self._target.place, fit.t1, fit.standard_error)


class DecraPage(_RecoveryPage):
    """Components without references."""

    title = DECRA

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        options = {"as many as are seen": 0, **{str(count): count for count in range(1, 7)}}
        count = self.form.option(
            ipywidgets.Dropdown(options=options, description="Components"),
            "decra_components",
            lambda value: value or None,
            lambda value: value or 0,
        )
        self.lay_out([self._series, self._range, count], [self._spectra, self._plot])

    def draw(self, scene: Scene, results: Sequence[Any]) -> None:
        fit = results[0]
        self._spectra.show(*fit.spectra)
        values, used = fit.singular_values[:16], len(fit.spectra)
        numbers, values = 1 + np.arange(len(values)), values / values[0]
        self._plot.show(
            Points("components", numbers[:used], values[:used]),
            Points("left out", numbers[used:], values[used:]),
            x=Axis("Pattern", integer=True),
            y=Axis("Singular value", log=True),
        )
