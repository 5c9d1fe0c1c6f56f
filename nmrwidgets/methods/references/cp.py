"""Cross-polarisation dynamics: equations S6 and S7 of Stueber and Dance."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from nmrwidgets.core.arrays import Array, finite_number
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.provenance import nucleus_name
from nmrwidgets.methods.references.curve_fit import least_squares, points_of
from nmrwidgets.methods.references.report import Report, measured

# Resonance frequencies in percent of the proton's, which are as the gyromagnetic ratios.
FREQUENCIES = {
    "2H": 15.3506,
    "7Li": 38.8638,
    "11B": 32.0840,
    "13C": 25.1450,
    "15N": 10.1368,
    "17O": 13.5565,
    "19F": 94.0940,
    "23Na": 26.4519,
    "27Al": 26.0569,
    "29Si": 19.8672,
    "31P": 40.4807,
    "77Se": 19.0715,
    "113Cd": 22.1932,
    "119Sn": 37.2906,
    "195Pt": 21.4968,
    "207Pb": 20.9206,
}


@dataclass(frozen=True, eq=False, repr=False)
class CPCurve(Report):
    """What ``fit_cp_curve`` returns. Times are in the unit that was given.

    Attributes:
        t_cp: The time constant of the transfer.
        t1rho: The protons' relaxation time in the rotating frame.
        m0: The observed nucleus's equilibrium magnetisation, in the unit of the areas.
    """

    t_cp: float
    t1rho: float
    m0: float
    nucleus: str
    contact_times: Array
    areas: Array
    _covariance: Array  # of the logarithms of t_cp, t1rho and m0

    def to_frame(self) -> pd.DataFrame:
        """Return the three parameters with their standard errors."""
        values = np.array([self.t_cp, self.t1rho, self.m0])
        return pd.DataFrame(
            {"value": values, "standard_error": values * np.sqrt(np.diag(self._covariance))},
            pd.Index(["t_cp", "t1rho", "m0"], name="parameter"),
        )

    def predict(self, contact_times: ArrayLike) -> Array:
        """Return the fitted areas at these contact times."""
        shape = _transfer(np.asarray(contact_times, float), self.t_cp, self.t1rho)
        return np.asarray(self.m0 * 100 / FREQUENCIES[self.nucleus] * shape)

    @property
    def rms(self) -> float:
        """The root mean square of the residual."""
        return float(np.sqrt(np.mean((self.areas - self.predict(self.contact_times)) ** 2)))

    def correction_factor(self, other: "CPCurve", contact_time: float) -> float:
        """Return F, which turns this compound's area over the other's into a ratio of nuclei."""
        return efficiency(other, contact_time)[0] / efficiency(self, contact_time)[0]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt the result."""
        return tuple(self._doubts())

    def _doubts(self) -> Iterator[str]:
        errors = np.sqrt(np.diag(self._covariance))
        if errors[0] > 0.25:
            yield "The rise of the curve is poorly defined. Add shorter contact times."
        if errors[1] > 0.25 or self.t1rho > 100 * self.contact_times[-1]:
            yield "T1ρ is poorly defined, as the curve hardly decays. Add longer contact times."
        if self.t1rho < 3 * self.t_cp:
            yield "The two times are alike, and the curve cannot tell which of them is which."
        if self.rms > 0.05 * self.areas.max():
            yield "The areas scatter by over 5 % about the curve, so the model may not apply."

    def _title(self) -> str:
        return f"CP curve from 1H to {self.nucleus} (rms {self.rms:.2g})"

    def _table(self) -> list[list[str]]:
        return [["T_CP", "T1ρ", "M0"], [measured(*row) for row in self.to_frame().to_numpy()]]

    def _notes(self) -> tuple[str, ...]:
        return ("Times are in the unit given. ± one standard error, from the scatter.",)


def fit_cp_curve(contact_times: ArrayLike, areas: ArrayLike, *, nucleus: str = "13C") -> CPCurve:
    """Fit the build-up and decay of a signal under cross-polarisation from protons.

    Args:
        contact_times: In any one unit.
        areas: The signal at each.
        nucleus: The observed nucleus, which only ``m0`` depends on.
    """
    name = nucleus_name(str(nucleus))
    if name not in FREQUENCIES:
        raise InputError(f"The nucleus must be one of {', '.join(FREQUENCIES)}; got {nucleus!r}.")
    t, y = points_of(contact_times, areas, "The CP curve", "contact times")
    if y.sum() <= 0:
        raise InputError("The CP curve: the areas must be positive. Check the phase.")
    longest, tallest = t[-1], y.max()

    def residual(logs: Array) -> Array:
        rise, decay, height = np.exp(logs)
        return np.asarray(height * _transfer(t / longest, rise, decay) - y / tallest)

    starts = [
        np.log([rise, decay, 1 / _transfer(t / longest, rise, decay).max()])
        for rise, decay in combinations(np.geomspace(t[t > 0][0] / longest / 2, 30, 16), 2)
    ]
    shortest = np.log(t[t > 0][0] / longest / 100)
    bounds = [shortest, shortest, -30], [10, 10, 30]
    logs, covariance = least_squares(residual, [list(start) for start in starts], bounds)
    if logs[0] > logs[1]:  # the same curve, with the faster process taken as the transfer
        swap = np.array([[0, 1, 0], [1, 0, 0], [-1, 1, 1]])
        logs, covariance = swap @ logs, swap @ covariance @ swap.T
    rise, decay, height = np.exp(logs) * [longest, longest, tallest * FREQUENCIES[name] / 100]
    return CPCurve(float(rise), float(decay), float(height), name, t, y, covariance)


def efficiency(curve: CPCurve, contact_time: float) -> tuple[float, float]:
    """Return the share of the full transfer at a contact time, and its relative error."""
    time = finite_number(contact_time, "The contact time")
    low, high = curve.contact_times[[0, -1]]
    if time <= 0 or not low / 2 <= time <= 2 * high:
        raise InputError(
            f"The contact time {time:g} lies outside the curve, which covers {low:g} to {high:g}. "
            "Give it in the same unit."
        )
    steps = np.array([[1, 1.0001, 1], [1, 1, 1.0001]])
    value, *nudged = _transfer(time, curve.t_cp * steps[0], curve.t1rho * steps[1])
    slope = np.log(np.array(nudged) / value) / np.log(1.0001)
    return float(value), float(np.sqrt(abs(slope @ curve._covariance[:2, :2] @ slope)))


def _transfer(time: Any, t_cp: Any, t1rho: Any) -> Array:
    """Equation S6 without its scale, in a form that holds where the two times are equal."""
    slower, apart = np.maximum(t_cp, t1rho), np.abs(1 / t_cp - 1 / t1rho)
    return np.asarray(time / t_cp * np.exp(-time / slower) * special.exprel(-time * apart))
