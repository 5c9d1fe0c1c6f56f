"""Malinowski's estimates of a matrix's rank, for comparison."""

import numpy as np
from scipy.special import fdtrc

from nmrwidgets.core.arrays import Array

_TRIALS, _AUGMENTATION = 100, 0.015


def indicator(eigenvalues: Array, long: int) -> int:
    """Return the rank at the minimum of the factor indicator function IND."""
    remaining = np.arange(len(eigenvalues) - 1, 0, -1)
    real_error = np.sqrt(_tails(eigenvalues)[1:] / (long * remaining))
    return int(np.argmin(real_error / remaining**2)) + 1


def f_test(eigenvalues: Array, long: int) -> int:
    """Return the last factor whose reduced eigenvalue exceeds the pool of smaller ones, at 5 %."""
    short, before = len(eigenvalues), np.arange(len(eigenvalues))
    weights = (long - before) * (short - before)
    pooled = np.maximum(_tails(eigenvalues)[1:] / _tails(weights)[1:], 1e-200)
    chance = fdtrc(1, short - 1 - before[:-1], (eigenvalues / weights)[:-1] / pooled)
    return int(np.flatnonzero(chance < 0.05).max(initial=-1)) + 1


def draug(y: Array) -> int:
    """Determine the rank by augmentation: the median over seeded trials, at the 1 % level.

    A random factor is added. While real factors remain, the residual variance after k factors
    exceeds that of the augmented matrix after k + 1.
    """
    data = y if len(y) <= y.shape[1] else y.T
    short, long = data.shape
    random, cross = np.random.default_rng(0), data @ data.T
    size = _AUGMENTATION * np.sqrt(np.trace(cross) / data.size)
    freedom = (long - np.arange(short)) * (short - np.arange(short))

    def variances(matrix: Array) -> Array:
        tails = _tails(np.maximum(np.linalg.eigvalsh(matrix)[::-1], 0))
        return np.asarray(np.maximum(tails / np.append(freedom[0], freedom[:-1]), 1e-200))

    plain, ranks = variances(cross), []
    for _ in range(_TRIALS):
        down, along = size * random.random((short,)), random.random((long,))
        mixed = np.outer(data @ along, down)
        augmented = variances(cross + mixed + mixed.T + (along @ along) * np.outer(down, down))
        chance = fdtrc(freedom[:-1], freedom[1:], plain[:-1] / augmented[1:])
        ranks.append(np.argmax(np.append(chance > 0.01, True)))
    return int(np.median(ranks))


def _tails(values: Array) -> Array:
    """Return the sum from each place to the end."""
    return np.cumsum(values[::-1])[::-1]
