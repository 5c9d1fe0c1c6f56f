"""The direct exponential curve resolution algorithm, for a recovery series of a mixture."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries, reading_doubts
from nmrwidgets.methods.references.curve_fit import points_of, recovery_of, widths_of
from nmrwidgets.methods.references.report import Report, measured, percent

_MOST_COMPONENTS = 6
_SPACING = 0.01  # of a step, which allows for delays that were rounded
_ABOVE_NOISE = 2.5
_DRAWS = 300


@dataclass(frozen=True, eq=False, repr=False)
class DecraFit(Report):
    """What ``decra`` returns, with the fastest component first.

    Attributes:
        spectra: Each component's fully relaxed spectrum, as it contributes to the mixture.
        singular_values: Those of the series; one stands above the rest for each component.
    """

    spectra: tuple[Spectrum, ...]
    singular_values: Array
    _frame: pd.DataFrame
    _name: str
    _warnings: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """Return each component's T1 and share of the signal, with their standard errors."""
        return self._frame.copy()

    @property
    def t1(self) -> "pd.Series[float]":
        """The relaxation times in s."""
        return self.to_frame()["t1"]

    @property
    def fractions(self) -> "pd.Series[float]":
        """The shares of the fully relaxed signal."""
        return self.to_frame()["fraction"]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt the result."""
        return self._warnings

    def _title(self) -> str:
        return f"DECRA of {self._name}"

    def _table(self) -> list[list[str]]:
        return [["Component", "T1 (s)", "% of signal"]] + [
            [str(name), measured(t1, t1_error), percent(fraction, error)]
            for name, t1, t1_error, fraction, error in self._frame.itertuples()
        ]

    def _notes(self) -> tuple[str, ...]:
        return (
            "Shares of the signal, not of the substance. ± one standard error, from the scatter "
            "between the spectra.",
        )


def decra(
    series: SpectrumSeries,
    *,
    components: int | None = None,
    ppm_range: Sequence[float] | Sequence[Sequence[float]] | None = None,
    refine: bool = True,
) -> DecraFit:
    """Separate a mixture's components by their T1, without references.

    Args:
        series: A phased saturation or inversion recovery with equally spaced delays in s.
        components: How many there are. By default, as many as stand above the noise.
        ppm_range: A pair of limits, or several pairs.
        refine: Improve the T1 values by least squares. False keeps the direct solution.
    """
    delays, x, rows = recovery_of(series, ppm_range)
    name = series.name or "the series"
    _require_even(points_of(delays, np.ptp(rows, axis=1), name, "delays")[0], name)
    unit = float(np.abs(rows).max())
    rows = rows / unit
    # What has not recovered yet decays exponentially; the mean takes the constant part away.
    courses, strengths, _ = np.linalg.svd(rows - rows.mean(axis=0), full_matrices=False)
    strengths = strengths[: len(delays) - 1]
    most = min(_MOST_COMPONENTS, (len(delays) - 2) // 2, len(x) // 2)
    floor = max(_ABOVE_NOISE * strengths[len(strengths) // 2], 1e-6 * strengths[0])
    seen = int(np.count_nonzero(strengths > floor))
    if components is not None and components not in range(1, most + 1):
        raise InputError(
            f"{name}: {len(delays)} delays allow 1 to {most} components, not {components!r}."
        )
    if components is None and not seen:
        raise InputError(f"{name}: nothing in it recovers by more than the noise.")
    count = int(components or min(seen, most))
    while (t1 := _direct(courses[:, :count], delays[1] - delays[0])) is None:
        if components is not None or count == 1:
            raise InputError(
                f"{name}: it does not hold {count} exponential recoveries. Their T1 values may "
                "be too alike, or the noise too strong."
            )
        count -= 1
    areas = rows @ widths_of(x)
    scores = courses[:, :count] * strengths[:count] / strengths[0]
    t1, errors = _settle(delays, scores, areas, t1, refine)
    constant, *parts = np.linalg.lstsq(_design(delays, t1), rows)[0]
    total = np.sum(parts, axis=0)
    depth = float(total @ constant / (constant @ constant))
    names = [f"component {number + 1}" for number in range(count)]
    fractions = _fractions(delays, t1, areas)
    frame = pd.DataFrame(
        {"t1": t1, "t1_error": errors[0], "fraction": fractions, "standard_error": errors[1]},
        pd.Index(names, name="component"),
    )
    warnings = reading_doubts(series)
    warnings += _doubts(frame, delays, np.array(parts) / (depth or 1.0), seen)
    if not 0.6 < depth < 2.3 or np.std(total - depth * constant) > 0.25 * np.std(total):
        warnings.append(
            "The components do not add up to the relaxed spectrum. One may relax too quickly or "
            "too slowly for these delays."
        )
    about = (series.unit, series.frequency_mhz)
    spectra = tuple(
        Spectrum(x, part * unit / (depth or 1.0), *about, label, nucleus=series.nucleus)
        for part, label in zip(parts, names, strict=True)
    )
    return DecraFit(spectra, strengths * unit, frame, name, tuple(warnings))


def _require_even(delays: Array, name: str) -> None:
    even = np.linspace(delays[0], delays[-1], len(delays))
    if np.abs(delays - even).max() > _SPACING * (even[1] - even[0]):
        steps = np.diff(delays)
        raise InputError(
            f"{name}: DECRA needs equally spaced delays, but the steps run from {steps.min():g} to "
            f"{steps.max():g} s. It relies on each component decaying by the same factor from one "
            "spectrum to the next. Measure with equal steps, or use fit_t1."
        )


def _direct(courses: Array, step: float) -> Array | None:
    """Return T1 from the matrix that takes the time courses one step on, if all of them decay.

    The constant is a course too. It maps to itself, so its row and column are left out.
    """
    earlier = np.column_stack([courses, np.ones(len(courses))])[:-1]
    factors = np.linalg.eigvals(np.linalg.lstsq(earlier, courses[1:])[0][:-1])
    if factors.imag.any() or factors.real.min() < 1e-6 or factors.real.max() > 1 - 1e-6:
        return None
    return np.sort(-step / np.log(factors.real))


def _design(delays: Array, t1: Array) -> Array:
    return np.column_stack([np.ones(len(delays)), -np.exp(-delays[:, None] / t1)])


def _fractions(delays: Array, t1: Array, areas: Array) -> Array:
    amounts = np.linalg.lstsq(_design(delays, t1), areas)[0][1:]
    return np.asarray(amounts / (amounts.sum() or 1.0))


def _settle(
    delays: Array, scores: Array, areas: Array, t1: Array, refine: bool
) -> tuple[Array, Array]:
    """Return T1, and the errors of T1 and of the fractions from noise like the residual's."""

    def left(logs: Array, data: Array) -> Array:
        design = _design(delays, np.exp(logs))
        return np.asarray(data - design @ np.linalg.lstsq(design, data)[0])

    start = np.log(t1)
    found = optimize.least_squares(
        lambda logs: left(logs, scores).ravel(),
        start,
        bounds=(start - 2, start + 2),
        gtol=1e-15,
        max_nfev=None if refine else 1,
    )
    logs = found.x
    residual = left(logs, np.column_stack([scores, areas]))
    spare = max(len(delays) - len(t1) - 2, 1)
    draws = np.random.default_rng(0).normal(size=(_DRAWS, len(delays), len(delays)))
    noise = draws @ residual / np.sqrt(spare)
    moves = np.clip(noise[..., :-1].reshape(_DRAWS, -1) @ -np.linalg.pinv(found.jac).T, -3, 3)
    fitted = areas - residual[:, -1]
    shares = [
        _fractions(delays, np.exp(logs + move), fitted + more)
        for move, more in zip(moves, noise[..., -1], strict=True)
    ]
    order = np.argsort(logs)
    errors = np.array([np.exp(logs) * moves.std(axis=0), np.std(shares, axis=0)])
    return np.exp(logs)[order], errors[:, order]


def _doubts(frame: pd.DataFrame, delays: Array, parts: Array, seen: int) -> Iterator[str]:
    t1 = frame["t1"].to_numpy()
    if seen != len(t1):
        yield f"{len(t1)} components were resolved, but {seen} patterns stand above the noise."
    if delays[-1] < 3 * t1[-1]:
        yield f"The delays end at {delays[-1] / t1[-1]:.1f} × the longest T1. Extend them to 5 ×."
    if t1[0] < max(delays[0], (delays[1] - delays[0]) / 2):
        yield "The shortest T1 is too short for these delays, so its amount is extrapolated."
    if (t1[1:] < 1.5 * t1[:-1]).any():
        yield "Some T1 values differ by less than a factor of 1.5, which DECRA resolves poorly."
    for name, part, fraction in zip(frame.index, parts, frame["fraction"], strict=True):
        if fraction <= 0 or -part.min() > 0.3 * part.max():
            yield f"The spectrum of {name} has negative peaks, so it may be an artefact."
