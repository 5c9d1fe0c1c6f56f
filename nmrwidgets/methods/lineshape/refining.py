"""What the data decide: the regions, the degree of each baseline, and which peaks there are."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from nmrwidgets.fitting.progress import Progress, part_of
from nmrwidgets.methods.lineshape import baselines, layout
from nmrwidgets.methods.lineshape.inputs import Data
from nmrwidgets.methods.lineshape.layout import ADDED, LISTED, NEIGHBOUR, Picks, Region, Seed
from nmrwidgets.methods.lineshape.model import flat
from nmrwidgets.methods.lineshape.multiplets import Multiplet
from nmrwidgets.methods.lineshape.noise import Errors, errors_of
from nmrwidgets.methods.lineshape.picking import Pick, pick_peaks
from nmrwidgets.methods.lineshape.reseating import reseated
from nmrwidgets.methods.lineshape.settings import Settings
from nmrwidgets.methods.lineshape.solving import ROUGH, Solved, solve_region

_NEW_PEAK = 40.0  # the chi-squared that a further peak has to gain
_LEAST_MISFIT = 0.02  # of the model at that place; less is put down to an imperfect lineshape
_GAUSSIAN = 3.0  # standard deviations
_ROUNDING = 1e-14  # the least noise variance, for simulated data that have none
_MAX_ADDED = 50  # in a region
_TRIAL_EVALUATIONS = 100


def fit_regions(
    seeds: Sequence[Seed], picks: Picks, data: Data, settings: Settings, progress: Progress
) -> list[tuple[Solved, Errors]]:
    """Fit all seeds. A first, rough fit measures the widths that the final regions depend on."""
    regions = layout.regions_of(seeds, picks, data, settings)
    before, measured = {seed.name: seed for seed in seeds}, []
    rough = replace(
        settings, solver="gauss-newton", max_evaluations=min(settings.max_evaluations, 100)
    )
    for index, region in enumerate(regions):
        stage = _share(progress, 0.0, 0.4, index, len(regions))
        spline = baselines.richest(region, data, settings)
        solved = solve_region(region, data, rough, spline, stage, rough=True)
        solved = reseated(solved, rough, stage)
        measured += [_trusted(s, before[s.name]) for s in solved.seeds() if s.role != NEIGHBOUR]
    regions = layout.regions_of(measured, picks, data, settings)
    return [
        _finished(region, data, settings, _share(progress, 0.4, 1.0, index, len(regions)))
        for index, region in enumerate(regions)
    ]


def _share(progress: Progress, start: float, stop: float, index: int, count: int) -> Progress:
    return part_of(part_of(progress, start, stop), index / count, (index + 1) / count)


def _trusted(fitted: Seed, before: Seed) -> Seed:
    """Keep a line that has faded into the baseline or the noise from setting a region's size."""
    if 0.25 < fitted.half_width / before.half_width < 4 and fitted.height:
        return fitted
    half = np.clip(fitted.half_width, before.half_width, 4 * before.half_width)
    return replace(before, half_width=float(half))


def _finished(
    region: Region, data: Data, settings: Settings, progress: Progress
) -> tuple[Solved, Errors]:
    solved, errors = _with_baseline(region, data, settings, progress)
    if settings.shape == "auto" and _is_partly_gaussian(solved, errors):
        return _with_baseline(region, data, replace(settings, shape="voigt"), progress)
    return solved, errors


def _is_partly_gaussian(solved: Solved, errors: Errors) -> bool:
    """Test, without fitting, whether a Gaussian part in all lines or in one would pay."""
    model, values, chosen = solved.model, solved.values, solved.lower < solved.upper
    count = len(solved.region.seeds)
    if chosen.sum() + count >= flat(model.y).size / 2:
        return False
    others = model.jacobian(values, np.flatnonzero(chosen))
    others /= np.linalg.norm(others, axis=1, keepdims=True).clip(1e-300)
    rows = model.jacobian(values, np.arange(model.v.start, model.v.stop))
    rows = np.vstack([values[model.r] ** 2 @ rows, rows])
    gram = others @ others.T + 1e-10 * np.eye(len(others))
    rows -= np.linalg.solve(gram, others @ rows.T).T @ others
    noise = np.sqrt(max(errors.level, _ROUNDING)) * np.linalg.norm(rows, axis=1).clip(1e-100)
    scores = -rows @ model.residual(values) / noise
    return bool(scores[0] > _GAUSSIAN or scores.max() > _GAUSSIAN + np.log10(count))


def _with_baseline(
    region: Region, data: Data, settings: Settings, progress: Progress
) -> tuple[Solved, Errors]:
    spline = baselines.richest(region, data, settings)
    if baselines.is_open(region, data, settings):
        solved = solve_region(
            region, data, replace(settings, solver="gauss-newton"), spline, progress
        )
        spline = baselines.needed(solved, errors_of(solved))
        if spline == solved.spline and settings.solver == "gauss-newton":
            return _pruned(solved, settings, progress)
    return _pruned(solve_region(region, data, settings, spline, progress), settings, progress)


def _pruned(solved: Solved, settings: Settings, progress: Progress) -> tuple[Solved, Errors]:
    """Drop the peaks that were not asked for and that the fit has no use for."""
    errors, model = errors_of(solved), solved.model
    shapes = model.shapes(solved.values)
    lengths = np.linalg.norm(flat(shapes if model.is_complex else shapes.real), axis=1)
    worth = (solved.values[model.area] * lengths) ** 2 / errors.level
    pairs = zip(solved.seeds(), worth, strict=True)
    kept = tuple(seed for seed, gain in pairs if seed.role == LISTED or gain > _NEW_PEAK / 2)
    if len(kept) in (0, len(worth)):
        return solved, errors
    region = replace(solved.region, seeds=kept)
    solved = solve_region(region, solved.data, settings, solved.spline, progress)
    return solved, errors_of(solved)


def discover(
    peaks: Mapping[str, Multiplet], picks: Picks, data: Data, settings: Settings, progress: Progress
) -> list[Seed]:
    """Return the peaks to add to a list: all that are picked if it is empty, and with
    ``add_peaks`` those that the residual asks for."""
    settings = replace(settings, solver="gauss-newton", neighbours=True)
    seeds = layout.place(peaks, picks, data, settings) or [
        layout.seed_of(pick, ADDED, str(number))
        for number, pick in enumerate(tall_picks(picks.all, settings))
    ]
    fitted, found = fit_regions(seeds, picks, data, settings, part_of(progress, 0, 0.5)), []
    for index, (solved, errors) in enumerate(fitted):
        if settings.add_peaks:
            if settings.shape == "auto":  # a second line must not stand in for a Gaussian part
                settings = replace(settings, shape="voigt")
            solved = _extended(
                solved, errors, settings, _share(progress, 0.5, 1, index, len(fitted))
            )
        wanted = (ADDED, NEIGHBOUR) if settings.add_peaks else (ADDED,)
        found += [seed for seed in solved.seeds() if seed.role in wanted and seed.height]
    return sorted(found, key=lambda seed: -seed.position)


def tall_picks(picks: Sequence[Pick], settings: Settings) -> list[Pick]:
    """Return the picks that lie in the regions, if there are any, and are tall enough."""
    spans = settings.regions or [(np.inf, -np.inf)]
    inside = [p for p in picks if any(low <= p.position <= high for high, low in spans)]
    least = settings.min_height * max((pick.height for pick in inside), default=0.0)
    return [pick for pick in inside if pick.height >= least]


def _extended(solved: Solved, errors: Errors, settings: Settings, progress: Progress) -> Solved:
    # Most trials fail, and those are the slow ones: two lines creep around where one will do.
    brief = replace(settings, max_evaluations=min(settings.max_evaluations, _TRIAL_EVALUATIONS))
    for _ in range(_MAX_ADDED):
        trials = (
            solve_region(
                replace(solved.region, seeds=(*solved.seeds(), layout.seed_of(pick, ADDED))),
                solved.data,
                brief,
                solved.spline,
                progress,
                gain=ROUGH,
            )
            for pick in _wanted(solved, errors, settings)
        )
        for trial in trials:
            if solved.squares - trial.squares > _NEW_PEAK * errors_of(trial).level:
                solved, errors = _pruned(trial, brief, progress)
                break
        else:
            break
    return solved


def _wanted(solved: Solved, errors: Errors, settings: Settings) -> list[Pick]:
    """Return the likeliest places for one more peak."""
    model, values = solved.model, solved.values
    left, peaks = -model.misfit(values), np.abs(model.peaks(values).real)
    left = left / model.turn(values) if model.is_complex else left
    half = float(np.median([seed.half_width for seed in solved.seeds()]))
    top = int(left.real.argmax())
    # A misfit all along the region hides from the picker, which takes it for noise.
    places = [Pick(float(model.x[top]), half, float(left.real[top]), 0.0)]
    places += sorted(pick_peaks(model.x, left, phase=0.0), key=lambda pick: -pick.height)
    wanted: list[Pick] = []
    for pick in places:
        near = np.abs(model.x - pick.position) <= 2 * half
        least = max(
            _LEAST_MISFIT * peaks[near].max(initial=0), settings.min_height * peaks.max() / 2
        )
        apart = all(abs(pick.position - other.position) > half for other in wanted)
        if apart and pick.height > max(least, errors.sigma):
            wanted.append(replace(pick, half_width=max(pick.half_width, half / 2)))
    return wanted[:3]
