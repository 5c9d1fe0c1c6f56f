"""Predicted against prepared composition, for a set of blends."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from nmrwidgets.core.arrays import Array, finite_array
from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.references.report import Report, measured, percent
from nmrwidgets.methods.references.result import ReferenceFit


@dataclass(frozen=True, eq=False, repr=False)
class BlendCheck(Report):
    """What ``check_blends`` returns. All but the slope and R² are fractions, from 0 to 1.

    Attributes:
        scatter: The standard deviation of the predictions about the line.
        errors: The standard errors of the predictions; NaN where they are not known.
    """

    component: str
    prepared: Array
    predicted: Array
    errors: Array
    slope: float
    slope_error: float
    intercept: float
    intercept_error: float
    r_squared: float
    scatter: float
    _doubtful: int

    @property
    def lod(self) -> float:
        """The limit of detection: 3.3 times the scatter, over the slope."""
        return 3.3 * self.scatter / self.slope if self.slope > 0 else np.inf

    @property
    def loq(self) -> float:
        """The limit of quantitation: 10 times the scatter, over the slope."""
        return self.lod * 10 / 3.3

    def to_frame(self) -> pd.DataFrame:
        """Return the line and the limits, in one row."""
        keys = ("slope", "slope_error", "intercept", "intercept_error", "r_squared", "lod", "loq")
        row = {key: getattr(self, key) for key in keys}
        return pd.DataFrame(row, pd.Index([self.component], name="component"))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt the method, or this check of it."""
        return tuple(self._doubts())

    def _doubts(self) -> Iterator[str]:
        reach = special.stdtrit(len(self.prepared) - 2, 0.9875)  # 5 % over both tests
        if abs(self.slope - 1) > max(reach * self.slope_error, 1e-4):
            yield "The slope differs from 1 by more than chance: the method is biased."
        if abs(self.intercept) > max(reach * self.intercept_error, 1e-5):
            yield "The intercept differs from 0 by more than chance: the method is biased."
        if len(self.prepared) < 5:
            yield "With fewer than five blends, the limits are rough."
        if self.prepared.min() > 3 * self.loq:
            yield "No blend is near the limits, so they are extrapolated. Confirm them by one."
        if self._doubtful:
            yield f"{self._doubtful} of the fits have warnings of their own."

    def _title(self) -> str:
        return f"{self.component}: predicted against prepared, {len(self.prepared)} blends"

    def _table(self) -> list[list[str]]:
        return [
            ["Figure", "Value"],
            ["Slope", measured(self.slope, self.slope_error)],
            ["Intercept", f"{percent(self.intercept, self.intercept_error)} %"],
            ["R²", f"{self.r_squared:.5f}"],
            ["LOD", f"{100 * self.lod:.3g} %"],
            ["LOQ", f"{100 * self.loq:.3g} %"],
        ]

    def _notes(self) -> tuple[str, ...]:
        return ("LOD and LOQ are 3.3 and 10 times the scatter about the line, over its slope.",)


def check_blends(
    results: Iterable[Any],
    prepared: ArrayLike,
    *,
    component: str | None = None,
    basis: Literal["mole", "weight"] = "mole",
) -> BlendCheck:
    """Regress what a method finds for one component on what was weighed in.

    Args:
        results: For each blend, the result of ``fit_references`` or ``fit_templates``, or the
            predicted fraction as a number.
        prepared: The component's prepared fraction in each blend, from 0 to 1.
        component: Its name in the results.
        basis: Which fractions of ``fit_references`` to compare. Template deconvolution has only
            shares of the signal.
    """
    if basis not in ("mole", "weight"):
        raise InputError(f'The basis must be "mole" or "weight"; got {basis!r}.')
    found = list(results)
    pairs = [_prediction(item, place, component, basis) for place, item in enumerate(found)]
    x = finite_array(prepared, "The blends", "prepared fractions")
    y = finite_array([value for value, _ in pairs], "The blends", "predicted fractions")
    if len(x) != len(y):
        raise InputError(f"There are {len(y)} results and {len(x)} prepared fractions.")
    if len(x) < 3 or not np.ptp(x):
        raise InputError("The check needs at least three blends, not all of one composition.")
    if x.min() < 0 or x.max() > 1 or np.abs(y).max() > 1.5:
        raise InputError("Fractions run from 0 to 1. Divide percentages by 100.")
    across, up = x - x.mean(), y - y.mean()
    slope = float(across @ up / (across @ across))
    squares = float(np.sum((up - slope * across) ** 2))
    scatter = (squares / (len(x) - 2)) ** 0.5
    slope_error = scatter / float(np.linalg.norm(across))
    return BlendCheck(
        component or "component",
        x,
        y,
        np.array([error for _, error in pairs]),
        slope,
        slope_error,
        float(y.mean() - slope * x.mean()),
        slope_error * float(np.sqrt(np.mean(x**2))),
        1 - squares / float(up @ up) if up.any() else 0.0,
        scatter,
        sum(any("detect" not in w for w in getattr(item, "warnings", ())) for item in found),
    )


def _prediction(result: Any, place: int, component: str | None, basis: str) -> tuple[Any, float]:
    if not hasattr(result, "to_frame"):
        return result, np.nan
    frame, columns = result.to_frame(), ["fraction", "standard_error"]
    if isinstance(result, ReferenceFit):
        columns = [f"{basis}_fraction", "weight_" * (basis == "weight") + "standard_error"]
    if component not in frame.index or not set(columns) <= set(frame):
        listed = ", ".join(map(str, frame.index))
        raise InputError(f"Blend {place + 1}: name one of its components ({listed}) as component=.")
    value, error = frame.loc[component, columns]
    if np.isnan(value):
        raise InputError(f"Blend {place + 1}: weight fractions need the molar masses.")
    return value, error
