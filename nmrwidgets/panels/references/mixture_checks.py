"""The tabs that compare fits: blends of known composition, and one sample at two delays."""

from collections.abc import Sequence
from typing import Any

import ipywidgets
import numpy as np

from nmrwidgets.analyses.references.checks import BLENDS, DELAYS, Scene
from nmrwidgets.panels.references.check_page import CheckPage, Host
from nmrwidgets.panels.references.chooser import Chooser
from nmrwidgets.widgets.xy_plot import GREY, Axis, Bars, Line, Points, XYPlot


class BlendsPage(CheckPage):
    """Predicted against prepared composition."""

    title, drawer_page = BLENDS, "Mixtures"

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._component, self._plot = Chooser("Component", host._show_tab), XYPlot()
        basis = ipywidgets.Dropdown(
            options={"mol %": "mole", "weight %": "weight"}, description="Prepared in"
        )
        self.lay_out([self._component, self.form.option(basis, "prepared_basis")], [self._plot])

    def choose(self, scene: Scene) -> list[int]:
        self._component.offer(scene.names("references"))
        return [self._component.place]

    def draw(self, scene: Scene, results: Sequence[Any]) -> None:
        check, basis = results[0], scene.checks["prepared_basis"]
        names = [scene.names("mixtures")[at] for at in scene.prepared(self._component.place)]
        ends = np.array([0, 100 * max(check.prepared)])
        unit = "mol %" if basis == "mole" else "weight %"
        x, y, errors = (100 * part for part in (check.prepared, check.predicted, check.errors))
        self._plot.show(
            Line("ideal", ends, ends, colour=GREY, dashed=True),
            Line("regression", ends, check.slope * ends + 100 * check.intercept),
            Points("blends", x, y, errors=errors, labels=names),
            x=f"Prepared ({unit})",
            y=f"Predicted ({unit})",
        )


class DelaysPage(CheckPage):
    """Whether two delays give one composition."""

    title, drawer_page = DELAYS, "Mixtures"

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._pair = [Chooser("One delay", host._show_tab), Chooser("The other", host._show_tab, 1)]
        self._plot = XYPlot()
        self.lay_out(self._pair, [self._plot])

    def choose(self, scene: Scene) -> list[int]:
        for chooser in self._pair:
            chooser.offer(scene.names("mixtures"))
        return [chooser.place for chooser in self._pair]

    def draw(self, scene: Scene, results: Sequence[Any]) -> None:
        fits = [scene.fits[chooser.place] for chooser in self._pair]
        names = list(fits[0].mole_fractions.index)
        self._plot.show(
            *(
                Bars(
                    chooser.value,
                    np.arange(len(names)),
                    100 * fit.mole_fractions,
                    errors=100 * fit.standard_errors,
                )
                for chooser, fit in zip(self._pair, fits, strict=True)
            ),
            x=Axis(categories=names),
            y=Axis("mol %", limits=(0, None)),
        )
