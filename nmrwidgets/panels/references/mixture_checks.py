"""The tabs that compare fits: blends of known composition, and one sample at two delays."""

from typing import Any

import ipywidgets
import numpy as np

from nmrwidgets.methods.references.blends import check_blends
from nmrwidgets.methods.references.delays import check_delays
from nmrwidgets.panels.references.check_page import CheckPage, Host, NotReady, Scene
from nmrwidgets.panels.references.chooser import Chooser
from nmrwidgets.widgets.xy_plot import GREY, Axis, Bars, Line, Points, XYPlot


class BlendsPage(CheckPage):
    """Predicted against prepared composition."""

    title, drawer_page = "Blends", "Mixtures"

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._component, self._plot = Chooser("Component", host._show_tab), XYPlot()
        basis = ipywidgets.Dropdown(
            options={"mol %": "mole", "weight %": "weight"}, description="Prepared in"
        )
        self.lay_out([self._component, self.form.option(basis, "prepared_basis")], [self._plot])

    def work(self, scene: Scene) -> Any:
        settings = scene.row.settings
        self._component.offer([row["name"] for row in settings["references"]])
        place, basis = self._component.place, settings["checks"]["prepared_basis"]
        known = [
            (fit, row["prepared_percent"][place] / 100, row["name"])
            for fit, row in zip(scene.fits, settings["mixtures"], strict=False)
            if row["prepared_percent"][place] is not None
        ]
        if len(known) < 3:
            raise NotReady(
                "Is the method accurate, and how little can it find? Load three or more blends as "
                "mixtures, enter their prepared composition under Mixtures, and press Fit."
            )
        fits, prepared, names = zip(*known, strict=True)
        check = check_blends(fits, prepared, component=self._component.value, basis=basis)
        ends, unit = np.array([0, 100 * max(prepared)]), "mol %" if basis == "mole" else "weight %"
        x, y, errors = (100 * part for part in (check.prepared, check.predicted, check.errors))
        self._plot.show(
            Line("ideal", ends, ends, colour=GREY, dashed=True),
            Line("regression", ends, check.slope * ends + 100 * check.intercept),
            Points("blends", x, y, errors=errors, labels=names),
            x=f"Prepared ({unit})",
            y=f"Predicted ({unit})",
        )
        return [check], check.to_frame


class DelaysPage(CheckPage):
    """Whether two delays give one composition."""

    title, drawer_page = "Two delays", "Mixtures"

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._pair = [Chooser("One delay", host._show_tab), Chooser("The other", host._show_tab, 1)]
        self._plot = XYPlot()
        self.lay_out(self._pair, [self._plot])

    def work(self, scene: Scene) -> Any:
        for chooser in self._pair:
            chooser.offer([row["name"] for row in scene.row.settings["mixtures"]])
        if len(scene.fits) < 2 or self._pair[0].place == self._pair[1].place:
            raise NotReady(
                "Do the references represent the components in the sample? Load the sample's "
                "spectra at two short delays as mixtures, press Fit, and choose both here."
            )
        fits = [scene.fits[chooser.place] for chooser in self._pair]
        check, names = check_delays(*fits), list(fits[0].mole_fractions.index)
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
        return [check], check.to_frame
