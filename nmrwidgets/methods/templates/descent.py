"""Take a problem from its start to a minimum, with the solver that was asked for."""

from dataclasses import replace
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting import gauss_newton, nlopt_solvers
from nmrwidgets.fitting.problem import Problem, Solution
from nmrwidgets.fitting.progress import Progress
from nmrwidgets.methods.templates.model import Model
from nmrwidgets.methods.templates.settings import Settings

# What is left moves a fraction by about a hundredth of its error. L1 steps understate it.
_TOLERANCES = {"l2": 1e-7, "l1": 1e-8}


def descend(
    model: Model,
    problem: Problem,
    start: Array,
    settings: Settings,
    budget: int,
    progress: Progress,
) -> Solution:
    """Return the minimum near ``start``, within ``budget`` evaluations."""
    if settings.solver == "gauss-newton":
        solution = _solve(problem, start, max_evaluations=budget, progress=progress)
        return _hop(model, problem, solution, budget, progress)
    layout = model.layout
    steps = np.full(len(start), 0.05)
    steps[[layout.ph0, layout.ph1]] = 10.0, 20.0
    steps[layout.shifts] = min(model.inputs.widths) / 4
    steps[layout.scale :] = 0.1 * start[layout.scale] or 1.0, 0.01
    return nlopt_solvers.solve(
        problem,
        start,
        settings.solver,
        steps=steps,
        max_evaluations=budget,
        seed=settings.seed,
        progress=progress,
    )


def _solve(problem: Problem, start: Array, **options: Any) -> Solution:
    return gauss_newton.solve(
        problem, start, tolerance=_TOLERANCES[problem.loss], trusting=True, **options
    )


def holding(problem: Problem, values: Array, held: Array) -> Problem:
    """Return the problem with the marked parameters held at ``values``."""
    return replace(
        problem,
        lower=np.where(held, values, problem.lower),
        upper=np.where(held, values, problem.upper),
    )


def _hop(
    model: Model, problem: Problem, best: Solution, budget: int, progress: Progress
) -> Solution:
    """Look for a lower minimum in the neighbouring intervals of the grid.

    Linear interpolation gives the loss a shallow dent between every two points, and a descent
    stops in the first that it meets. All shifts together are the loosest direction, so they are
    always tried just past the ridge. One shift alone is tried a whole point on, if that is lower.
    """
    shifts = np.intersect1d(np.arange(len(best.values))[model.layout.shifts], problem.free)
    moves = [(shifts, 0.6), *((one, 1.0) for one in shifts[:, None])] if len(shifts) else []
    used = best.evaluations
    for moved, points in moves:
        first = best
        for step in (points * model.spacing, -points * model.spacing):
            while best.converged and used < budget:
                progress(1 - 0.9**used)
                values = best.values.copy()
                values[moved] += step
                if points == 1:
                    used += 1
                    if problem.loss_of(problem.residual(problem.feasible(values))) >= best.loss:
                        break
                trial = _solve(problem, values, max_evaluations=budget - used, rival=best.loss)
                used += trial.evaluations
                if trial.loss >= best.loss * (1 - 1e-6):
                    break
                best = trial
            if best is not first:
                break
    return replace(best, evaluations=used)
