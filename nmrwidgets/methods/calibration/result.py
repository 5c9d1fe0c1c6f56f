"""A calibration: its errors, its bands, and predictions from it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.display import html_report, text_report
from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.calibration import doubts
from nmrwidgets.methods.calibration.areas import Areas
from nmrwidgets.methods.calibration.axis import Block, onto_axis
from nmrwidgets.methods.calibration.folds import numbered
from nmrwidgets.methods.calibration.inputs import Standards, listed, require_values, value_table
from nmrwidgets.methods.calibration.linear import lines
from nmrwidgets.methods.calibration.novelty import Novelty
from nmrwidgets.methods.calibration.prediction import Prediction, figure
from nmrwidgets.methods.calibration.predictors import Model
from nmrwidgets.methods.calibration.ranking import rank
from nmrwidgets.methods.calibration.settings import MODELS, whole_number
from nmrwidgets.methods.calibration.statistics import Spread, errors, joint_region
from nmrwidgets.methods.calibration.validated import Validated

FITTED, HELD_OUT, PAPER, TEST = "calibration", "cross-validation", "paper's CV (optimistic)", "test"


@dataclass(frozen=True, eq=False)
class Comparison:
    """The predicted and measured values of one analyte, for one model and one set of spectra."""

    analyte: str
    model: str
    part: str
    measured: Array
    predicted: Array
    groups: Array


@dataclass(frozen=True, eq=False)
class Tested:
    """A test set, the chosen model's prediction, and the values from every model."""

    block: Block
    values: pd.DataFrame
    prediction: Prediction
    predicted: Mapping[tuple[str, str], Array]


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """What ``calibrate`` returns. All errors are in the units of the reference values."""

    _standards: Standards
    _models: Mapping[str, Mapping[str, Validated]]
    _test: Tested | None = None
    _novelties: dict[bytes, Novelty] = field(default_factory=dict)

    @property
    def analytes(self) -> tuple[str, ...]:
        """The names of the analytes."""
        return tuple(self._models)

    @property
    def model(self) -> str:
        """The kind of model that predicts. Any others are only for comparison."""
        return self._standards.settings.model

    @property
    def rmse(self) -> "pd.Series[float]":
        """The cross-validated error of each analyte: the one to expect for a new sample."""
        table = self._table
        chosen = table[(table["model"] == self.model) & (table["set"] == HELD_OUT)]
        return chosen.set_index("analyte")["RMSE"]

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the calibration."""
        found = list(self._doubts)
        for analyte in self.analytes:
            found += doubts.of_rivals(analyte, self._rows(analyte, HELD_OUT)["RMSE"], self.model)
            found += doubts.of_outliers(analyte, self._standards.numbers, self._outliers(analyte))
        if self._test:
            found += [f"Test set: {text}" for text in self._test.prediction.warnings]
        return tuple(found)

    def to_frame(self) -> pd.DataFrame:
        """Return RMSE, MAE, R² and the test of slope and intercept, by analyte, model and set."""
        return self._table.set_index(["analyte", "model", "set"])

    def baselines(self, count: int = 10) -> pd.DataFrame:
        """Return each analyte's best baselines, with the line from area to value."""
        standards, tables = self._standards, {}
        count = whole_number(count, "The number of baselines", 1, 100_000)
        for analyte in self.analytes:
            task = standards.task(analyte)
            best = rank(task.spectra, task.target, task.reach, top=count)[0]
            start, stop = np.sort(standards.x[best.pairs]).T
            slope, intercept = lines(standards.areas.table(best.pairs).T, task.target)
            columns = {"start": start, "stop": stop, "R²": best.scores}
            tables[analyte] = pd.DataFrame(
                columns | {"slope": slope, "intercept": intercept}, range(1, len(best) + 1)
            )
        return pd.concat(tables, names=["analyte", "rank"])

    def residuals(self) -> pd.DataFrame:
        """Return the measured and predicted value of each spectrum, numbered from 1."""
        tables = []
        for item in self._comparisons():
            if item.model == self.model and item.part != PAPER:
                tested = item.part == TEST
                numbers = np.arange(len(item.measured)) + 1 if tested else self._standards.numbers
                columns = {"analyte": item.analyte, "set": item.part, "spectrum": numbers}
                values = {"measured": item.measured, "predicted": item.predicted}
                tables.append(pd.DataFrame(columns | values))
        table = pd.concat(tables).set_index(["analyte", "set", "spectrum"])
        return table.assign(residual=table["predicted"] - table["measured"])

    def predict(self, spectra: Any, *, confidence: float = 0.95) -> Prediction:
        """Predict a ``Spectrum``, a ``SpectrumSeries`` or an array with a row for each spectrum.

        Raises:
            InputError: The axis does not cover the bands of the model, or is much coarser.
        """
        prediction = self._predict(Block.of(spectra, "The new spectra"), confidence)
        return replace(prediction, notes=(*prediction.notes, *self._doubts))

    def _predict(self, block: Block, confidence: float) -> Prediction:
        standards = self._standards
        models = {name: kinds[self.model].model for name, kinds in self._models.items()}
        areas, covered, note = self._aligned(block, list(models.values()))
        values, margins, beyond = {}, {}, {}
        for name, model in models.items():
            value, known = model.predict(areas), standards.values[name]
            values[name], margins[name] = value, self._spread(name).half_width(value, confidence)
            slack = self.rmse[name]
            beyond[name] = (value < known.min() - slack) | (value > known.max() + slack)
        bands = self._reads(list(models.values()))
        distance = np.max(
            [self._novelty(points).ratio(areas.spectra) for points in (covered, bands)], axis=0
        )
        index = pd.Index(block.labels, name="spectrum")
        return Prediction(
            values=pd.DataFrame(values, index),
            margins=pd.DataFrame(margins, index),
            out_of_range=pd.DataFrame(beyond, index),
            distance=pd.Series(distance, index),
            confidence=float(confidence),
            notes=tuple(filter(None, (block.note, note, *doubts.of_scale(standards.block, block)))),
        )

    def with_test(self, spectra: Any, values: Any) -> "Calibration":
        """Return the same calibration with its errors on a test set, which changes no model.

        Columns of ``values`` are matched by name, or by position if they have no names.
        """
        block = Block.of(spectra, "The test spectra")
        table = self._by_analyte(value_table(values, block))
        require_values(table)
        prediction, predicted = self._predict(block, 0.95), {}
        for analyte in map(str, table):
            for kind, entry in self._models[analyte].items():
                try:
                    areas = self._aligned(block, [entry.model])[0]
                except InputError:  # a comparison may read more of the axis than the chosen model
                    continue
                predicted[analyte, kind] = entry.model.predict(areas)
        known = self._standards
        if len(again := doubts.repeated(block.y, known.block.y[known.values.index])):
            note = (
                f"spectrum {listed(again + 1)} also stands in the calibration set, so the test "
                "is not independent."
            )
            prediction = replace(prediction, notes=(*prediction.notes, note))
        return replace(self, _test=Tested(block, table, prediction, predicted))

    def __repr__(self) -> str:
        return text_report(self._caption, [self._overview()], self._descriptions(), self.warnings)

    def _repr_html_(self) -> str:
        return html_report(self._caption, [self._overview()], self._descriptions(), self.warnings)

    @property
    def _caption(self) -> str:
        standards = self._standards
        folds = min(standards.settings.folds, standards.groups.max() + 1)
        together = standards.groups.max() + 1 < len(standards.groups)
        replicates = " and keeps replicates together" if together else ""
        return (
            f"{MODELS[self.model]}, from {standards.summary}. The {folds}-fold cross-validation "
            f"makes every choice anew in each fold{replicates}. "
            f"{standards.window.note} {standards.block.note}"
        ).strip()

    def _descriptions(self) -> list[str]:
        return [
            f"{name}: {kinds[self.model].model.description}."
            for name, kinds in self._models.items()
        ]

    def _overview(self) -> tuple[list[str], list[list[str]]]:
        table = self._table
        parts = [part for part in (HELD_OUT, TEST, FITTED, PAPER) if part in set(table["set"])]
        rows = []
        for (analyte, kind), sets in table.groupby(["analyte", "model"], sort=False):
            rmse = dict(zip(sets["set"], map(figure, sets["RMSE"]), strict=True))
            rows.append([str(analyte), MODELS[str(kind)], *(rmse.get(part, "") for part in parts)])
        return ["analyte", "RMSE of", *parts], rows

    @cached_property
    def _doubts(self) -> tuple[str, ...]:
        """The warnings that every prediction inherits."""
        found = list(doubts.of_design(self._standards))
        for analyte in self.analytes:
            found += doubts.of_fit(analyte, self._rows(analyte, HELD_OUT)["R²"][self.model])
            if self._test and analyte in self._test.values:
                found += doubts.of_bias(analyte, self._rows(analyte, TEST), self.model)
                found += doubts.of_coverage(self._test.values[analyte], self._test.prediction)
        return tuple(found)

    def _rows(self, analyte: str, part: str) -> pd.DataFrame:
        table = self._table
        return table[(table["analyte"] == analyte) & (table["set"] == part)].set_index("model")

    @cached_property
    def _table(self) -> pd.DataFrame:
        rows = []
        for item in self._comparisons():
            region = joint_region(item.measured, item.predicted, item.groups)
            line = (region.slope, region.intercept, region.p_value) if region else (np.nan,) * 3
            rows.append(
                {"analyte": item.analyte, "model": item.model, "set": item.part}
                | errors(item.measured, item.predicted)
                | dict(zip(("slope", "intercept", "EJCR p"), line, strict=True))
            )
        return pd.DataFrame(rows)

    def _comparisons(self) -> Iterator[Comparison]:
        standards, test = self._standards, self._test
        for analyte, kinds in self._models.items():
            measured = standards.values[analyte].to_numpy()
            for kind, entry in kinds.items():
                fitted = entry.model.predict(standards.areas)
                for part, values in {
                    FITTED: fitted,
                    HELD_OUT: entry.held_out,
                    PAPER: entry.paper,
                }.items():
                    if values is not None:
                        yield Comparison(analyte, kind, part, measured, values, standards.groups)
                if test and (analyte, kind) in test.predicted:
                    known, groups = test.values[analyte], numbered(test.values.to_numpy())
                    if standards.settings.groups == "none":
                        groups = np.arange(len(known))
                    values = test.predicted[analyte, kind]
                    yield Comparison(analyte, kind, TEST, known.to_numpy(), values, groups)

    def _by_analyte(self, table: pd.DataFrame) -> pd.DataFrame:
        unnamed = [f"analyte {number + 1}" for number in range(len(self.analytes))]
        if list(table) == unnamed:
            return table.set_axis(list(self.analytes), axis=1)
        positional = len(table.columns) != len(unnamed) and "analyte 1" in table
        if positional or not set(table) <= set(self.analytes):
            raise InputError(
                f"The test values have {len(table.columns)} columns ({listed(table)}), which do "
                f"not match the {len(unnamed)} of the calibration ({listed(self.analytes)})."
            )
        return table

    def _reads(self, models: Sequence[Model]) -> Array:
        points = self._standards.spectra.shape[1]
        read: Array = np.any([model.reads(points) for model in models], axis=0)
        return read

    def _aligned(self, block: Block, models: Sequence[Model]) -> tuple[Areas, Array, str]:
        known, window = self._standards.block, self._standards.window
        needed = np.zeros(known.y.shape[1], bool)
        needed[window.indices[self._reads(models)]] = True
        values, covered, note = onto_axis(block, known, needed)
        return Areas(window.apply(values)), np.asarray(covered[window.indices].all(axis=1)), note

    def _spread(self, analyte: str) -> Spread:
        task = self._standards.task(analyte)
        return Spread(task.target, self._models[analyte][self.model].held_out, task.groups)

    def _outliers(self, analyte: str) -> Array:
        measured = self._standards.values[analyte].to_numpy()
        return self._spread(analyte).outliers(measured, self._models[analyte][self.model].held_out)

    def _novelty(self, points: Array) -> Novelty:
        if (key := points.tobytes()) not in self._novelties:
            known = self._standards
            self._novelties[key] = Novelty(known.spectra, known.groups, points, known.window.reach)
        return self._novelties[key]
