"""The bias that noise causes.

Least squares also shrinks the noise in the residual. It moves weight away from a noisy template,
and it turns the phases so as to raise the sum by which the mixture is divided. Either can make an
absent form seem present.
"""

from collections.abc import Iterator

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.residuals import quiet_noise
from nmrwidgets.fitting.uncertainty import Errors
from nmrwidgets.methods.templates.model import Model


def noise_pull(model: Model, values: Array) -> Array:
    """Return the expected downhill gradient of half the sum of squares that is due to noise."""
    layout, size = model.layout, len(model.grid)
    pull, total = np.zeros(len(values)), float(model.relative_residual(values).std())
    brought = np.zeros(layout.count)
    for index, template in enumerate(model.inputs.templates):
        # A template cannot have brought in more noise than the residual holds.
        noise = _noise(template.y) / abs(model.template(values, index)[1])
        brought[index] = min(values[index] * noise, total) ** 2
    pull[layout.fractions] = -size * brought / np.maximum(values[layout.fractions], 1e-12)
    if model.free_scale:
        pull *= values[layout.scale] ** 2
    else:
        own = min(
            total**2 - brought.sum(), (_noise(model.phased(values)[0]) / model.scale(values)) ** 2
        )
        pull[[layout.ph0, layout.ph1]] = size * max(own, 0.0) * model.growth(values)
    return pull


def _noise(y: Array) -> float:
    """Estimate the noise from points far enough apart to be independent.

    The quietest stretches understate it by up to a third, but limit what signal can add.
    """
    lag, stride = max(1, len(y) // 100), max(1, len(y) // 4096)
    spread = 1.4826 * float(np.median(np.abs(y[lag::stride] - y[:-lag:stride]))) / np.sqrt(2)
    return min(float(spread), 1.4 * quiet_noise(y[::stride]))


def about_bias(model: Model, errors: Errors) -> Iterator[str]:
    """Warn if the bias outweighs the scatter."""
    excess = (errors.bias - np.maximum(errors.standard, 1e-4))[model.layout.fractions]
    index = int(np.argmax(excess))
    if excess[index] > 0 and errors.bias[index] < 1:
        remedy = "Line broadening" if model.free_scale else "A free scale, line broadening"
        yield (
            f"Noise in the spectra raises {model.inputs.names[index]} by about "
            f"{100 * errors.bias[index]:.2f} points; the errors allow for that. {remedy} or "
            "ranges around the peaks reduce it."
        )
