"""The noise of a region, and the covariance that it gives to fitted parameters.

The noise of a spectrum is white noise times the window, transformed. Its power therefore follows
the square of the window in time, and is zero after the FID ends. That profile is measured on
empty stretches beside the region, or on the residual if there are none, and is then carried
through the linearised fit. It makes the real and imaginary parts of a zero-filled spectrum one
measurement and not two.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from nmrwidgets.core.arrays import Array
from nmrwidgets.methods.lineshape.inputs import Data
from nmrwidgets.methods.lineshape.model import ramp_of
from nmrwidgets.methods.lineshape.solving import Solved

_BLOCKS = 16  # on each side
_FIRST_BIN = 3  # those before it hold the baseline
_FINE = 8
_TIME_CONSTANTS = 6
_TAPER_LOSS = 0.5  # a Hann taper halves the number of independent values
_SIGNIFICANT = 0.001


@dataclass(frozen=True, kw_only=True)
class Errors:
    """The errors of a region's parameters.

    Attributes:
        covariance: Zero for a parameter that is held.
        standard: The standard errors, infinite for a parameter that the data do not determine.
        freedom: The degrees of freedom of each.
        excess: By what factor a misfit has raised each variance above that of the noise.
        sigma: The standard deviation of the real part's noise.
        level: The noise's variance along a smooth direction of unit length.
    """

    covariance: Array
    standard: Array
    freedom: Array
    excess: Array
    sigma: float
    level: float


def errors_of(solved: Solved) -> Errors:
    """Estimate every parameter's error, treating one at a bound as free."""
    data = solved.data
    model, free = solved.model, np.flatnonzero(solved.lower < solved.upper)
    jacobian, misfit = model.jacobian(solved.values, free), model.misfit(solved.values)
    length = np.linalg.norm(jacobian, axis=1)
    length[length == 0] = 1.0
    jacobian /= length[:, None]
    strength, axes = np.linalg.eigh(jacobian @ jacobian.T)
    known = strength > 1e-13 * strength.max()
    whiten = axes[:, known] / np.sqrt(strength[known])
    basis = (whiten.T @ jacobian).view(misfit.dtype)  # orthonormal, and spans what the fit absorbs
    response, parts, size = whiten / length[:, None], 2 if model.is_complex else 1, len(misfit)

    profile, freedom = _profile(solved, data, misfit, basis)
    padded = fft.ifft(basis, 2 * size, norm="ortho")
    inner = (padded * np.sqrt(_seen(profile, np.ones(size), exact=True) / parts)).view(float)
    covariance = response @ (inner @ inner.T) @ response.T

    # Compare the residual's power with the noise's, at the times that decide each parameter.
    transformed = np.ascontiguousarray(padded[:, ::2]) * np.sqrt(2)
    left = (1 - (np.abs(transformed) ** 2).sum(axis=0) / parts).clip(0.02, 1)
    density = _seen(profile, np.ones(size))
    early = slice(0, min(size * parts // 2, max(64, int(_TIME_CONSTANTS * _slowest(solved)))))
    weights = np.abs((response @ transformed[:, early].view(float)).view(complex)) ** 2 + 1e-300
    weights /= weights.max(axis=1, keepdims=True)
    expected = weights * (left * density / density.max())[early]
    found = weights @ np.abs(fft.ifft(misfit, norm="ortho")[early]) ** 2 / density.max()
    ratio = found / expected.sum(axis=1)
    few = np.maximum(parts * expected.sum(axis=1) ** 2 / (expected**2).sum(axis=1), 2.0)
    misfitted = ratio * few > special.chdtri(few, _SIGNIFICANT)

    excess, freedoms, whole = (
        np.ones(model.size),
        np.full(model.size, freedom),
        np.zeros((model.size,) * 2),
    )
    excess[free[misfitted]], freedoms[free[misfitted]] = ratio[misfitted], few[misfitted]
    whole[np.ix_(free, free)] = covariance * np.sqrt(np.outer(excess[free], excess[free]))
    standard = np.sqrt(np.diag(whole).clip(0))
    standard[free[np.abs(axes[:, ~known]).sum(axis=1) > 1e-3]] = np.inf
    return Errors(
        covariance=whole,
        standard=standard,
        freedom=freedoms,
        excess=excess,
        sigma=float(np.sqrt(profile.mean() / parts)),
        level=float(density.max() / parts),
    )


def _slowest(solved: Solved) -> float:
    """Return the time constant of the narrowest line, in bins."""
    half = min(seed.half_width for seed in solved.seeds())
    return (solved.region.high - solved.region.low) / (2 * np.pi * half)


def _seen(profile: Array, taper: Array, *, exact: bool = False) -> Array:
    """Return the periodogram that noise of a finely sampled profile gives under a taper.

    ``exact`` gives instead the weights, at twice as many times, of its covariance matrix.
    """
    size, covariance = len(taper), fft.fft(profile) / len(profile)
    lags = np.concatenate([covariance[:size], covariance[-size:]])
    overlap = fft.ifft(np.abs(fft.fft(taper, 2 * size)) ** 2).real / (taper @ taper)
    if exact:  # a smooth fall to the longest lag keeps the weights positive
        overlap = np.minimum(4 * overlap, 1.0)
    power: Array = (2 * size * fft.ifft(lags * overlap).real).clip(1e-12 * profile.max())
    return power if exact else power[::2]


def _periodograms(rows: Array, taper: Array) -> Array:
    powers = np.polynomial.legendre.legvander(np.linspace(-1, 1, len(taper)), 2).T
    trend = np.linalg.lstsq((powers * taper) @ powers.T, (powers * taper) @ rows.T)[0].T @ powers
    power: Array = np.abs(fft.ifft((rows - trend) * taper, norm="forward")) ** 2 / (taper @ taper)
    return power


def _empty_stretches(solved: Solved, data: Data, taper: Array, residual: Array) -> Array:
    """Return the periodograms of nearby stretches that hold no signal."""
    points, size = data.between(solved.region.high, solved.region.low), len(taper)
    steps = size // 2 * np.arange(_BLOCKS)
    starts = np.concatenate([points.start - size - steps, points.stop + steps])
    starts = starts[(starts >= 0) & (starts + size <= len(data.y))]
    if not len(starts) or np.abs(ramp_of(solved.model.x) - np.linspace(-1, 1, size)).max() > 0.01:
        return np.empty((0, size))
    power = _periodograms(data.y[starts[:, None] + np.arange(size)] / solved.scale, taper)
    # Lines show most at early times, where they could hide in the sum over all.
    for bins in (slice(_FIRST_BIN, 1 - _FIRST_BIN), slice(_FIRST_BIN, _FIRST_BIN + 24)):
        total = power[:, bins].sum(axis=1)
        quiet = (total > 0) & (total < 6 * residual[bins].sum())
        if quiet.any():
            quiet &= total < 4 * np.quantile(total[quiet], 0.25)
        power = power[quiet]
    return power


def _profile(solved: Solved, data: Data, misfit: Array, basis: Array) -> tuple[Array, float]:
    """Return the noise's power against time, finely sampled, and its degrees of freedom."""
    size, parts = len(misfit), 2 if solved.model.is_complex else 1
    time = np.arange(_FINE * size) / (_FINE * size)  # in reciprocal points
    if size < 8 * _FIRST_BIN or not misfit.any():
        freedom = parts * size - len(basis)
        variance = parts * float(np.vdot(misfit, misfit).real) / freedom
        return np.full(len(time), max(variance, 1e-34)), freedom
    taper = np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 2
    power = _periodograms(misfit[None], taper)[0]
    if len(empty := _empty_stretches(solved, data, taper, power)) >= 3:
        power, left, count = empty.mean(axis=0), np.ones(size), _TAPER_LOSS * len(empty)
    else:
        absorbed = np.abs(fft.ifft(basis * taper, norm="forward")) ** 2 / (parts * taper @ taper)
        left, count = (1 - absorbed.sum(axis=0)).clip(0.02, 1), _TAPER_LOSS
    bins = np.arange(_FIRST_BIN, size + 1 - _FIRST_BIN if parts == 2 else size // 2)
    spacing = (solved.model.x[0] - solved.model.x[-1]) / (size - 1)
    shape, bins = _support(power, bins, data, time / spacing, parts)

    def mirrored(profile: Array) -> Array:
        profile = np.append(profile[0] / 2 + profile[-1] / 2, profile[1:])
        return profile if parts == 2 else profile + np.roll(profile[::-1], 1)

    ratios = power[bins] / (left * _seen(mirrored(shape), taper))[bins]
    reach = (bins[-1] + 1) / size
    trend, spread = _trend(bins / size / reach, ratios, count * left[bins])
    profile = mirrored(shape * np.exp(np.polyval(trend[::-1], np.minimum(time / reach, 1.0))))
    # The taper blurs a steep profile, which the trend alone would take for more noise.
    ratios = power[bins] / (left * _seen(profile, taper))[bins]
    return np.maximum(profile * np.average(ratios, weights=left[bins]), 1e-34), max(2 / spread, 2)


def _support(power: Array, bins: Array, data: Data, time: Array, parts: int) -> tuple[Array, Array]:
    """Return the profile as far as it is known, and the bins in which to measure the rest."""
    total = np.cumsum(power[bins])
    if data.window.duration is not None:
        shape = np.abs(data.window.at(time)) ** 2
        strong = bins[shape[::_FINE][bins] > 1e-3 * shape.max()]
        if len(strong) > 4 and total[strong[-1] - bins[0]] > 0.8 * total[-1]:
            return shape, strong
    last = max(int(np.searchsorted(total, 0.995 * total[-1])), 4)
    index = np.arange(len(time))
    if last > 0.95 * len(bins):
        return (index < len(time) * parts / 2).astype(float), bins
    return (index <= _FINE * (bins[last] + 1)).astype(float), bins[:last]


def _trend(time: Array, ratios: Array, counts: Array) -> tuple[Array, float]:
    """Fit the logarithm of the ratios by the lowest polynomial that serves, by likelihood.

    That covers an exponential or Gaussian window that the spectrum has no record of. Also return
    the variance of the fit at early times.
    """
    mean = max(float(np.average(ratios, weights=counts)), 1e-300)
    ratios, fits = ratios / mean, []
    for degree in range(3):
        design = np.vander(time, degree + 1, increasing=True)
        inverse = np.linalg.pinv(design.T * counts @ design)
        trend = np.zeros(degree + 1)
        for _ in range(40 * bool(degree)):
            step = inverse @ (design.T @ (counts * (ratios * np.exp(-design @ trend) - 1)))
            trend += step / max(1.0, np.abs(design @ step).max())
            if np.abs(step).max() < 1e-3:
                break
        cost = counts @ (design @ trend + ratios * np.exp(-design @ trend)) + 3 * degree
        early = 0.15 ** np.arange(degree + 1)
        fits.append((cost, trend, float(early @ inverse @ early)))
    _, trend, spread = min(fits, key=lambda fit: fit[0])
    trend[0] += np.log(mean)
    return trend, spread
