"""The tabs above the tables: the spectra, the composition and the checks."""

from typing import Any

import anywidget
import ipywidgets

from nmrwidgets.analyses.references.checks import Scene
from nmrwidgets.methods.references.study import MIXTURE, REFERENCE, spectra_in
from nmrwidgets.panels.references import views
from nmrwidgets.panels.references.check_page import CheckPage, Host
from nmrwidgets.panels.references.cp_check import CPPage
from nmrwidgets.panels.references.mixture_checks import BlendsPage, DelaysPage
from nmrwidgets.panels.references.recovery_checks import DecraPage, T1Page
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.plot import SpectrumPlot
from nmrwidgets.widgets.toggle import ModeToggle
from nmrwidgets.widgets.xy_plot import XYPlot

SPECTRA, COMPOSITION = "Spectra", "Composition"
_CHECKS = {page.title: page for page in (BlendsPage, DelaysPage, T1Page, CPPage, DecraPage)}


class _Style(anywidget.AnyWidget):
    _esm = "export default { render() {} }"
    _css = """
    .nmrw-mar.nmrw-fill.widget-box { gap: 4px; overflow: visible; }
    .nmrw-mar .nmrw-toggle { max-width: none; }
    .nmrw-stage:has(.nmrw-mar) .nmrw-figure b { font-size: 23px; }
    .nmrw-mar .nmrw-toggle .jupyter-button { padding: 0 12px; }
    .nmrw-mar > .nmrw-row > :first-child { margin-right: auto; }
    .nmrw-mar .widget-checkbox { width: auto; }
    .nmrw-mar .widget-checkbox > .widget-label { display: none; }
    .nmrw-mar.nmrw-mar :is(.nmrw-plot, .nmrw-fill).widget-box { min-height: 0; min-width: 0; }
    .nmrw-check > .nmrw-settings.widget-box { flex-basis: 420px; padding: 4px 12px 0 0; border: 0; }
    .nmrw-wide-check > .nmrw-settings.widget-box { flex-basis: 480px; }
    .nmrw-check-report .widget-html-content { display: grid; gap: 4px; line-height: 1.35; }
    .nmrw-mixtures > .nmrw-editable.widget-box { flex-direction: row; gap: 12px; }
    .nmrw-mixtures .nmrw-editable-buttons { flex-direction: column; align-items: flex-start; }
    .nmrw-check-report p { margin: 0; }
    .nmrw-table.nmrw-check-report :is(th, td) { padding-right: 10px; white-space: nowrap; }
    """


class Stage:
    """Draws only the tab that is open. A check's page is built when it is first opened."""

    def __init__(self, host: Host) -> None:
        self._host, self._checks = host, dict[str, CheckPage]()
        self.tabs = ModeToggle([SPECTRA, COMPOSITION, *_CHECKS])
        self.plot = SpectrumPlot(tools=("range",), on_marker=lambda *_: host._show_tab())
        self._chart = XYPlot()
        self._stacked = ipywidgets.Checkbox(True, description="Stack the components", indent=False)
        self._basis = ModeToggle(["mol %", "weight %"])
        for control in (self.tabs, self._stacked, self._basis):
            control.observe(lambda _: host._show_tab(), "value")
        self._fixed = [
            assets.row(self.tabs, self._stacked, self._basis),
            _Style(layout={"display": "none"}),
        ]
        self.box = assets.column(*self._fixed, self.plot, css_class="nmrw-fill").add_class(
            "nmrw-mar"
        )

    @property
    def check(self) -> CheckPage | None:
        """The check whose tab is open, if one is."""
        title = self.tabs.value
        if title in _CHECKS and title not in self._checks:
            self._checks[title] = _CHECKS[title](self._host)
        return self._checks.get(title)

    def show(self, scene: Scene) -> None:
        """Draw the open tab."""
        names, check = [row["name"] for row in scene.row.settings["mixtures"]], self.check
        page: Any = self.plot
        if check:
            check.show(scene)
            page = check.box
        elif self.tabs.value == COMPOSITION:
            views.show_composition(self._chart, scene.fits, names, self._basis.value)
            page = self._chart
        elif scene.fits:
            fit, name = scene.fits[scene.shown], names[scene.shown]
            views.show_spectra(self.plot, fit, name, stacked=self._stacked.value)
        else:
            mixture = spectra_in(scene.row.inputs, MIXTURE)[scene.shown :][:1]
            self.plot.markers = ()
            self.plot.show(*mixture, *spectra_in(scene.row.inputs, REFERENCE))
        assets.set_visible(self._stacked, page is self.plot and scene.fits)
        assets.set_visible(self._basis, page is self._chart)
        assets.show_only(page, self.box.children[len(self._fixed) :])
        if page not in self.box.children:
            self.box.children = [*self.box.children, page]
