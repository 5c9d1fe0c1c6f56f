"""Baseline estimation: find the points that hold no signal, and draw a curve through them.

Lines of either sign are left alone, and noise ends up centred on zero, so areas are not biased as
they are by methods that follow the lower envelope.
"""

from collections.abc import Callable

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.processing.binning import bin_means

BASELINES = ("polynomial", "smooth")
MAX_ORDER = 12
_BINS = 2048  # the same baseline whatever the zero filling
_WAVES = 8  # a smooth baseline follows up to about this many waves across the spectrum
_FEWEST_POINTS = 32


def estimate_baseline(x: Array, y: Array, method: str, order: int) -> Array:
    """Return the baseline of a real spectrum on a falling axis. ``order`` is a polynomial's."""
    from pybaselines import Baseline
    from scipy.interpolate import make_interp_spline

    if len(y) < _FEWEST_POINTS:
        raise InputError(f"A baseline needs at least {_FEWEST_POINTS} points.")
    position, binned = bin_means(-x, _BINS), bin_means(y, _BINS)
    fitter = Baseline(position, assume_sorted=True)
    stiffness = (len(binned) / (2 * np.pi * _WAVES)) ** 4

    def curve(mask: Array) -> Array:
        if method == "polynomial":
            fit = fitter.poly(binned, poly_order=order, weights=mask.astype(float))
        else:
            fit = fitter.fabc(binned, lam=stiffness, weights=mask, weights_as_mask=True)
        return np.asarray(fit[0])

    baseline = _through_empty_points(binned, curve, flexible=method == "smooth")
    knots = slice(None, None, max(1, len(binned) // 512))
    return np.asarray(make_interp_spline(position[knots], baseline[knots])(-x))


def _through_empty_points(y: Array, curve: Callable[[Array], Array], *, flexible: bool) -> Array:
    """Start from the flattest points, then take in all that lie within the noise of the curve."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

    reach = max(3, len(y) // 50) | 1
    bend = y - uniform_filter1d(y, reach) if flexible else y  # a slope may then be baseline
    swing = maximum_filter1d(bend, reach) - minimum_filter1d(bend, reach)
    mask = swing <= np.sort(swing)[max(len(y) // 2, MAX_ORDER + 1)]
    for _ in range(20):
        baseline = curve(mask)
        distance = np.abs(y - baseline)
        empty = ~_with_tails(distance > 4.5 * np.median(distance[mask]))
        if empty.sum() < max(len(y) // 5, MAX_ORDER + 2) or np.array_equal(empty, mask):
            break
        mask = empty
    return baseline


def _with_tails(signal: Array) -> Array:
    """Widen each stretch of signal by half its length on each side, where its tails are."""
    widened = signal.copy()
    edges = np.flatnonzero(np.diff(signal, prepend=False, append=False)).reshape(-1, 2)
    for start, stop in edges:
        if start > 0 and stop < len(signal):  # what runs off an end is no whole line
            margin = (stop - start) // 2
            widened[max(0, start - margin) : stop + margin] = True
    return widened
