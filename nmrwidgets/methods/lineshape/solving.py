"""Fit one region in stages: Lorentz lines, then their phase, then the final shape."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.fitting import gauss_newton, nlopt_solvers
from nmrwidgets.fitting.problem import Problem, Solution
from nmrwidgets.fitting.progress import Progress
from nmrwidgets.methods.lineshape.inputs import Data
from nmrwidgets.methods.lineshape.layout import LISTED, Region, Seed, fences
from nmrwidgets.methods.lineshape.model import Model, flat, real_phase, spline_basis
from nmrwidgets.methods.lineshape.settings import Settings
from nmrwidgets.methods.lineshape.shapes import GAUSS_WIDTH

MAX_DERIVATIVES = 20_000_000
ROUGH, _FINE = 1.0, 1e-4  # the gain in chi-squared at which a stage ends
_FENCE_MOVES = 8
_GROWTH = 12  # a line that grew more than this would be standing in for the baseline


class Spline(NamedTuple):
    """The form of a baseline. ``knots`` counts the interior ones."""

    degree: int
    knots: int


@dataclass(frozen=True, kw_only=True)
class Solved:
    """A region's model at its minimum. Its intensities are in units of ``scale``."""

    data: Data
    region: Region
    model: Model
    spline: Spline
    scale: float
    values: Array
    lower: Array
    upper: Array
    converged: bool

    @property
    def squares(self) -> float:
        """The sum of the squared residuals."""
        return float((self.model.residual(self.values) ** 2).sum())

    def seeds(self) -> list[Seed]:
        """Return the seeds with their fitted values."""
        model, values, seeds = self.model, self.values, []
        couplings = iter(values[model.coupling].tolist())
        for index, seed in enumerate(self.region.seeds):
            area, position, r, v = (
                float(values[part][index])
                for part in (model.area, model.position, model.r, model.v)
            )
            half = self.data.window.half_width(r - self.data.extra, v)
            changed = replace(
                seed,
                position=position,
                couplings=tuple(next(couplings) for _ in seed.couplings),
                half_width=half,
                height=abs(area) * self.scale * seed.multiplet.shares.max() / (np.pi * half),
                r=r + GAUSS_WIDTH * np.sqrt(v) / 3,
            )
            seeds.append(changed)
        return seeds


def solve_region(
    region: Region,
    data: Data,
    settings: Settings,
    spline: Spline,
    progress: Progress,
    *,
    rough: bool = False,
    gain: float = _FINE,
) -> Solved:
    """Fit a region until a step gains less than ``gain``. A ``rough`` fit has Lorentz lines."""
    model, scale = _model(region, data, settings, spline)
    lower, upper = _bounds(model, region, data, settings, "lorentz")
    final = _bounds(model, region, data, settings, settings.shape)
    values = _start(model, region, data, lower, upper)
    budget = settings.max_evaluations

    def stage(lower: Array, upper: Array, gain: float) -> Solution:
        nonlocal budget, values
        for _ in range(_FENCE_MOVES):
            low, high = lower.copy(), upper.copy()
            if settings.keep_order:
                limits = fences(region.seeds, values[model.position])
                for ends, limit in zip((low, high), limits, strict=True):
                    ends[model.position] = limit.clip(lower[model.position], upper[model.position])
            solution = _descend(model, values, low, high, settings.solver, gain, budget, progress)
            before, values, budget = values, solution.values, budget - solution.evaluations
            fenced = ((values <= low) & (low > lower)) | ((values >= high) & (high < upper))
            if not (values != before)[fenced].any() or budget <= 0:
                break
        return solution

    if any(seed.r is None for seed in region.seeds):
        held = np.zeros(model.size, bool)
        held[model.coupling.start : model.baseline.start] = True
        low, high = np.where(held, values, lower), np.where(held, values, upper)
        # While the phase is only a guess, a line could collapse into a spike and never recover.
        low[model.r] = np.maximum(lower[model.r], values[model.r] / 3)
        stage(low, high, 10 * ROUGH)
    last = rough or settings.shape in ("auto", "lorentz")
    solution = stage(lower, upper, gain if last and not rough else ROUGH)
    if not last:
        if settings.shape == "gauss":
            values[model.v] = (2 * values[model.r] / GAUSS_WIDTH) ** 2
        lower, upper = final
        solution = stage(lower, upper, gain)
    return Solved(
        data=data,
        region=region,
        model=model,
        spline=spline,
        scale=scale,
        values=values,
        lower=lower,
        upper=upper,
        converged=solution.converged,
    )


def _model(region: Region, data: Data, settings: Settings, spline: Spline) -> tuple[Model, float]:
    points = data.between(region.high, region.low)
    x, y = data.x[points], data.y[points]
    where = f"The region from {region.high:.6g} to {region.low:.6g} {data.unit}"
    lines = sum(len(seed.lines) for seed in region.seeds)
    if len(x) * (2 * lines + 3 * len(region.seeds) + 2 * spline.knots) > MAX_DERIVATIVES:
        raise InputError(
            f"{where} has {lines:,} lines on {len(x):,} points, which is too much for one fit. "
            "Choose smaller regions, or zero-fill less."
        )
    mend = "Widen the region, or use fewer peaks or baseline knots."
    if len(x) < 4:
        raise InputError(f"{where} has more parameters than its {len(x)} points. {mend}")
    scale = float(np.abs(y).max()) or 1.0
    splines = spline_basis(x, *spline)
    model = Model(
        x,
        y / scale,
        [seed.multiplet for seed in region.seeds],
        data.kernel,
        splines[:0] if settings.baseline == "none" else splines,
        common=settings.baseline == "common",
    )
    count = int(np.less(*_bounds(model, region, data, settings, settings.shape)).sum())
    if count >= flat(y).size:
        kind = "complex" if model.is_complex else "real"
        raise InputError(f"{where} has {count} parameters for only {len(x)} {kind} points. {mend}")
    return model, scale


def _bounds(
    model: Model, region: Region, data: Data, settings: Settings, shape: str
) -> tuple[Array, Array]:
    bounds = np.zeros((model.size, 2))
    bounds[model.area] = -np.inf if settings.signed else 0.0, np.inf
    bounds[model.baseline] = -np.inf, np.inf
    span, couplings, ratios = region.high - region.low, [], []
    for index, seed in enumerate(region.seeds):
        peak = seed.multiplet
        position = peak.position + np.array([-seed.leeway, seed.leeway])
        bounds[model.position][index] = position.clip(region.low, region.high)
        least, most = 1e-3 * span / len(model.x), min(span / 4, _GROWTH * seed.half_width)
        if seed.role != LISTED:
            most = min(most, seed.leeway * 2)
        if stated := peak.widths or settings.width_range:
            limits = np.array(stated) / (2 * data.hertz) + data.extra
            least, most = np.maximum(limits, least)
        variances = (2 * np.array([least, max(least, most)]) / GAUSS_WIDTH) ** 2
        bounds[model.r][index] = (0.0, 0.0) if shape == "gauss" else (least, max(least, most))
        bounds[model.v][index] = variances * [shape == "gauss", shape in ("gauss", "voigt")]
        for value, stated in zip(peak.couplings, peak.tolerances, strict=True):
            room = min(settings.coupling_tolerance, value / 2) if stated is None else stated
            couplings.append((max(value - room, 0.0) / data.hertz, (value + room) / data.hertz))
        rooms = np.full(len(peak.shares), settings.ratio_tolerance)
        rooms[peak.shares.argmax()] = 0.0  # the tallest line is what the others are measured by
        ratios += [(-each, each) for each in rooms]
    bounds[model.coupling], bounds[model.ratio] = np.reshape(couplings, (-1, 2)), ratios
    most = np.radians(min(settings.max_phase, 90) if settings.signed else settings.max_phase)
    if not model.is_complex:
        most = min(most, np.pi / 2)
    bounds[model.phase] = (-np.inf, np.inf) if most >= np.pi else (-most, most)
    if settings.first_order_phase and most:
        bounds[model.slope] = -most, most
    return bounds[:, 0].copy(), bounds[:, 1].copy()


def _start(model: Model, region: Region, data: Data, lower: Array, upper: Array) -> Array:
    """Try a few widths, each with the areas, baseline and phase that suit it best."""
    seeds, values = region.seeds, np.zeros(model.size)
    values[model.position] = [seed.position for seed in seeds]
    values[model.coupling] = [coupling for seed in seeds for coupling in seed.couplings]
    seen = np.array([seed.half_width for seed in seeds])
    own = np.maximum(seen - data.window.half_width(0.0) + data.extra, 0.3 * seen)
    known = np.array([np.nan if seed.r is None else seed.r for seed in seeds])
    trials, placed = [], any(seed.r is not None for seed in seeds)
    for factor in (0.5, 1.0, 2.0) if np.isnan(known).any() else (1.0,):
        values[model.r] = np.where(np.isnan(known), factor * own, known)
        trials.append(_linear(model, values.clip(lower, upper), lower, upper, placed))
    return min(trials, key=lambda trial: float((model.residual(trial) ** 2).sum()))


def _linear(model: Model, values: Array, lower: Array, upper: Array, placed: bool) -> Array:
    shapes, splines, y = model.shapes(values), model.splines, model.y
    if model.turning:
        splines = np.vstack([splines, 1j * splines])
    # Before the lines are in their places, a phase would stand in for a shift.
    turn, most = 0.0, upper[model.phase][0]
    if placed and most and not model.is_complex:
        turn = real_phase(shapes, splines, y, most)
    shapes = shapes if model.is_complex else (shapes * np.exp(1j * turn)).real
    rows = flat(np.vstack([shapes, splines]))
    length = np.linalg.norm(rows, axis=1)
    gram = rows @ rows.T / np.outer(length, length) + 1e-8 * np.eye(len(rows))
    targets = flat(np.array([y, -1j * y] if model.is_complex else [y, 0 * y]))
    pulls = rows @ targets.T / length[:, None]
    answers = np.linalg.solve(gram, pulls)
    # The data times exp(-i phase) are a mix of the two targets. The best mix is an eigenvector.
    mix = np.linalg.eigh(pulls.T @ answers)[1][:, -1]
    areas = answers[: len(shapes)] @ mix
    upright = mix[0] if np.isinf(lower[model.area]).all() else (areas * np.abs(areas)).sum()
    mix = mix if upright >= 0 else -mix
    phase = np.arctan2(mix[1], mix[0]) if model.is_complex else turn
    values[model.phase] = phase = np.clip(phase, lower[model.phase][0], upper[model.phase][0])
    areas = (answers @ [np.cos(phase - turn), np.sin(phase - turn)] / length)[: len(shapes)]
    # A line without area would have no derivatives by which to find its peak.
    values[model.area] = np.where(areas < lower[model.area], 1e-3 * np.abs(areas).max(), areas)
    if len(splines):
        rest = -model.misfit(values) / (model.turn(values) if model.turning else 1)
        basis = flat(model.splines)
        values[model.baseline] = np.linalg.lstsq(basis @ basis.T, basis @ flat(rest))[0]
    return values


def _descend(
    model: Model,
    start: Array,
    lower: Array,
    upper: Array,
    solver: str,
    gain: float,
    budget: int,
    progress: Progress,
) -> Solution:
    problem = Problem(residual=model.residual, jacobian=model.jacobian, lower=lower, upper=upper)
    start, size = problem.feasible(start), flat(model.y).size
    if solver == "gauss-newton":
        return gauss_newton.solve(
            problem, start, max_evaluations=budget, tolerance=gain / size, progress=progress
        )
    # SLSQP starts from a unit Hessian, so each parameter is measured in what changes the loss.
    steps, lengths = (
        np.ones(model.size),
        np.linalg.norm(model.jacobian(start, problem.free), axis=1),
    )
    misfit = max(float(np.linalg.norm(model.residual(start))), 1e-9)
    steps[problem.free] = np.minimum(
        misfit / np.maximum(lengths, 1e-100), (upper - lower)[problem.free]
    )
    solution = nlopt_solvers.solve(
        problem, start, solver, steps=steps, max_evaluations=max(budget, 1), progress=progress
    )
    # A stalled line search also ends SLSQP, so ask whether a step could still gain anything.
    check = gauss_newton.solve(problem, solution.values, max_evaluations=1, tolerance=0.1 / size)
    return replace(solution, converged=check.converged or solution.loss < 1e-16)
