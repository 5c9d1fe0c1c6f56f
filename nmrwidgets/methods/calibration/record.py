"""A calibration as a row of an analysis file holds it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from nmrwidgets.core.display import warning_count
from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.calibration.inputs import Standards
from nmrwidgets.methods.calibration.prediction import figure
from nmrwidgets.methods.calibration.result import HELD_OUT, TEST, Calibration
from nmrwidgets.methods.calibration.settings import Settings
from nmrwidgets.methods.calibration.validated import Validated


def errors_of(calibration: Calibration) -> dict[str, dict[str, float]]:
    """Return the RMSE of the chosen model, by analyte and set."""
    table = calibration._table
    return {
        str(analyte): dict(zip(rows["set"], rows["RMSE"].tolist(), strict=True))
        for analyte, rows in table[table["model"] == calibration.model].groupby(
            "analyte", sort=False
        )
    }


def models_of(calibration: Calibration) -> dict[str, Any]:
    """Return every model, by analyte and kind."""
    return {
        analyte: {kind: entry.record() for kind, entry in kinds.items()}
        for analyte, kinds in calibration._models.items()
    }


def from_record(
    spectra: Any, values: Any, options: Mapping[str, Any], record: Mapping[str, Any]
) -> Calibration:
    """Rebuild a calibration without fitting, and check that it gives the errors it gave then."""
    standards = Standards.of(spectra, values, Settings(**options))
    try:
        models = {
            analyte: {
                kind: Validated.from_record(entry, standards.areas) for kind, entry in kinds.items()
            }
            for analyte, kinds in record["models"].items()
        }
        calibration = Calibration(standards, models)
        for analyte, sets in errors_of(calibration).items():
            stored, size = record["rmse"][analyte], standards.values[analyte].std()
            if not all(np.isclose(sets[n], stored[n], rtol=1e-6, atol=1e-9 * size) for n in sets):
                raise ValueError("it does not reproduce its own errors")
    except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"The stored model is damaged ({error}).") from error
    return calibration


def columns_of(record: Mapping[str, Any]) -> dict[str, float]:
    """Spread the errors over columns."""
    return {
        f"{analyte} RMSE {part}": sets[part]
        for analyte, sets in record["rmse"].items()
        for part in (HELD_OUT, TEST)
        if part in sets
    }


def summary_of(calibration: Calibration) -> str:
    """Give the result in a line."""
    listed = ", ".join(f"{name} {figure(value)}" for name, value in calibration.rmse.items())
    return f"Cross-validated RMSE: {listed}{warning_count(calibration.warnings)}"
