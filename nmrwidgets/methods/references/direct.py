"""The published fit: the mixture as a sum of the references and an offset, point by point."""

from collections.abc import Iterator

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.fitting.features import quiet_parts, robust_deviation
from nmrwidgets.fitting.linear import LinearFit
from nmrwidgets.methods.references import misfit
from nmrwidgets.methods.references.inputs import Alignment, Inputs
from nmrwidgets.methods.references.solution import Solution

# The part of a reference's norm that the others cannot make.
_IDENTICAL, _ALIKE = 1e-4, 0.02
# How far that part, squared, has to exceed what noise alone leaves.
_ONLY_NOISE, _NEAR_NOISE = 1.3, 2.0


def fit_directly(inputs: Inputs, alignment: Alignment | None, refined: Array | None) -> Solution:
    """Solve for the multipliers.

    ``refined`` holds the derivatives by the phases and shifts that were fitted, so that their
    uncertainty reaches the multipliers.
    """
    index, count = inputs.fitted(alignment), len(inputs.references)
    phased = np.ascontiguousarray(inputs.phased(alignment).real)
    data, curves = phased[index], inputs.curves(alignment, index)
    fit = LinearFit(curves if refined is None else np.vstack([curves, refined]), data, count)
    values = fit.solve()
    residual = fit.residual(values)
    quiet = quiet_parts(residual, len(phased) // 32)[0]
    noise = _reference_noise(inputs, values[:count], residual, quiet)
    shares = len(data) * noise / fit.norms[:count] ** 2
    warnings = tuple(_about_likeness(inputs, fit.gram[:count, :count], shares))
    if inputs.settings.correct_noise:
        values = fit.solve(noise)
        residual = fit.residual(values)
    spread = fit.spread(residual)
    if inputs.settings.ppm_range:  # the ranges may hold no quiet stretch
        quiet = quiet_parts(phased)[0] + values[:count] ** 2 @ inputs.quiet[0]
    x = inputs.mixture.x[index]
    regions = misfit.regions(x, data, residual, float(np.sqrt(quiet)))
    if not regions:
        regions = misfit.changed_widths(x, data, curves, spread, values[:count], noise)
    return Solution(
        multipliers=values[:count],
        offset=fit.offset(values),
        covariance=spread.covariance,
        freedom=spread.freedom,
        run=spread.run,
        regions=regions,
        warnings=warnings,
    )


def _reference_noise(inputs: Inputs, multipliers: Array, residual: Array, quiet: float) -> Array:
    """Return the variance of each reference's noise.

    Quiet stretches understate correlated noise, and the residual shows by how much: ``quiet`` is
    what its own give. In a crowded spectrum, though, small peaks pass for noise. True noise is not
    in the mixture, so it has to show in the residual, which sets a limit.
    """
    found = min(residual @ residual / len(residual), 1.2 * robust_deviation(residual)[1] ** 2)
    noise: Array = inputs.quiet[0] * (min(found / quiet, 1.6) if found > quiet > 0 else 1.0)
    claimed = multipliers**2 @ noise
    return noise * (found / claimed) if claimed > found else noise


def _about_likeness(inputs: Inputs, gram: Array, noise_shares: Array) -> Iterator[str]:
    """Refuse references that cannot be told apart, and warn of those that barely can."""
    for place in np.flatnonzero(np.diag(gram) < 0.5).tolist():
        raise InputError(f"{inputs.row(place)} is flat in the fitted range. Take in its peaks.")
    inverse = np.linalg.inv(gram)
    left = 1 / np.abs(np.diag(inverse))
    mimics = inverse * left[:, None]
    noise = mimics**2 @ noise_shares
    later = 1 - 1e-2 * np.arange(len(gram)) / len(gram)  # of two equals, blame the second
    margin = np.minimum(left / _ALIKE**2, left / np.maximum(_NEAR_NOISE * noise, 1e-300))
    place = int(np.argmin(margin * later))
    if margin[place] >= 1:
        return
    parts = np.abs(mimics[place]) * (np.arange(len(gram)) != place)
    others = " plus ".join(
        inputs.row(at) for at in np.flatnonzero(parts >= 0.1 * parts.max()).tolist()
    )
    hopeless = left[place] < max(_IDENTICAL**2, _ONLY_NOISE * noise[place])
    if noise_shares[place] > 0.4:
        text = f"{inputs.row(place)} is little more than noise in the fitted range."
        advice = "Take in its peaks, or measure it for longer."
    else:
        text = f"{inputs.row(place)} and {others} are too alike to separate"
        text += "." if hopeless else " reliably."
        advice = "Remove one of them, or fit a range in which they differ."
    if hopeless:
        raise InputError(f"{text} {advice}")
    yield f"{text} {advice}"
