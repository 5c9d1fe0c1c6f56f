"""Is a residual only noise?"""

from dataclasses import dataclass

import numpy as np

from nmrwidgets.core.arrays import Array

_THRESHOLD = 5.5  # Gaussian noise passes it at fewer than one point in twenty million
_BLOCKS = 128


@dataclass(frozen=True)
class Structure:
    """The feature of a residual that stands highest above its noise."""

    index: int
    height: float
    times_noise: float


def quiet_noise(y: Array) -> float:
    """Estimate a spectrum's noise from its quietest stretches."""
    length = min(len(y), max(16, len(y) // 32))
    blocks = y.real[: len(y) // length * length].reshape(-1, length)
    ramp = np.linspace(-1, 1, length)
    blocks = blocks - np.outer(blocks @ ramp / (ramp @ ramp), ramp)
    return float(np.quantile(blocks.std(axis=1), 0.25))


def find_structure(residual: Array, noise_ceiling: float) -> Structure | None:
    """Look for a sharp feature, then for a broad one.

    The noise is measured on the residual itself, but is taken as no more than ``noise_ceiling``,
    so that a misfit everywhere cannot pass for noise.
    """
    for length in (1, len(residual) // _BLOCKS):
        if not length:
            break
        means = residual[: len(residual) // length * length].reshape(-1, length).mean(axis=1)
        sample = means[:: max(1, len(means) // 4096)]
        centre = np.median(sample)
        noise = min(1.4826 * float(np.median(np.abs(sample - centre))), noise_ceiling)
        at = int(np.argmax(np.abs(means - centre)))
        height = float(abs(means[at] - centre))
        if height > _THRESHOLD * noise:
            return Structure(at * length + length // 2, height, height / max(noise, 1e-9 * height))
    return None
