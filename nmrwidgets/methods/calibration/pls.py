"""Partial least squares with the usual preprocessing, as the comparison."""

import numpy as np
from scipy.signal import savgol_filter

from nmrwidgets.core.arrays import Array

PREPROCESSING = ("none", "SNV", "first derivative", "second derivative")
MOST_COMPONENTS = 20
_WINDOW = 15


def preprocess(spectra: Array, reach: Array, how: str) -> Array:
    """Apply the standard normal variate, or a Savitzky-Golay derivative within each stretch."""
    if how == "none":
        return spectra
    if how == "SNV":
        spread = spectra.std(axis=1, keepdims=True)
        normal: Array = (spectra - spectra.mean(axis=1, keepdims=True)) / np.where(
            spread, spread, 1
        )
        return normal
    order = PREPROCESSING.index(how) - 1
    parts = np.split(spectra, np.unique(reach)[:-1] + 1, axis=1)
    return np.hstack(
        [savgol_filter(part, min(_WINDOW, (part.shape[1] - 1) | 1), 2, order) for part in parts]
    )


def coefficients(spectra: Array, target: Array, components: int) -> tuple[Array, Array]:
    """Return the regression vector and the intercept for 1, 2, … ``components``."""
    means = spectra.mean(axis=0)
    centred = spectra - means
    left = centred.T @ (target - target.mean())
    start = np.linalg.norm(left)
    rotations, loadings, steps = np.zeros((3, components, len(means)))
    for number in range(min(components, len(target) - 1)):
        if (size := np.linalg.norm(left)) <= 1e-12 * start:
            break
        weights = left / size
        rotation = weights - rotations.T @ (loadings @ weights)
        scores = centred @ rotation
        scatter = scores @ scores
        rotations[number], loadings[number] = rotation, centred.T @ scores / scatter
        slope = (rotation @ left) / scatter
        left = left - loadings[number] * slope * scatter
        steps[number] = rotation * slope
    vectors = np.cumsum(steps, axis=0)
    return vectors, target.mean() - vectors @ means
