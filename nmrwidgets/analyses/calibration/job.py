"""From a row of the history to a calibration and back. The commands use this too."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.fitting.progress import Progress, silent
from nmrwidgets.io.tables.values import ValueTable
from nmrwidgets.methods.calibration import record as records
from nmrwidgets.methods.calibration.axis import Block
from nmrwidgets.methods.calibration.fit import calibrate
from nmrwidgets.methods.calibration.inputs import listed, value_table
from nmrwidgets.methods.calibration.pairing import Pairing, pair
from nmrwidgets.methods.calibration.prediction import Prediction
from nmrwidgets.methods.calibration.result import Calibration
from nmrwidgets.methods.calibration.settings import METHOD, Settings
from nmrwidgets.records import analysis_file
from nmrwidgets.records.history import History, Inputs, Row

CALIBRATION, TEST, NEW = ROLES = ("calibration", "test", "new")
BY_NAME = "names"
"""As ``groups``: replicates are the rows that have the same name in the table of values."""

_NO_AXIS = "(no axis)"

Data = Spectrum | SpectrumSeries


def having(inputs: Inputs, role: str) -> list[Data]:
    """Return the data in a role."""
    return [data for data, its in inputs if its == role]


def count_in(inputs: Inputs, role: str) -> int:
    """Return the number of spectra in a role."""
    return sum(len(np.atleast_2d(data.y)) for data in having(inputs, role))


def table_of(settings: Mapping[str, Any], role: str) -> ValueTable | None:
    """Return the reference values of a role."""
    stored = settings["values"].get(role)
    return None if stored is None else ValueTable(**stored)


def with_table(settings: Mapping[str, Any], role: str, table: ValueTable | None) -> dict[str, Any]:
    """Return the settings with other reference values for a role."""
    others = {its: stored for its, stored in settings["values"].items() if its != role}
    return {**settings, "values": others | ({} if table is None else {role: asdict(table)})}


def checked(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return a row's settings in full: the options of ``calibrate``, and the tables of values."""
    rest = {name: value for name, value in options.items() if name != "values"}
    by_name = isinstance(rest.get("groups"), str) and rest["groups"] == BY_NAME
    named = {"groups": rest.pop("groups")} if by_name else {}
    return Settings(**rest).options() | named | {"values": dict(options.get("values", {}))}


def given(spectra: Any, values: Any, role: str) -> tuple[Inputs, ValueTable | None]:
    """Turn the arguments of ``calibrate`` into what a row holds."""
    if spectra is None:
        if values is not None:
            raise InputError(f"There are {role} values, but no {role} spectra.")
        return (), None
    block = Block.of(spectra, f"{role} spectra")
    table = None if values is None else ValueTable.of(value_table(values, block), f"{role} values")
    return _inputs(block, role), table


def lacking(row: Row) -> str:
    """Say what has to be loaded before calibrating, if anything."""
    if not having(row.inputs, CALIBRATION):
        return "Load the calibration spectra, or give loaded spectra the role “calibration”."
    if table_of(row.settings, CALIBRATION) is None:
        return (
            f"Load the reference values of the {count_in(row.inputs, CALIBRATION)} calibration "
            "spectra: a table with a row for each spectrum and a column for each analyte."
        )
    return ""


def arguments(row: Row) -> tuple[Any, pd.DataFrame, dict[str, Any]]:
    """Return the spectra, the values and the options for ``calibrate``."""
    if missing := lacking(row):
        raise InputError(missing)
    spectra, values, labels = paired(row, CALIBRATION)
    options = {name: value for name, value in row.settings.items() if name != "values"}
    if options["groups"] == BY_NAME:
        if not labels:
            raise InputError("Replicates cannot go by name: the table of values has no names.")
        options["groups"] = labels
    return spectra, values, options


def compute(row: Row, progress: Progress = silent) -> Calibration:
    """Calibrate, without the test set."""
    spectra, values, options = arguments(row)
    return calibrate(spectra, values, **options, progress=progress)


def revive(row: Row, record: Mapping[str, Any]) -> Calibration:
    """Rebuild a calibration without fitting, and without the test set."""
    return records.from_record(*arguments(row), record)


def tested(row: Row, calibration: Calibration) -> Calibration:
    """Add the row's test set, if it has both spectra and values."""
    if not having(row.inputs, TEST) or table_of(row.settings, TEST) is None:
        return calibration
    return calibration.with_test(*paired(row, TEST)[:2])


def same_model(first: Row, second: Row) -> bool:
    """Whether two rows differ only in what is tested or predicted."""
    mine, theirs = (
        (having(row.inputs, CALIBRATION), with_table(row.settings, TEST, None))
        for row in (first, second)
    )
    return mine == theirs


def predicted(
    calibration: Calibration, items: Sequence[Data], confidence: float = 0.95
) -> tuple[Prediction | None, list[str]]:
    """Predict several files in one table. Return it, and why any file was refused."""
    parts, refusals = [], []
    for data in items:
        try:
            part = calibration.predict(_plain([data]), confidence=confidence)
        except InputError as error:
            refusals.append(str(error))
            continue
        prefix = f"{data.name}: " if isinstance(data, SpectrumSeries) and data.name else ""
        parts.append((part, [prefix + label for label in part.values.index]))
    if not parts:
        return None, refusals
    index = pd.Index([label for _, labels in parts for label in labels], name="spectrum")
    joined: dict[str, Any] = {
        name: pd.concat([getattr(part, name) for part, _ in parts]).set_axis(index)
        for name in ("values", "margins", "out_of_range", "distance")
    }
    notes = tuple(dict.fromkeys(note for part, _ in parts for note in part.notes))
    return replace(parts[0][0], **joined, notes=notes), refusals


def record_for(
    row: Row, calibration: Calibration, models: Mapping[str, Any] | None = None
) -> tuple[dict[str, Any], str]:
    """Return a row's record, with the values of its new spectra, and its summary."""
    record = {"rmse": records.errors_of(calibration), "warnings": warnings_of(row, calibration)}
    summary = records.summary_of(calibration)
    prediction, _ = predicted(calibration, having(row.inputs, NEW))
    more: dict[str, Any] = {"models": models or records.models_of(calibration)}
    if prediction is not None:
        more["predictions"] = prediction.to_frame().reset_index().to_dict("list")
        summary += f"; {len(prediction.values)} predicted, {prediction.unlike.sum()} flagged unlike"
    return record | more, summary


def save_calibration(calibration: Calibration, path: str | os.PathLike[str]) -> None:
    """Write a calibration with its standards and test set as an analysis file (``.nmrw``)."""
    standards, test = calibration._standards, calibration._test
    inputs = _inputs(standards.block, CALIBRATION)
    settings = checked(standards.settings.options())
    settings = with_table(settings, CALIBRATION, ValueTable.of(standards.given, "values"))
    if test:
        inputs += _inputs(test.block, TEST)
        settings = with_table(settings, TEST, ValueTable.of(test.values, "test values"))
    row = Row(action="Calibrate", inputs=inputs, settings=settings)
    record, summary = record_for(row, calibration)
    history = History(METHOD)
    history.add(replace(row, result=record, summary=summary))
    analysis_file.save(history, path)


def load_calibration(path: str | os.PathLike[str], *, row: int | None = None) -> Calibration:
    """Open a saved calibration. Nothing in the file is run, and nothing is fitted again.

    Args:
        row: The row of the history to take. By default it is the last, which must have a model.
    """
    name, history = Path(path).name, analysis_file.load(path)
    if history.method != METHOD:
        raise InputError(f"{name}: it is no calibration, but an analysis of {history.method}.")
    number = len(history.rows) if row is None else row
    chosen = history.row(number)
    if chosen.result is None:
        fitted = [n for n, each in enumerate(history.rows, 1) if each.result is not None]
        advice = f"Choose one that has: {listed(fitted[::-1])}." if fitted else "Calibrate first."
        raise InputError(f"{name}: row {number} of its history has no model. {advice}")
    try:
        calibration = revive(chosen, chosen.result)
        has_test = any(TEST in sets for sets in chosen.result["rmse"].values())
        return tested(chosen, calibration) if has_test else calibration
    except (InputError, KeyError, TypeError) as error:
        raise InputError(f"{name}: {error}") from error


def _inputs(block: Block, role: str) -> Inputs:
    sources = block.sources or (
        SpectrumSeries(-block.axis, block.y, unit=_NO_AXIS, name=f"{role} spectra"),
    )
    return tuple((data, role) for data in sources)


def _plain(items: Sequence[Data]) -> Any:
    return items[0].y if len(items) == 1 and items[0].unit == _NO_AXIS else list(items)


def paired(row: Row, role: str) -> tuple[Any, pd.DataFrame, list[str]]:
    """Return the spectra of a role, with the values and the names in their order."""
    table = table_of(row.settings, role)
    assert table is not None
    order, labels = pairing_of(row, role).order, table.labels()
    values = table.frame().iloc[order].reset_index(drop=True)
    return _plain(having(row.inputs, role)), values, [labels[at] for at in order] if labels else []


def pairing_of(row: Row, role: str) -> Pairing:
    """Return how the values of a role go with its spectra."""
    table = table_of(row.settings, role)
    assert table is not None
    block = Block.of(_plain(having(row.inputs, role)), f"The {role} spectra")
    if len(table.frame()) != len(block.y):
        raise InputError(
            f"There are {len(block.y):,} {role} spectra of {block.y.shape[1]:,} points, but "
            f"{table.file} has {table.describe()}. Check the files, and how each table is read."
        )
    return pair(block, table.label_columns(), table.file)


def warnings_of(row: Row, calibration: Calibration) -> list[str]:
    """Return any doubts about the pairing of the values, and then the calibration's own."""
    roles = (CALIBRATION, TEST) if calibration._test else (CALIBRATION,)
    return [*filter(None, (pairing_of(row, role).doubt for role in roles)), *calibration.warnings]
