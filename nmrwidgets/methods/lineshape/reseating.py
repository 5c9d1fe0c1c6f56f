"""Free a multiplet that has settled on the wrong lines, which no descent can do."""

from dataclasses import replace

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.progress import Progress
from nmrwidgets.methods.lineshape.layout import LISTED, Seed
from nmrwidgets.methods.lineshape.model import flat
from nmrwidgets.methods.lineshape.noise import errors_of
from nmrwidgets.methods.lineshape.settings import Settings
from nmrwidgets.methods.lineshape.solving import Solved, solve_region

_GAIN = 25.0  # in chi-squared
_MAX_SIZE = 300_000  # lines times points
_MAX_PLACES = 81
_MAX_TRIALS = 6


def reseated(solved: Solved, settings: Settings, progress: Progress) -> Solved:
    """Start a rough fit again wherever a multiplet would explain more of the residual."""
    first, tried = solved.region.seeds, set[tuple[int, int]]()
    movable = [n for n, seed in enumerate(first) if seed.couplings and seed.leeway]
    if not movable or len(solved.model.owner) * len(solved.model.x) > _MAX_SIZE:
        return solved
    offers, level = None, errors_of(solved).level
    for _ in range(_MAX_TRIALS):
        if offers is None:
            offers = sorted(o for n in movable for o in _offers(solved, n, first[n]))
        offers = [o for o in offers if o[0] > _GAIN * level / 4 and o[1:3] not in tried]
        if not offers:
            break
        _, index, place, position, half = offers.pop()
        tried.add((index, place))
        positions = solved.values[solved.model.position].copy()
        positions[index] = position
        seeds = [replace(s, position=float(p)) for s, p in zip(first, positions, strict=True)]
        seeds[index] = replace(seeds[index], half_width=half)
        region = replace(solved.region, seeds=tuple(seeds))
        trial = solve_region(region, solved.data, settings, solved.spline, progress, rough=True)
        if trial.squares >= solved.squares:
            continue
        errors = errors_of(trial)
        # A weak multiplet must not leave its lines for the imperfect shape of a strong one.
        explained = trial.squares < 1.2 * errors.sigma**2 * flat(trial.model.y).size
        decisive = explained or trial.squares < solved.squares / 2
        if decisive and solved.squares - trial.squares > _GAIN * errors.level:
            solved, offers, level = trial, None, errors.level
    return solved


def _offers(solved: Solved, index: int, seed: Seed) -> list[tuple[float, int, int, float, float]]:
    """Return a multiplet's best starts: gain, its index, the place's, position and half width.

    The gain is that of adding the multiplet there, while all else adapts to first order.
    """
    model, values, data = solved.model, solved.values, solved.data
    count = min(_MAX_PLACES, 2 * int(2 * seed.leeway / seed.half_width) + 3)
    places = seed.multiplet.position + np.linspace(-seed.leeway, seed.leeway, count)
    others = model.jacobian(values, np.flatnonzero(solved.lower < solved.upper))
    others /= np.linalg.norm(others, axis=1, keepdims=True).clip(1e-300)
    gram = others @ others.T + 1e-8 * np.eye(len(others))
    halves = [s.half_width for s in solved.region.seeds if s.role == LISTED]
    gains, widths, left = np.zeros(count), np.zeros(count), -model.residual(values)
    for half in {seed.half_width, min(halves), seed.half_width / 3, seed.half_width * 3}:
        own = max(half - data.window.half_width(0.0) + data.extra, 0.3 * half)
        rows = _templates(solved, seed, places, own)
        rows -= np.linalg.solve(gram, others @ rows.T).T @ others
        found = (rows @ left).clip(0) ** 2 / (rows**2).sum(axis=1).clip(1e-300)
        gains, widths = np.maximum(gains, found), np.where(found >= gains, half, widths)
    gains[np.abs(places - values[model.position][index]) < min(halves) / 2] = 0.0
    padded = np.pad(gains, 1)
    tops = np.flatnonzero((gains > padded[:-2]) & (gains >= padded[2:]))
    best = sorted(tops, key=lambda n: -gains[n])[:2]
    return [(float(gains[n]), index, int(n), float(places[n]), float(widths[n])) for n in best]


def _templates(solved: Solved, seed: Seed, places: Array, r: float) -> Array:
    """Return the multiplet at each place. It is computed once, and shifted by interpolation."""
    model, count = solved.model, len(seed.lines)
    x = model.x[::-1]
    lines = model.kernel.lines(x, seed.lines, np.full(count, r), np.zeros(count))[0]
    shape = seed.multiplet.shares @ lines
    rows = np.array([np.interp(model.x - (place - seed.position), x, shape) for place in places])
    rows = rows * model.turn(solved.values)
    return flat(rows if model.is_complex else rows.real)
