"""The result of separating species."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.display import warning_count, with_error
from nmrwidgets.methods.species.decays import non_negative
from nmrwidgets.methods.species.outcome import Outcome
from nmrwidgets.methods.species.result import D_UNIT, UNIT, SpeciesCount, Table, count_in_words

_CHUNK = 4096


class SpeciesSeparation(SpeciesCount):
    """What ``separate_species`` returns: a count, and the species from the slowest up."""

    @property
    def coefficients(self) -> "pd.Series[float]":
        """The diffusion coefficients in m²/s."""
        return self.to_frame()["D"]

    @property
    def standard_errors(self) -> "pd.Series[float]":
        """Their errors, from the scatter of the steps and the choice of model."""
        return self.to_frame()["standard_error"]

    @property
    def settings(self) -> dict[str, Any]:
        """The options of ``separate_species`` that give this result."""
        return self._settings.options()

    def to_frame(self) -> pd.DataFrame:
        """Return each species' diffusion coefficient and its error, in m²/s."""
        values, errors = self._outcome.coefficients, self._outcome.errors
        names = pd.Index([f"species {n}" for n in range(1, len(values) + 1)], name="species")
        return pd.DataFrame({"D": values, "standard_error": errors}, names)

    def spectra(self) -> pd.DataFrame:
        """Return each species' spectrum at b = 0."""
        inputs = self._inputs
        axis = pd.Index(inputs.x, name=inputs.series.unit)
        rows = inputs.scale * resolve(self, inputs.y)
        return pd.DataFrame(rows.T, axis, list(self.to_frame().index))

    def _tables(self) -> list[Table]:
        return [species_table(self), *super()._tables()]


def curves_at(result: SpeciesCount, b: Any) -> Array:
    """Return each species' decay as a column."""
    return np.exp(-np.outer(b, result._outcome.coefficients))


def resolve(result: SpeciesCount, y: Array) -> Array:
    """Split each column of ``y`` among the species. All parts have the sign of the column."""
    curves = curves_at(result, result._inputs.b)
    signs = np.where(curves.sum(axis=1) @ y < 0, -1.0, 1.0)
    chunks = [slice(start, start + _CHUNK) for start in range(0, y.shape[1], _CHUNK)]
    return np.hstack([non_negative(curves, y[:, at] * signs[at])[0] * signs[at] for at in chunks])


def quoted(value: float, error: float) -> str:
    """Return a diffusion coefficient with its error, in ``D_UNIT``."""
    return with_error(value / UNIT, error / UNIT, least=2, most=8)


def species_table(result: SpeciesCount) -> Table:
    """Return the species as people read them."""
    pairs = zip(result._outcome.coefficients, result._outcome.errors, strict=True)
    rows: list[tuple[str, ...]] = [(str(n), quoted(*pair)) for n, pair in enumerate(pairs, 1)]
    return ("Species", f"D ± standard error ({D_UNIT})"), rows


def peak_table(result: SpeciesCount) -> Table:
    """Return the peaks as people read them."""
    rows: list[tuple[str, ...]] = [
        (f"{peak.position:.3f}", quoted(peak.coefficient, peak.error), peak.remark)
        for peak in result._outcome.peaks
    ]
    return (
        f"Peak ({result._inputs.series.unit})",
        f"D ± standard error ({D_UNIT})",
        "Remark",
    ), rows


def record_of(result: SpeciesCount) -> dict[str, Any]:
    """Return what an analysis file stores of the result."""
    return result._outcome.record()


def summary_of(result: SpeciesCount) -> str:
    """Return the result in a line."""
    figures = ", ".join(row[1] for row in species_table(result)[1])
    return (
        count_in_words(result._outcome)
        + (f"; D = {figures} × {D_UNIT}" if figures else "")
        + warning_count(result.warnings)
    )


def columns_of(record: Mapping[str, Any]) -> dict[str, Any]:
    """Spread a stored result over the columns of a table."""
    outcome = Outcome.from_record(record)
    low, high = outcome.plausible or (None, None)
    columns: dict[str, Any] = {"species": outcome.count, "at least": low, "at most": high}
    columns |= {"basis": outcome.basis, "LHFER count": outcome.lhfer_count}
    for number, pair in enumerate(zip(outcome.coefficients, outcome.errors, strict=True), 1):
        columns |= {f"D{number} (m²/s)": pair[0], f"D{number} error": pair[1]}
    return columns | {"warnings": " ".join(outcome.warnings)}
