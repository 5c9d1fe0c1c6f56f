"""The global fit: every peak is a non-negative sum of the same few decays.

Each step may also have its own small errors of gain, position, phase and baseline, and all decays
share the slight curvature that an uneven gradient gives. None of these can then pass for a species.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.methods.species.peaks import Noise, Peaks, profile_of

TOLERANCE = 0.002  # of a peak's height: what a good spectrometer does not repeat
# What is usual for one step: of the gain, of a line width, and in radians.
_GAIN, _SHIFT, _PHASE = 0.01, 0.03, 0.02
_MOST_SPREAD, _USUAL_SPREAD = 0.06, 0.02  # the relative variance of b over the sample
RATES = (0.01, 300.0)  # the bounds of D times the largest b


@dataclass(frozen=True, eq=False)
class Decays:
    """Peak sums, each divided by its uncertainty and made positive.

    Attributes:
        b: Scaled to end at 1.
        z: One row per step and one column per peak.
        faults: For gain, shift, phase and baseline, what one of the usual size would add to ``z``.
        noisy: How many peaks are limited by noise rather than by the tolerance.
    """

    b: Array
    z: Array
    faults: Array
    noisy: float
    curved: bool = True

    def plain(self) -> "Decays":
        """Return the same data, to be fitted by exact exponentials and nothing else."""
        return replace(self, faults=self.faults[:0], curved=False)


@dataclass(frozen=True, eq=False)
class Fit:
    """Rates (D times the largest b), and amplitudes with one row per rate.

    Attributes:
        errors: The size of each kind of fault at each step, as a multiple of the usual.
        cost: The sum of squares of the residual, of ``errors`` and of the spread.
    """

    rates: Array
    spread: float
    errors: Array
    curves: Array
    amplitudes: Array
    inverses: Array
    residual: Array
    cost: float

    @property
    def gains(self) -> Array:
        """Each step's relative error of intensity."""
        return np.asarray(_GAIN * self.errors[0])


def weigh(x: Array, y: Array, b: Array, peaks: Peaks, noise: Noise) -> Decays:
    """Sum the peaks, and work out what each fault would do to the sums."""
    sums, points = peaks.sums(y), peaks.stop - peaks.start
    sign = np.where(sums[: max(len(y) // 4, 1)].sum(axis=0) < 0, -1.0, 1.0)
    weights = sign / np.hypot(noise.of_sums(points), TOLERANCE * np.abs(sums).max(axis=0))

    def at_edge(index: Array) -> Array:
        return np.asarray(y[:, np.clip([index - 1, index], 0, len(x) - 1)].mean(axis=1))

    slopes = peaks.width * (at_edge(peaks.stop) - at_edge(peaks.start))
    # The dispersion of each peak, taken as a narrow line, summed over each of the others.
    step, profile = float(np.median(-np.diff(x))), profile_of(y)[0] + 1e-30
    pairs = zip(peaks.start, peaks.stop, strict=True)
    centres = np.array([np.average(x[low:high], weights=profile[low:high]) for low, high in pairs])
    near, far = (
        np.hypot(edge - centres[:, None], step * np.minimum(peaks.width, points)[:, None] / 2)
        for edge in (x[peaks.start] + step / 2, x[peaks.stop - 1] - step / 2)
    )
    dispersion = sums @ np.log(near / far) / np.pi
    baseline = np.broadcast_to(points * noise.level, sums.shape)
    faults = np.array([_GAIN * sums, _SHIFT * slopes, _PHASE * dispersion, baseline])
    noisy = float(np.sum((noise.of_sums(points) * weights) ** 2))
    return Decays(b / b.max(), sums * weights, faults * weights, noisy)


def non_negative(curves: Array, z: Array) -> tuple[Array, Array]:
    """Fit each column of ``z`` by ``curves`` with no negative amplitude, trying every subset.

    Returns the amplitudes, and for each column the inverse normal matrix of its subset.
    """
    count = curves.shape[1]
    normal, masks = curves.T @ curves, _subsets(count)
    ridge = np.diag(1e-12 * np.diag(normal) + 1e-100)
    inverses = np.linalg.inv((normal + ridge) * masks + np.eye(count) * (1 - masks)) * masks
    projections = curves.T @ z
    trials = inverses @ projections
    explained = np.where((trials >= 0).all(axis=1), (trials * projections).sum(axis=1), -1)
    best = np.argmax(explained, axis=0)
    return trials[best, :, np.arange(z.shape[1])].T, inverses[best]


def fit_decays(data: Decays, rates: Array, like: Fit | None = None, *, fine: bool = False) -> Fit:
    """Descend from ``rates``, and from the faults of ``like``, by variable projection."""
    errors = np.zeros(data.faults.shape[:2]) if like is None else like.errors
    fit = _evaluate(data, np.clip(rates, *RATES), like.spread if like else 0.0, errors)
    count, damping = len(rates), 1e-6
    for _ in range(200 if fine else 30):
        normal, gradient = normal_equations(data, fit)
        held = [*(fit.rates <= RATES[0]), fit.spread <= 0] & (gradient[: count + 1] < 0)
        held |= [*(fit.rates >= RATES[1]), fit.spread >= _MOST_SPREAD] & (gradient[: count + 1] > 0)
        held[count] |= not data.curved
        frozen = np.flatnonzero(held)
        normal[frozen], normal[:, frozen], gradient[frozen] = 0, 0, 0
        for _ in range(8):
            brake = damping * np.abs(np.diag(normal)) + 1e-6
            move = np.linalg.solve(normal + np.diag(brake), gradient)
            move /= max(1.0, np.abs(move[:count]).max() / 0.7)
            trial = _evaluate(
                data,
                np.clip(fit.rates * np.exp(move[:count]), *RATES),
                float(np.clip(fit.spread + move[count], 0, _MOST_SPREAD)),
                fit.errors + move[count + 1 :].reshape(errors.shape),
            )
            if trial.cost <= fit.cost:
                break
            damping = max(damping * 20, 1e-4)
        else:
            break
        fall, fit, damping = fit.cost - trial.cost, trial, damping / 10
        if fall <= (1e-9 * fit.cost + 1e-9 if fine else 1e-3 * fit.cost + 0.05):
            break
    return _evaluate(data, np.sort(fit.rates), fit.spread, fit.errors)


def one_more(data: Decays, fit: Fit | None) -> Fit:
    """Return the best fit with one decay more than ``fit``: a new one, or one split in two."""
    known = np.zeros(0) if fit is None else fit.rates
    spread, errors = (fit.spread, fit.errors) if fit else (0.0, np.zeros(data.faults.shape[:2]))
    added = [np.append(known, rate) for rate in np.geomspace(0.1, 60, 12)]
    split = [
        np.append(np.delete(known, index), rate * np.array([1 / factor, factor]))
        for index, rate in enumerate(known)
        for factor in (1.06, 1.3)
    ]
    starts = [
        min(group, key=lambda rates: _evaluate(data, rates, spread, errors).cost)
        for group in (added, split)
        if group
    ]
    return min((fit_decays(data, rates, fit) for rates in starts), key=lambda found: found.cost)


def normal_equations(data: Decays, fit: Fit) -> tuple[Array, Array]:
    """Return JᵀJ and Jᵀr for the log rates, the spread and the faults, less the amplitudes."""
    (steps, columns), count, kinds = data.z.shape, len(fit.rates), len(data.faults)
    exponent = np.outer(data.b, fit.rates)
    stretch = 1 + fit.spread * exponent
    by_rate = (-exponent / stretch * fit.curves).T[:, :, None] * fit.amplitudes[:, None, :]
    if fit.spread > 1e-5:
        bending = (np.log(stretch) / fit.spread - exponent / stretch) / fit.spread
    else:
        bending = exponent**2 / 2
    dense = np.concatenate([by_rate, [(bending * fit.curves) @ fit.amplitudes]])
    first, size = count + 1, count + 1 + kinds * steps
    flat, normal = dense.reshape(first, -1), np.zeros((size, size))
    normal[:first, :first] = flat @ flat.T
    faults = data.faults.copy()
    faults[:1] = _GAIN * _curves(exponent, fit.spread) @ fit.amplitudes
    by_step = faults.transpose(1, 0, 2)
    mixed = (by_step @ dense.transpose(1, 2, 0)).transpose(1, 0, 2).reshape(-1, first)
    normal[first:, :first], normal[:first, first:] = mixed, mixed.T
    places = first + np.arange(kinds) * steps + np.arange(steps)[:, None]
    among = by_step @ by_step.transpose(0, 2, 1) + np.eye(kinds)
    normal[places[:, :, None], places[:, None, :]] = among
    # What the amplitudes would take up of each change.
    taken = np.empty((columns, count, size))
    taken[:, :, :first] = (fit.curves.T @ dense).transpose(2, 1, 0)
    taken[:, :, first:] = np.tile(fit.curves.T, kinds) * faults.reshape(-1, columns).T[:, None, :]
    normal -= taken.reshape(-1, size).T @ (fit.inverses @ taken).reshape(-1, size)
    normal[count, count] += _USUAL_SPREAD**-2
    by_fault = (faults * fit.residual).sum(axis=2) - fit.errors
    gradient = np.append(flat @ fit.residual.ravel(), by_fault)
    gradient[count] -= fit.spread / _USUAL_SPREAD**2
    return normal, gradient


def _curves(exponent: Array, spread: float) -> Array:
    """Average exp(-b D) over a gamma distribution of b with the relative variance ``spread``."""
    return np.asarray(np.exp(-np.log1p(spread * exponent) / spread if spread > 1e-9 else -exponent))


def _evaluate(data: Decays, rates: Array, spread: float, errors: Array) -> Fit:
    curves = _curves(np.outer(data.b, rates), spread)
    # The gain scales the model. Scaling the data instead would reward a fit for shrinking them.
    curves *= 1 + _GAIN * errors[:1].sum(axis=0)[:, None]
    z = data.z - np.einsum("ki,kip->ip", errors[1:], data.faults[1:])
    amplitudes, inverses = non_negative(curves, z)
    residual = z - curves @ amplitudes
    cost = np.vdot(residual, residual) + np.vdot(errors, errors) + (spread / _USUAL_SPREAD) ** 2
    return Fit(rates, spread, errors, curves, amplitudes, inverses, residual, float(cost))


@cache
def _subsets(count: int) -> Array:
    chosen = (np.arange(2**count)[:, None] >> np.arange(count)) & 1
    return np.asarray(chosen[:, :, None] * chosen[:, None, :], float)
