"""Ensemble linear regression: the mean of one straight line per baseline."""

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.methods.calibration.areas import Areas
from nmrwidgets.methods.calibration.folds import consecutive
from nmrwidgets.methods.calibration.predictors import Linear


def lines(values: Array, target: Array) -> tuple[Array, Array]:
    """Return the slope and intercept of the target against each row of areas."""
    means = values.mean(axis=1)
    centred = values - means[:, None]
    scatter = np.einsum("ij,ij->i", centred, centred)
    varies = scatter > len(target) * np.square(1e-13 * means)
    shared = centred @ (target - target.mean())
    slopes = np.divide(shared, scatter, out=np.zeros(len(values)), where=varies)
    return slopes, target.mean() - slopes * means


def ensemble(areas: Areas, pairs: Array, target: Array) -> Linear:
    """Fit a line to each baseline, and average them."""
    if not len(pairs):
        return Linear(pairs, np.zeros(0), float(target.mean()))
    slopes, intercepts = np.empty((2, len(pairs)))
    for part, values in areas.chunks(pairs):
        slopes[part], intercepts[part] = lines(values, target)
    return Linear(pairs, slopes / len(pairs), float(intercepts.mean()))


def published_size(areas: Areas, pairs: Array, target: Array) -> tuple[int, Array]:
    """Return the paper's choice of how many baselines to average, and its held-out predictions."""
    held_out = consecutive(len(target))
    total, best = np.zeros(len(target)), (np.inf, 0, target)
    for part, values in areas.chunks(pairs):
        predicted = np.empty_like(values)
        for held in held_out:
            slopes, intercepts = lines(np.delete(values, held, axis=1), np.delete(target, held))
            predicted[:, held] = values[:, held] * slopes[:, None] + intercepts[:, None]
        predicted[0] += total
        np.cumsum(predicted, axis=0, out=predicted)
        total = predicted[-1].copy()
        predicted /= (part.start + 1 + np.arange(len(values)))[:, None]
        errors = np.square(predicted - target).sum(axis=1)
        if errors[at := int(errors.argmin())] < best[0]:
            best = (errors[at], part.start + at + 1, predicted[at].copy())
    return best[1], best[2]
