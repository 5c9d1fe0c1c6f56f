"""Calibration by IRCB, behind the interface that all methods share."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from nmrwidgets.analyses.calibration import job
from nmrwidgets.analyses.calibration.job import CALIBRATION, NEW, TEST
from nmrwidgets.analyses.method import Data, Method, Quantity, Record, Statement, Table
from nmrwidgets.analyses.script import Script
from nmrwidgets.core.display import with_error
from nmrwidgets.core.errors import InputError
from nmrwidgets.examples.marking import is_simulated
from nmrwidgets.fitting.progress import Progress
from nmrwidgets.methods.calibration import record as records
from nmrwidgets.methods.calibration import settings as options
from nmrwidgets.methods.calibration.axis import Block
from nmrwidgets.methods.calibration.prediction import Prediction, figure
from nmrwidgets.methods.calibration.result import HELD_OUT, Calibration
from nmrwidgets.records.charts import FIT, GREY, Chart, Mark, spectrum_chart
from nmrwidgets.records.history import Row

_MOST_IN_LARGE_TYPE, _MOST_CURVES = 3, 12


def with_any_test(row: Row, calibration: Calibration) -> Calibration:
    """Add the row's test set. A faulty one costs no model; ``statement_of`` says what is wrong."""
    try:
        return job.tested(
            row, replace(calibration, _test=None) if calibration._test else calibration
        )
    except InputError:
        return replace(calibration, _test=None)


def statement_of(row: Row, result: Calibration) -> Statement:
    """Return how good the calibration is."""
    warnings, figures = job.warnings_of(row, result), {}
    if result._test is None:
        try:
            job.tested(row, result)
        except InputError as error:
            warnings.insert(0, f"The test set was not used. {error}")
    for name, sets in records.errors_of(result).items():
        tested = f" (test {figure(sets[TEST])})" if TEST in sets else ""
        figures[f"RMSE, {name}{tested}"] = figure(sets[HELD_OUT])
    simulated = " The data are simulated." * any(map(is_simulated, dict(row.inputs)))
    caption = f"Cross-validated RMSE, in the units of the values. {result._caption}{simulated}"
    return Statement(figures, caption, warnings)


def _predicted(row: Row, result: Calibration) -> tuple[Prediction | None, list[str]]:
    prediction, refusals = job.predicted(result, job.having(row.inputs, NEW))
    doubt = [job.pairing_of(row, CALIBRATION).doubt] if prediction else []
    return prediction, [
        *refusals,
        *filter(None, doubt),
        *(prediction.warnings if prediction else ()),
    ]


def _errors(record: Record) -> list[Quantity]:
    return [
        Quantity("", f"RMSE of {part}", analyte, value)
        for analyte, sets in record["rmse"].items()
        for part, value in sets.items()
    ]


def _values(table: Any, quantity: str) -> list[Quantity]:
    columns = (table[name] for name in ("spectrum", "analyte", "value", "low", "high"))
    return [
        Quantity(str(sample), quantity, str(analyte), value, np.nan, low, high)
        for sample, analyte, value, low, high in zip(*columns, strict=True)
    ]


def _rounded(cell: Any) -> str:
    return f"{cell:.6g}" if isinstance(cell, float) else str(cell)


def _paired(row: Row) -> list[list[str]]:
    lines = []
    for role in (CALIBRATION, TEST):
        if job.having(row.inputs, role) and (table := job.table_of(row.settings, role)) is not None:
            with suppress(InputError):
                lines.append([role, table.file, job.pairing_of(row, role).how])
    return lines


class _Calibration(Method):
    name = options.METHOD
    title = "Calibration by IRCB"
    citation = (
        "M. Glace, R. S. Moazeni-Pourasil, D. W. Cook and T. D. Roper, “Iterative Regression of "
        "Corrective Baselines (IRCB): A New Model for Quantitative Spectroscopy”, J. Chem. Inf. "
        "Model. 2024, 64, 5006–5015. doi:10.1021/acs.jcim.4c00359"
    )
    sample_role = NEW

    def compute(self, row: Row, progress: Progress) -> Calibration:
        return with_any_test(row, job.compute(row, progress))

    def record(self, row: Row, result: Calibration) -> tuple[Record, str]:
        return job.record_for(row, result)

    def revive(self, row: Row, record: Record) -> Calibration:
        return with_any_test(row, job.revive(row, record))

    def columns(self, record: Record) -> Mapping[str, Any]:
        return records.columns_of(record)

    def completed(
        self, row: Row, progress: Progress, earlier: tuple[Row, Any] | None = None
    ) -> tuple[Row, Any]:
        if not (earlier and earlier[0].result and job.same_model(earlier[0], row)):
            return super().completed(row, progress)
        tests = [
            (job.having(each.inputs, TEST), each.settings["values"]) for each in (row, earlier[0])
        ]
        result = earlier[1] if tests[0] == tests[1] else with_any_test(row, earlier[1])
        record, summary = job.record_for(row, result, earlier[0].result["models"])
        return replace(row, result=record, summary=summary), result

    def inputs(self, row: Row) -> dict[str, Any]:
        found = super().inputs(row)
        for role in (CALIBRATION, TEST):
            if role in found and job.table_of(row.settings, role) is not None:
                with suppress(InputError):
                    found[f"{role} values"] = job.paired(row, role)[1]
        return found

    def settings(self, row: Row) -> dict[str, Any]:
        tables = {
            role: {key: item for key, item in table.items() if key != "cells"}
            for role, table in row.settings["values"].items()
        }
        return {**row.settings, "values": tables}

    def warnings(self, row: Row, result: Calibration) -> Sequence[str]:
        if job.having(row.inputs, NEW):  # a prediction carries those of the model that concern it
            return _predicted(row, result)[1]
        return statement_of(row, result).warnings

    def quantities(self, row: Row, result: Calibration) -> list[Quantity]:
        assert row.result is not None
        if "predictions" in row.result:
            return _values(row.result["predictions"], "prediction")
        return _errors(row.result)

    def details(self, row: Row, result: Calibration) -> list[Quantity]:
        assert row.result is not None
        found = _errors(row.result) if "predictions" in row.result else []
        for (analyte, part, number), line in result.residuals().iterrows():  # type: ignore[misc]
            sample = f"spectrum {number}"  # type: ignore[has-type]
            found.append(Quantity(sample, f"value in {part}", analyte, line["predicted"]))  # type: ignore[has-type]
        return found

    def statements(self, row: Row, result: Calibration) -> list[Statement]:
        prediction, warnings = _predicted(row, result)
        model = statement_of(row, result)
        if prediction is None:
            return [replace(model, warnings=[*warnings, *model.warnings])]
        model = replace(model, warnings=[text for text in model.warnings if text not in warnings])
        if (count := len(prediction.values)) > _MOST_IN_LARGE_TYPE:
            caption = "Their values are in the table below."
            return [Statement({"spectra predicted": str(count)}, caption, warnings), model]
        found = []
        for at, label in enumerate(prediction.values.index):
            values, margins = prediction.values.iloc[at], prediction.margins.iloc[at]
            figures = {
                str(name): with_error(values[name], margins[name], most=15) for name in values.index
            }
            found.append(Statement(figures, f"In {label}. {prediction._caption}", warnings))
        return [*found, model]

    def tables(self, row: Row, result: Calibration) -> list[Table]:
        found = []
        if prediction := _predicted(row, result)[0]:
            found.append(Table(f"Predictions. {prediction._caption}", *prediction._overview()))
        models = [text.removesuffix(".").split(": ", 1) for text in result._descriptions()]
        best = result.baselines(3).reset_index()
        return [
            *found,
            Table("Errors of the calibration", *result._overview()),
            Table("Models", ["analyte", "model"], models),
            Table("Best baselines", list(best.columns), best.map(_rounded).to_numpy().tolist()),
            Table("Reference values", ["set", "table", "paired with the spectra"], _paired(row)),
        ]

    def charts(self, row: Row, result: Calibration) -> list[Chart]:
        known, residuals = result._standards.block, result.residuals().reset_index()
        marks = [
            Mark("standards", known.axis, y, colour=GREY)
            for y in known.y[:: -(-len(known.y) // _MOST_CURVES)]
        ]
        for data in job.having(row.inputs, NEW)[:_MOST_CURVES]:
            block = Block.of(data, "The new spectra")
            marks += [Mark("new", block.axis, y, colour=FIT) for y in block.y[:_MOST_CURVES]]
        found = [spectrum_chart("Some of the spectra", marks, known.unit)]
        for analyte, lines in residuals.groupby("analyte", sort=False):
            ends = [lines["measured"].min(), lines["measured"].max()]
            marks = [Mark("ideal", ends, ends, kind="dashed", colour=GREY)]
            for part in (HELD_OUT, TEST):
                if len(some := lines[lines["set"] == part]):
                    marks.append(Mark(part, some["measured"], some["predicted"], kind="points"))
            title = f"{analyte}: predicted against measured"
            found.append(Chart(title, marks, x="Measured", y="Predicted"))
        return found

    def write_script(self, row: Row, result: Calibration, script: Script) -> None:
        def spectra(role: str) -> str:
            plain = job.paired(row, role)[0] if role != NEW else None
            if isinstance(plain, np.ndarray):
                return f"{script.one(role)}.y"
            return (
                script.one(role) if len(job.having(row.inputs, role)) == 1 else script.every(role)
            )

        script.assign("spectra", spectra(CALIBRATION))
        script.assign("values", script.table(f"{CALIBRATION} values"))
        given = script.changed(job.arguments(row)[2], options.Settings().options())
        script.assign("result", script.call("nw.calibrate", "spectra", "values", **given))
        if result._test:
            test = spectra(TEST), script.table(f"{TEST} values")
            script.assign("result", script.call("result.with_test", *test))
        new = job.having(row.inputs, NEW)
        if usable := [at for at, data in enumerate(new) if job.predicted(result, [data])[0]]:
            calls = [script.call("result.predict", script.one(NEW, at)) for at in usable]
            script.assign("predictions", script.listed(calls))
            script.ending = 'print(result, *predictions, sep="\\n\\n")'

    def routine(self, row: Row, result: Calibration | None) -> tuple[Row, list[str]]:
        if result is None:
            raise InputError("There is no model yet. Calibrate first.")
        return row, []

    def with_sample(self, row: Row, sample: Data) -> Row:
        return replace(row, inputs=(*(i for i in row.inputs if i[1] != NEW), (sample, NEW)))

    def refusal(self, row: Row, result: Calibration) -> str:
        assert row.result is not None
        return "" if "predictions" in row.result else " ".join(_predicted(row, result)[1])


METHOD = _Calibration()
