"""Draws a row: the answer, the views of one analyte, and the tables."""

from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets
import pandas as pd

from nmrwidgets.analyses.calibration import job
from nmrwidgets.analyses.calibration.adapter import statement_of
from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.calibration.axis import Block
from nmrwidgets.methods.calibration.inputs import Standards, listed
from nmrwidgets.methods.calibration.prediction import Prediction
from nmrwidgets.methods.calibration.result import Calibration
from nmrwidgets.methods.calibration.settings import Settings
from nmrwidgets.methods.calibration.survey import Survey
from nmrwidgets.panels.calibration import tables
from nmrwidgets.panels.calibration.views import BandPlot, FitView, MapView, PredictView, Style
from nmrwidgets.panels.frame import Frame
from nmrwidgets.records.history import Row
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.table import ResultTable
from nmrwidgets.widgets.toggle import ModeToggle

_WELCOME = (
    "Load spectra of known samples and a table of their concentrations, on the left, and press "
    "Calibrate. IR, NIR, Raman and NMR all work, and a test set is optional. To predict from a "
    "saved model, press Open analysis. No data at hand? Press Load example."
)
_BANDS, _MAP, _FIT, _PREDICT = "Bands", "R² map", "Predicted against measured", "Predict"


class Stage:
    """The widgets right of the settings. A view is drawn only when it is looked at."""

    def __init__(
        self,
        frame: Frame,
        leave_out: Callable[[Sequence[int]], None],
        set_ranges: Callable[[Sequence[Sequence[float]]], None],
    ) -> None:
        self._frame, self._quiet = frame, False
        self._result: Calibration | None = None
        self._prediction: Prediction | None = None
        self._surveyed: Standards | None = None
        self._surveys: dict[str, Survey] = {}
        self._baselines: pd.DataFrame | None = None
        self.bands, self.map, self.fit = BandPlot(tools=("range",)), MapView(), FitView(leave_out)
        self._predict = PredictView()
        self._views = {
            _BANDS: self.bands,
            _MAP: self.map.box,
            _FIT: self.fit.box,
            _PREDICT: self._predict.box,
        }
        self.view = ModeToggle(list(self._views))
        self.analyte = ipywidgets.Dropdown(description="Analyte")
        self._bar = assets.row(self.view, self.analyte).add_class("nmrw-views")
        style = Style(layout={"display": "none"})
        self.box = assets.column(style, self._bar, *self._views.values(), css_class="nmrw-fill")
        self.pages = {"Baselines": ResultTable(), "Choices": ResultTable()}
        self.view.observe(self._turn, "value")
        self.analyte.observe(self._turn, "value")
        self.bands.observe(lambda change: None if self._quiet else set_ranges(change.new), "ranges")

    def predictions(self) -> pd.DataFrame:
        """Return the table of the Predict view, with every digit."""
        if self._prediction is None:
            raise InputError("Load spectra to predict first.")
        return self._prediction.to_frame()

    def show(self, row: Row, result: Calibration | None) -> str:
        """Draw a row, and return a line about its standards. A fault in them is raised."""
        self._result, self._prediction, self._quiet = result, None, True
        try:
            self.bands.ranges = tuple(map(tuple, row.settings["ranges"]))
            if result and tuple(self.analyte.options) != result.analytes:
                self.analyte.options = result.analytes
                self.analyte.value = result.analytes[0]
        finally:
            self._quiet = False
        self._turn()
        if result is None:
            return self._show_unfitted(row)
        self._show_fitted(row, result)
        return _summary(row, result._standards)

    def _show_unfitted(self, row: Row) -> str:
        for page in self.pages.values():
            page.value = None
        self.bands.show_fit([1.0, 0.0], {}, unit="")
        if spectra := job.having(row.inputs, job.CALIBRATION):
            block = Block.of(spectra, "The calibration spectra")
            self.bands.show_many(block.axis, block.y, unit=block.unit)
        if missing := job.lacking(row):
            started = row.inputs or row.settings["values"]
            self._frame.answer.hint(
                "Which bands predict each analyte?", missing if started else _WELCOME
            )
            return ""
        *given, options = job.arguments(row)
        standards = Standards.of(given[0], given[1], Settings(**options))
        self._frame.answer.hint(
            "Not calibrated yet. Press Calibrate.",
            f"{standards.summary}, with values of {listed(standards.values)}. "
            f"{standards.window.note} {standards.block.note} "
            f"{job.pairing_of(row, job.CALIBRATION).doubt}",
        )
        return _summary(row, standards)

    def _show_fitted(self, row: Row, result: Calibration) -> None:
        statement = statement_of(row, result)
        unknown = job.having(row.inputs, job.NEW) + job.having(row.inputs, job.TEST)
        self._prediction, refusals = job.predicted(result, unknown)
        self._predict.show(self._prediction, refusals, statement.warnings)
        self._frame.answer.state(statement)

    def _turn(self, _: Any = None) -> None:
        if self._quiet:
            return
        result, analyte = self._result, self.analyte.value
        view = self.view.value if result else _BANDS
        assets.set_visible(self._bar, result)
        assets.show_only(self._views.get(view), self._views.values())
        if result is None:
            return
        if self._surveyed is not result._standards:
            self._surveyed, self._surveys = result._standards, {}
            self._baselines = result.baselines()
        if view == _FIT:
            self.fit.show(result, analyte)
        elif view != _PREDICT:
            if analyte not in self._surveys:
                self._surveys[analyte] = Survey.of(result._standards, analyte)
            draw = self.bands.show_bands if view == _BANDS else self.map.show
            draw(self._surveys[analyte], analyte)
        assert self._baselines is not None
        self._frame.table.value = tables.comparison(result, analyte)
        self.pages["Baselines"].value = self._baselines.loc[analyte]
        self.pages["Choices"].value = tables.choices(result, analyte)


def _summary(row: Row, standards: Standards) -> str:
    return f"{standards.summary}; values paired {job.pairing_of(row, job.CALIBRATION).how}"
