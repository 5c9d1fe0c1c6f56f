"""Reasons to doubt a count."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nmrwidgets.core.arrays import Array
from nmrwidgets.methods.species.decays import Fit
from nmrwidgets.methods.species.inputs import Inputs, listed
from nmrwidgets.methods.species.rule import LARGE_MISFIT, STILL, misfit_of

_LARGE_GAIN_ERROR = 0.04
_BASELINE = 0.01  # of the signal
_FASTEST_IN_A_LIQUID = 3e-8  # m²/s; water at 100 °C has 9e-9


def about_lhfer(above: Array) -> Iterator[str]:
    """Report eigenvectors above the threshold that do not follow on from the first."""
    numbers = np.flatnonzero(above) + 1
    if len(numbers) and numbers[-1] != len(numbers):
        yield (
            f"LHFER picks eigenvectors that are not consecutive ({listed(numbers)}), "
            "a sign of drift or noise."
        )


def about_steps(inputs: Inputs) -> Iterator[str]:
    """Report spectra that were never acquired."""
    if empty := sorted(n for n in inputs.numbers if not inputs.series.y[n - 1].any()):
        yield (
            f"Step {listed(empty)} holds only zeros, as after an experiment that was "
            "stopped. That distorts the count and D: leave it out."
        )


def about_size(inputs: Inputs, rates: Array, b: Array) -> Iterator[str]:
    """Report a D that points to b values in another unit."""
    if inputs.absolute and (slowest := rates.min() / b.max()) > _FASTEST_IN_A_LIQUID:
        yield (
            f"A D of {slowest:.2g} m²/s is too fast for a liquid. Check that the b values are in "
            "s/m²: 1 s/cm² is 1e4 s/m², and 1 s/mm² is 1e6."
        )


def about_model(inputs: Inputs, fit: Fit) -> Iterator[str]:
    """Report that the series is not a sum of decays."""
    gains = fit.gains
    neighbours = sliding_window_view(np.pad(gains, 2, "reflect"), 5)
    jumps = np.abs(gains - np.median(neighbours, axis=1))
    if jumps.max() > _LARGE_GAIN_ERROR:
        yield (
            f"Step {inputs.numbers[np.argmax(jumps)]} is out of line with its neighbours. Leave "
            "it out, or check its b value."
        )
    elif np.abs(gains).max() > _LARGE_GAIN_ERROR:
        yield (
            f"All peaks depart from exponential decay, by up to {np.abs(gains).max():.0%}. "
            "Wrong b values, convection or species that overlap completely would do that."
        )
    if misfit_of(fit) > LARGE_MISFIT:
        yield (
            f"The decays leave {misfit_of(fit):.0f} times the expected residual, so the count is "
            "unreliable. Check the b values, the phase and the baseline."
        )


def about_rates(rates: Array, fit: Fit, b: Array) -> Iterator[str]:
    """Report species that the gradients do not suit."""
    if rates.min() < STILL:
        yield (
            "One component falls by less than a quarter. It may be a baseline or an artefact; if "
            "it is a species, it needs stronger gradients."
        )
    elif fit.amplitudes[fit.rates < STILL].sum() > _BASELINE * fit.amplitudes.sum():
        yield (
            "Something that hardly decays lies under the peaks, and was not counted. It distorts "
            "D. Correct the baseline."
        )
    if rates.max() * (np.unique(b)[2] - b.min()) / b.max() > 4:
        yield "One component is gone by the third step. It needs weaker gradients, or leaving out."
