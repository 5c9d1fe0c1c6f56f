"""T1 from a saturation or inversion recovery."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.ndimage import maximum_filter1d

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import SpectrumSeries, reading_doubts
from nmrwidgets.methods.references.curve_fit import least_squares, points_of, recovery_of, widths_of
from nmrwidgets.methods.references.report import Report, measured

_MINOR_PEAK = 0.02  # of the change in area


@dataclass(frozen=True, eq=False, repr=False)
class T1Fit(Report):
    """What ``fit_t1`` returns: area = ``equilibrium * (1 - depth * exp(-delay / t1))``.

    ``depth`` is near 1 after saturation, and near 2 after inversion.
    """

    t1: float
    standard_error: float
    equilibrium: float
    depth: float
    delays: Array
    areas: Array
    _name: str
    _more_warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """Return T1, its standard error, the equilibrium area and the depth, in one row."""
        keys = ("t1", "standard_error", "equilibrium", "depth")
        return pd.DataFrame({key: [getattr(self, key)] for key in keys})

    def predict(self, delays: ArrayLike) -> Array:
        """Return the fitted areas at these delays."""
        decay = np.exp(-np.asarray(delays, float) / self.t1)
        return np.asarray(self.equilibrium * (1 - self.depth * decay))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt the result."""
        return (*self._doubts(), *self._more_warnings)

    def _doubts(self) -> Iterator[str]:
        if self.delays[-1] < 2 * self.t1:
            yield "The longest delay is under 2 × T1, so T1 is extrapolated. Add longer delays."
        if not ((self.delays > self.t1 / 10) & (self.delays < 3 * self.t1)).any():
            yield "No delay is near T1, so the curve does not define it."
        elif self.standard_error > 0.1 * self.t1:
            yield "T1 is uncertain by more than 10 %."
        if np.std(self.areas - self.predict(self.delays)) > 0.03 * np.ptp(self.areas):
            yield "The areas do not follow one exponential. Check the phase and the range."
        if not 0.6 < self.depth < 2.3:
            yield "This looks like neither a saturation nor an inversion recovery."

    def _title(self) -> str:
        return f"T1 of {self._name}"

    def _table(self) -> list[list[str]]:
        kind = "inversion" if self.depth > 1.4 else "saturation"
        row = [measured(self.t1, self.standard_error), f"{kind} (depth {self.depth:.2f})"]
        return [["T1 (s)", "Recovery"], row]

    def _notes(self) -> tuple[str, ...]:
        return ("± one standard error, from the scatter of the areas about the curve.",)


def fit_t1(
    series: SpectrumSeries | ArrayLike,
    areas: ArrayLike | None = None,
    *,
    ppm_range: Sequence[float] | Sequence[Sequence[float]] | None = None,
) -> T1Fit:
    """Fit a saturation or inversion recovery, without being told which.

    Args:
        series: Phased spectra whose steps are the delays in s; or, with ``areas``, the delays.
        areas: The signal at each delay.
        ppm_range: The peaks to integrate. By default, all of them.
    """
    if areas is not None:
        if isinstance(series, SpectrumSeries) or ppm_range is not None:
            raise InputError("Give either a series and a range, or delays and areas.")
        return _fit(series, areas, "the recovery curve")
    delays, x, rows = recovery_of(series, ppm_range)
    name = getattr(series, "name", "") or "the series"
    # Empty stretches would add only noise and baseline.
    change = np.ptp(rows, axis=0)
    bar = min(max(0.02 * change.max(), 3 * np.quantile(change, 0.1)), 0.3 * change.max())
    on_peak = maximum_filter1d(change, 1 + len(x) // 200) >= bar
    rows = rows * widths_of(x)
    whole = _fit(delays, rows[:, on_peak].sum(axis=1), name)
    if isinstance(series, SpectrumSeries):
        whole = replace(whole, _more_warnings=tuple(reading_doubts(series)))
    tall = maximum_filter1d(change, 1 + len(x) // 200) >= max(bar, 0.1 * change.max())
    runs = np.split(np.arange(len(x)), 1 + np.flatnonzero(np.diff(tall)))
    peaks = [
        (_fit(delays, part, name), x[run[np.argmax(change[run])]])
        for run in runs
        if tall[run[0]]
        and np.ptp(part := rows[:, run].sum(axis=1)) > _MINOR_PEAK * np.ptp(whole.areas)
    ]
    if not peaks:
        return whole
    fast, here = min(peaks, key=lambda peak: peak[0].t1 + 3 * peak[0].standard_error)
    slow, there = max(peaks, key=lambda peak: peak[0].t1 - 3 * peak[0].standard_error)
    if slow.t1 - 3 * slow.standard_error < 1.1 * (fast.t1 + 3 * fast.standard_error):
        return whole
    unit = getattr(series, "unit", "")
    text = (
        f"The peaks relax at different rates: T1 is {fast.t1:.3g} s at {here:.4g} {unit} and "
        f"{slow.t1:.3g} s at {there:.4g} {unit}. This T1 is an average; choose a range."
    )
    return replace(whole, _more_warnings=(*whole._more_warnings, text))


def _fit(delays: ArrayLike, areas: ArrayLike, name: str) -> T1Fit:
    t, y = points_of(delays, areas, name, "delays")
    size = float(np.abs(y).max())

    def design(log_t1: float) -> Array:
        return np.column_stack([np.ones(len(t)), -np.exp(-t / np.exp(log_t1))])

    low, high = np.log(t[t > 0][0] / 5), np.log(100 * t[-1])
    starts = [
        [log_t1, *np.linalg.lstsq(design(log_t1), y / size)[0]]
        for log_t1 in np.linspace(low, high, 40)[1:-1]
    ]
    (log_t1, end, drop), covariance = least_squares(
        lambda values: design(values[0]) @ values[1:] - y / size,
        starts,
        ([low, -np.inf, -np.inf], [high, np.inf, np.inf]),
    )
    t1, end = float(np.exp(log_t1)), float(end) or 1e-12
    return T1Fit(t1, t1 * float(covariance[0, 0]) ** 0.5, end * size, float(drop / end), t, y, name)
