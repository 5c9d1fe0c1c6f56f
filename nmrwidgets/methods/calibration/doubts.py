"""Reasons to doubt a calibration, in a chemist's words."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.spectrum import reading_doubts
from nmrwidgets.methods.calibration.axis import Block
from nmrwidgets.methods.calibration.folds import numbered
from nmrwidgets.methods.calibration.inputs import Standards, listed
from nmrwidgets.methods.calibration.prediction import Prediction, figure
from nmrwidgets.methods.calibration.settings import MODELS


def of_design(standards: Standards) -> Iterator[str]:
    """Doubt the set of standards."""
    samples, values = standards.groups.max() + 1, standards.values
    if samples < 10:
        yield f"With only {samples} samples, the errors and intervals are themselves uncertain."
    distinct = numbered(values.to_numpy()).max() + 1
    if standards.settings.groups == "none" and distinct < samples:
        yield (
            f"The {samples} spectra have only {distinct} different reference values. If some are "
            "replicates, the cross-validated error is too low, because they were not kept together."
        )
    yield from of_scale(standards.block)
    for first, second in combinations(values, 2):
        if abs(r := values[first].corr(values[second])) > 0.95:
            yield (
                f"{first} and {second} vary together in the standards (r = {r:.2f}), so a model "
                "may read one from the bands of the other."
            )


def of_scale(known: Block, new: Block | None = None) -> Iterator[str]:
    """Say if files state different scans or gains, which a model takes for concentration."""
    yield from reading_doubts(*(new or known).sources)
    for field, words in (("scans", "number of scans"), ("receiver_gain", "receiver gain")):
        mine, theirs = (
            sorted({getattr(data.acquisition, field) for data in block.sources} - {None})
            for block in (known, new or known)
        )
        usual, found = (listed(f"{value:g}" for value in values) for values in (mine, theirs))
        if new is None and len(mine) > 1:
            where = f"The standards differ in their {words} ({usual})."
        elif new is not None and mine and not set(theirs) <= set(mine):
            where = f"{new.name}: the {words} is {found}, and that of the standards {usual}."
        else:
            continue
        yield f"{where} Unless the intensities were scaled for that, the values are wrong."


def of_fit(analyte: str, r2: float) -> Iterator[str]:
    """Doubt a model with a poor cross-validated R²."""
    if r2 < 0.8:
        verdict = "is at best a rough screen" if r2 > 0.5 else "cannot be used"
        yield f"{analyte}: the cross-validated R² is {r2:.2f}. This calibration {verdict}."


def of_rivals(analyte: str, rmse: "pd.Series[float]", model: str) -> Iterator[str]:
    """Say if a model that is only there for comparison does far better."""
    if rmse.min() < 0.67 * rmse[model]:
        yield (
            f"{analyte}: {MODELS[str(rmse.idxmin())]} cross-validates better "
            f"({figure(rmse.min())} against {figure(rmse[model])})."
        )


def of_bias(analyte: str, test: pd.DataFrame, model: str) -> Iterator[str]:
    """Say if the test set rules out slope 1 and intercept 0."""
    if test["EJCR p"][model] < 0.05:
        yield (
            f"{analyte}: the test set shows a bias (slope {test['slope'][model]:.3f}, intercept "
            f"{test['intercept'][model]:.3g}; the 95 % joint region excludes 1 and 0)."
        )


def of_outliers(analyte: str, numbers: Array, far: Array) -> Iterator[str]:
    """Name the standards that the cross-validation misses by far."""
    if far.any():
        yield (
            f"{analyte}: spectrum {listed(numbers[far])} is predicted far worse than the others. "
            "Check it and its reference value."
        )


def of_coverage(measured: "pd.Series[float]", prediction: Prediction) -> Iterator[str]:
    """Say if more test values lie outside their intervals than chance explains."""
    name = str(measured.name)
    misses = np.abs(prediction.values[name].to_numpy() - measured.to_numpy())
    outside = int((misses > prediction.margins[name].to_numpy()).sum())
    if stats.binom.sf(outside - 1, len(misses), 1 - prediction.confidence) < 0.02:
        yield (
            f"{name}: {outside} of {len(misses)} test values lie outside their "
            f"{100 * prediction.confidence:g} % intervals, so the intervals are too narrow."
        )


def repeated(new: Array, known: Array) -> Array:
    """Return the rows of ``new`` that are also rows of ``known``."""
    seen = {row.tobytes() for row in known}
    return np.flatnonzero([row.tobytes() in seen for row in new])
