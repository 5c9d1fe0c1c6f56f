"""Every reason to doubt the fit of a region, in a chemist's words."""

from collections.abc import Iterator, Sequence

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.lineshape.assess import coupling_indices
from nmrwidgets.methods.lineshape.layout import NEIGHBOUR
from nmrwidgets.methods.lineshape.noise import Errors
from nmrwidgets.methods.lineshape.solving import Solved

_ENTANGLED = 0.9, 0.98  # the correlation of two areas: if one is uncertain by 1 %, and if not
_MISFIT = 0.04  # of the height; well-shimmed lines depart from a Lorentzian by up to about 3 %
_LARGE_ERROR = 0.03
_CLOSE = 15.0  # half widths


def listed(names: Sequence[str], most: int = 6) -> str:
    """Join names for a sentence."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def check_handedness(y: Array) -> None:
    """Refuse the stretch around a peak if its signal lies before time zero."""
    if np.iscomplexobj(y) and len(y) >= 32:
        power = np.abs(np.fft.ifft(np.diff(y, 2) * np.hanning(len(y) - 2))) ** 2
        smooth = power / np.sin(np.pi * np.arange(len(power)) / len(power)).clip(1e-9) ** 4
        count = len(y) // 8
        after, before = smooth[3 : 3 + count].sum(), smooth[-2 - count : -2].sum()
        if before > 10 * after:
            raise InputError(
                "The imaginary part has the opposite sign to Bruker's. Use the complex conjugate "
                "of the intensities, or their real part alone."
            )


def doubts_of(solved: Solved, errors: Errors) -> list[str]:
    """Return the warnings about one region."""
    seeds = solved.region.seeds
    named = [index for index, seed in enumerate(seeds) if seed.role != NEIGHBOUR]
    everyone = listed([seeds[index].name for index in named])
    areas, standard = solved.values[solved.model.area], errors.standard[solved.model.area]
    noise = standard / np.sqrt(errors.excess[solved.model.area])
    seen = [index for index in named if abs(areas[index]) > 3 * noise[index]]
    doubts = []
    if not solved.converged:
        doubts.append(
            f"The fit of {everyone} did not converge. Check the positions, or allow more "
            "evaluations."
        )
    if unseen := [seeds[index].name for index in named if index not in seen]:
        doubts.append(
            f"{listed(unseen)}: the area is within three standard errors of zero. The peak is "
            "absent, too weak, hidden by another, or not at that position."
        )
    doubts += _entangled(solved, errors, named)
    doubts += _at_limits(solved, seen)
    doubts += _misfit(solved, errors, named, seen)
    doubts += _beside(solved, seen)
    phase, most = solved.values[solved.model.phase][0], solved.upper[solved.model.phase][0]
    degrees = np.degrees(np.angle(np.exp(1j * phase)))
    if seen and 0 < most <= abs(phase):
        doubts.append(f"The phase of {everyone} is at its limit. Phase the spectrum better.")
    elif seen and abs(degrees) > 90:
        doubts.append(
            f"The phase of {everyone} is {degrees:.0f}°. If the peaks are truly inverted, their "
            "areas are negative: allow negative areas (signed)."
        )
    return doubts


def _entangled(solved: Solved, errors: Errors, named: Sequence[int]) -> Iterator[str]:
    model, seeds = solved.model, solved.region.seeds
    covariance, standard = errors.covariance[model.area, model.area], errors.standard[model.area]
    spread = np.sqrt(np.diag(covariance)).clip(1e-300)
    correlation = covariance / spread / spread[:, None]
    vague = standard > 0.01 * np.abs(solved.values[model.area])
    tied = correlation < -np.where(vague | vague[:, None], *_ENTANGLED)
    lost = np.isinf(standard)
    positions, halves = np.array([(seed.position, seed.half_width) for seed in solved.seeds()]).T
    close = np.abs(positions - positions[:, None]) < halves + halves[:, None]
    tied |= np.outer(lost, lost) & close
    names = [seed.name or "an unlisted peak" for seed in seeds]
    pairs = [f"{names[a]} and {names[b]}" for a, b in np.argwhere(np.triu(tied, 1)) if a in named]
    if pairs:
        yield (
            f"The areas of {'; '.join(pairs[:4])}{'; and others' * (len(pairs) > 4)} cannot be "
            "told apart: what one gains the other loses. Their sum is known better than either."
        )


def _at_limits(solved: Solved, seen: Sequence[int]) -> Iterator[str]:
    model, values, seeds = solved.model, solved.values, solved.region.seeds
    lower, upper = solved.lower, solved.upper
    room = np.where(np.isfinite(upper - lower), 1e-7 * (upper - lower), 0.0)
    stuck = (lower < upper) & ((values <= lower + room) | (values >= upper - room))
    r, v, position = values[model.r], values[model.v], values[model.position]
    # A Voigt line may be all Lorentzian or all Gaussian.
    narrow = (stuck[model.r] | (upper[model.r] == 0)) & (stuck[model.v] | (upper[model.v] == 0))
    wide = stuck[model.r] & (2 * r > lower[model.r] + upper[model.r])
    wide |= stuck[model.v] & (2 * v > lower[model.v] + upper[model.v])
    touching = np.abs(np.diff(position)) < 0.02 * np.array([s.half_width for s in seeds[1:]])
    touching &= np.diff([seed.multiplet.position for seed in seeds]) != 0
    step = (model.x[0] - model.x[-1]) / (len(model.x) - 1)
    spiked = np.array([2 * seed.half_width < step for seed in solved.seeds()]) & ~narrow
    findings = {
        "position is at its limit. Correct it, or allow a larger shift": stuck[model.position],
        "position has run into the next peak's. Swap them, or let peaks change order": np.append(
            touching, False
        ),
        "width is at its limit. Check the pattern, the limits and the window": narrow | wide,
        "width is less than the spacing of the points. Check the position, or zero-fill": spiked,
        "coupling is at its limit. Correct it, or raise the tolerance": [
            stuck[coupling_indices(solved, index)].any() for index in range(len(seeds))
        ],
        "ratio of the lines is at its limit. Raise the tolerance": [
            stuck[model.ratio][model.owner == index].any() for index in range(len(seeds))
        ],
    }
    for finding, flags in findings.items():
        if names := [seeds[index].name for index in seen if flags[index]]:
            yield f"{listed(names)}: the {finding}."


def _misfit(
    solved: Solved, errors: Errors, named: Sequence[int], seen: Sequence[int]
) -> Iterator[str]:
    model, values, seeds = solved.model, solved.values, solved.seeds()
    left = np.abs((model.misfit(values) / model.turn(values) ** model.is_complex).real)
    heights = np.abs(values[model.area, None] * model.shapes(values).real).max(axis=1)
    names, worst = [], 0.0
    for index in named:
        apart = np.abs(model.x - seeds[index].lines[:, None]).min(axis=0)
        found = left[apart <= _CLOSE * solved.region.seeds[index].half_width].max(initial=0.0)
        raised = errors.excess[index] > 1
        large = raised and errors.standard[index] > _LARGE_ERROR * abs(values[index])
        if (found > 5.5 * errors.sigma and found > _MISFIT * heights[index]) or (
            large and index in seen
        ):
            names.append(seeds[index].name)
            worst = max(worst, found / max(heights[index], found))
    if names:
        yield (
            f"{listed(names)}: the model misses the data by up to {100 * worst:.0f} % of the "
            "height, which is more than noise. Look at the residual for a missing peak, a wrong "
            "pattern or a poor baseline. For a bad shim, choose a reference line."
        )


def _beside(solved: Solved, seen: Sequence[int]) -> Iterator[str]:
    """An unlisted peak close by may be a line of the multiplet, or the peak that was meant."""
    seeds, areas = solved.seeds(), np.abs(solved.values[solved.model.area])
    coupling = 20 / solved.data.hertz if solved.data.width_unit == "Hz" else 0.0
    others = [(seed, areas[n]) for n, seed in enumerate(seeds) if seed.role == NEIGHBOUR]
    found = []
    for index in seen:
        seed = seeds[index]
        reach = max(_CLOSE * seed.half_width, coupling, seed.leeway)
        least = 0.1 * areas[index] * seed.multiplet.shares.max()
        near = [o for o, a in others if a > least and np.abs(seed.lines - o.position).min() < reach]
        if near:
            found.append(f"{seed.name} ({listed([f'{o.position:.6g}' for o in near], 3)})")
    if found:
        yield (
            f"There are unlisted peaks beside {listed(found)}. They were fitted, and are in no "
            "listed area. If they belong to the multiplet, correct its pattern."
        )
