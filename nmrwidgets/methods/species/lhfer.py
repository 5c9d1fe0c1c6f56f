"""The low- and high-frequency energy ratio of Wang et al., Anal. Chim. Acta 2018."""

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError

_ROUNDING = 1e-14  # of the first eigenvalue


def principal_axes(y: Array) -> tuple[Array, Array]:
    """Return the falling eigenvalues and the eigenvectors (rows) of the mean-centred spectra.

    They are those of the SVD, found from the small matrix of cross products. What is only
    rounding error has the eigenvalue 0.
    """
    centred = y - y.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(centred @ centred.T)
    size = min(len(y), y.shape[1] - 1)
    values, vectors = values[::-1][:size], vectors.T[::-1][:size]
    largest = vectors[np.arange(size), np.argmax(np.abs(vectors), axis=1)]
    floor = max(_ROUNDING * values[0], 1e-28 * y.size)
    return np.where(values > floor, values, 0.0), vectors * np.sign(largest)[:, None]


def cutoff_bin(steps: int, wanted: int | None) -> int:
    """Return the cut-off: by default a third of Nyquist, rounded down."""
    if wanted is not None and wanted >= steps // 2:
        raise InputError(
            f"With {steps} steps the Nyquist frequency is {steps // 2}, and the cut-off has to "
            f"be below that, not {wanted}."
        )
    return wanted or max(steps // 6, 1)


def energy_ratios(vectors: Array, cutoff: int, side: str) -> Array:
    """Return equation 5 for each row. The cut-off bin itself counts for ``side``."""
    amplitudes = np.abs(np.fft.rfft(vectors, axis=1))
    split = cutoff + (side == "low")
    high = np.maximum(amplitudes[:, split:].sum(axis=1), 1e-12)
    ratios: Array = amplitudes[:, :split].sum(axis=1) / high
    return ratios


def decay_shares(vectors: Array, b: Array) -> Array:
    """Return the share of each unit vector that lies in the span of exponential decays in b."""
    rates = np.geomspace(0.2, 20, 40)
    span = np.linalg.svd(np.exp(-np.outer(b / b.max(), rates)), full_matrices=False)[0]
    shares: Array = ((vectors @ span[:, : min(len(b) // 2, 6)]) ** 2).sum(axis=1)
    return shares
