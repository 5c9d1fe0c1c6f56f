"""The bias that noise in the templates causes.

Least squares also shrinks the noise that the templates bring in, so it moves weight away from a
large, noisy template. That can make an absent form seem present.
"""

from collections.abc import Iterator

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.residuals import quiet_noise
from nmrwidgets.methods.templates.attempt import Attempt


def noise_bias(attempt: Attempt) -> Array:
    """Return by how much template noise is expected to have raised each parameter."""
    model, values = attempt.model, attempt.solution.values
    free = attempt.problem.free[attempt.problem.free < model.layout.count]
    bias = np.zeros(len(values))
    if not len(free):
        return bias
    curves, areas = zip(*(model.template(values, index) for index in free), strict=True)
    noise = np.array([_noise(model.inputs.templates[index].y) for index in free]) / areas
    # A template cannot have brought in more noise than the residual holds.
    brought = np.minimum(values[free] * np.abs(noise), model.relative_residual(values).std())
    pull = -len(model.grid) * brought**2 / np.maximum(values[free], 1e-12)
    differences = np.array(curves[:-1]) - curves[-1]
    moves = np.linalg.lstsq(differences @ differences.T, pull[:-1] - pull[-1])[0]
    bias[free] = np.append(moves, -moves.sum())
    return bias


def _noise(y: Array) -> float:
    """Estimate the noise from points far enough apart to be independent.

    The quietest stretches understate it by up to a third, but limit what signal can add.
    """
    lag = max(1, len(y) // 100)
    spread = 1.4826 * float(np.median(np.abs(y[lag:] - y[:-lag]))) / np.sqrt(2)
    return min(float(spread), 1.4 * quiet_noise(y))


def about_bias(attempt: Attempt, bias: Array, noise_errors: Array) -> Iterator[str]:
    """Warn if the bias outweighs the noise."""
    fractions = attempt.model.layout.fractions
    excess = (bias - np.maximum(noise_errors, 1e-4))[fractions]
    if excess.max() > 0:
        index = int(np.argmax(excess))
        yield (
            f"Noise in the templates raises {attempt.model.inputs.names[index]} by about "
            f"{100 * bias[index]:.2f} points; the errors allow for that. Line broadening, ranges "
            "around the peaks or templates with more scans reduce it."
        )
