"""Fit the mixture's phases and each reference's shift."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.alignment.compared import Compared
from nmrwidgets.fitting.alignment.places import Places
from nmrwidgets.fitting.alignment.search import find_start, nearest_turn
from nmrwidgets.fitting.linear import LinearFit
from nmrwidgets.fitting.progress import Progress, part_of
from nmrwidgets.methods.references.inputs import Alignment, Inputs
from nmrwidgets.processing.lineshape import line_width
from nmrwidgets.processing.phase import phase_ramp
from nmrwidgets.processing.resample import Interpolant

_PH1_LIMIT, _SHIFT_LIMIT_PPM = 720.0, 5.0
_MOST_STEPS = 40


@dataclass(frozen=True, eq=False)
class Refinement:
    """The phases and shifts, and the model's derivative by each of those that were fitted."""

    alignment: Alignment
    derivatives: Array
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Limits:
    start: Array
    lower: Array
    upper: Array


def refine(inputs: Inputs, progress: Progress) -> Refinement:
    """Search on binned spectra, as template deconvolution does, and finish on all points."""
    curves = [
        Interpolant(item.spectrum.x, y / np.abs(y).max())
        for item, y in zip(inputs.references, inputs.reals, strict=True)
    ]
    mixture, widths = inputs.mixture, np.array([line_width(c.x, c.y) for c in curves])
    compared = Compared(
        (mixture, *(item.spectrum for item in inputs.references)),
        inputs.names,
        Interpolant(mixture.x, mixture.y / np.abs(mixture.y).max()),
        tuple(curves),
        tuple(widths),
    )
    alignment, placed = _search(compared, part_of(progress, 0, 0.6))
    turning = mixture.is_complex and bool(mixture.y.imag.any())
    ramp, count = phase_ramp(mixture.x, alignment.pivot), len(curves)
    for done in range(_MOST_STEPS):
        progress(1 - 0.4 * 0.7**done)
        index = inputs.fitted(alignment)
        y, x = inputs.phased(alignment)[index], mixture.x[index]
        rows = [-inputs.spline(at)(x - alignment.shifts[at], 1) for at in placed]
        rows += [np.radians(y.imag), np.radians(y.imag * ramp[index])] if turning else []
        derivatives = np.array(rows)
        values = LinearFit(
            np.vstack([inputs.curves(alignment, index), derivatives]), y.real, count
        ).solve()
        moves, amounts = np.zeros(count), values[placed]
        moves[placed] = values[count:][: len(placed)] / np.where(amounts > 0, amounts, np.inf)
        turns = np.clip(values[-2:], -20, 20) if turning else np.zeros(2)
        # The first-order phase counts as far as it turns the peaks, which may be close together.
        reach = np.average(np.abs(ramp[index]), weights=np.abs(y - np.median(y.real)) ** 2 + 1e-300)
        settled = max(abs(turns[0]), abs(turns[1]) * reach) < 0.01
        settled = settled and bool((np.abs(moves) < 2e-4 * widths).all())
        if settled or done == _MOST_STEPS - 1:
            break
        alignment = replace(
            alignment,
            ph0=alignment.ph0 + float(turns[0]),
            ph1=alignment.ph1 + float(turns[1]),
            shifts=(alignment.shifts + np.clip(moves, -widths / 4, widths / 4)).tolist(),
        )
    warnings = list(_about_shifts(inputs, alignment, widths, values[:count]))
    if not settled:
        warnings.append("The phases and shifts have not converged. Phase the mixture by hand.")
    return Refinement(alignment, derivatives, tuple(warnings))


def _search(compared: Compared, progress: Progress) -> tuple[Alignment, Array]:
    """Return a start, and the references that are strong enough to have a shift of their own."""
    places, x = Places(len(compared.names)), compared.mixture.x
    span = float(x[0] - x[-1])
    upper = np.zeros(places.size)
    upper[places.fractions] = 1.0
    upper[places.shifts] = min(_SHIFT_LIMIT_PPM, span / 4) if compared.unit == "ppm" else span / 50
    if compared.mixture.y.imag.any():
        upper[[places.ph0, places.ph1]] = np.inf, _PH1_LIMIT
    guess = find_start(
        compared, _Limits(np.zeros(places.size), -upper, upper), compared.tallest, (), progress
    )
    values = guess.values
    shifts = np.append(values[places.template_shifts], 0.0) - values[places.mixture_shift]
    ph0 = float(nearest_turn(values[places.ph0], -180, 180))
    start = Alignment(ph0, float(values[places.ph1]), compared.tallest, shifts.tolist())
    return start, np.flatnonzero(~guess.weak)


def _about_shifts(
    inputs: Inputs, alignment: Alignment, widths: Array, multipliers: Array
) -> Iterator[str]:
    main = int(np.argmax(multipliers * [np.ptp(y) for y in inputs.reals]))
    apart = np.abs(np.array(alignment.shifts) - alignment.shifts[main])
    for place in np.flatnonzero(
        (apart > np.minimum(widths, widths[main])) & (multipliers > 0)
    ).tolist():
        yield (
            f"{inputs.row(place)} was shifted by {apart[place]:.3g} {inputs.mixture.unit} against "
            f"{inputs.names[main]}, which is over a line width. Unless it is misreferenced, it may "
            "be matching another component's peaks."
        )
