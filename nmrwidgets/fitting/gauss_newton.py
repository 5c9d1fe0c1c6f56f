"""The default solver: damped Gauss-Newton steps within bounds."""

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.problem import Problem, Solution
from nmrwidgets.fitting.progress import Progress, silent
from nmrwidgets.fitting.quadratic import bounded_step

_LEAST_DAMPING = 1e-10


def solve(
    problem: Problem,
    start: Array,
    *,
    max_evaluations: int = 1500,
    tolerance: float = 1e-8,
    rival: float = np.inf,
    trusting: bool = False,
    progress: Progress = silent,
) -> Solution:
    """Descend from ``start`` until a step promises less than ``tolerance`` of the loss.

    The L1 loss is minimised by reweighting the squares at each step. A least-squares descent gives
    up once twice what a step promises would not take it below the loss ``rival``. With ``trusting``
    it stops after a small, undamped step that kept its promise so well that little can be left.
    """
    free = problem.free
    values = problem.feasible(start)
    residual = problem.residual(values)
    loss, evaluations = problem.loss_of(residual), 1
    damping, scale = 1e-8, np.zeros(len(free))
    while len(free) and 0 < loss < np.inf:
        jacobian = problem.jacobian(values, free)
        weighted = jacobian
        if problem.loss == "l1":
            weighted = jacobian / (2 * np.maximum(np.abs(residual), 1e-6 * loss))
        hessian = weighted @ jacobian.T / len(residual)
        gradient = weighted @ residual / len(residual)
        scale = np.maximum(scale, np.sqrt(np.diag(hessian)))
        unit = np.where(scale > 0, scale, scale.max() or 1.0)
        while True:
            progress(1 - 0.9**evaluations)
            scaled_step = bounded_step(
                hessian / np.outer(unit, unit) + damping * np.eye(len(free)),
                gradient / unit,
                (problem.lower - values)[free] * unit,
                (problem.upper - values)[free] * unit,
                (free < problem.shares) / unit,
            )
            step = scaled_step / unit
            promised = -(2 * gradient + hessian @ step) @ step
            if promised <= tolerance * loss or damping > 1e12:
                return Solution(values, loss, evaluations, converged=True)
            hopeless = problem.loss == "l2" and loss - 2 * promised > rival
            if evaluations >= max_evaluations or hopeless:
                return Solution(values, loss, evaluations, converged=False)
            trial, trial_residual, trial_loss, used = _advance(problem, values, free, step)
            evaluations += used
            if loss - trial_loss < 0.25 * promised:
                damping = max(10 * damping, 1e-4)
            else:
                damping = max(damping / 10, _LEAST_DAMPING)
            if trial_loss < loss:
                kept = (loss - trial_loss - promised) ** 2 < tolerance * loss * promised
                small = problem.loss == "l2" and promised < 1e-2 * loss and damping < 1e-8
                if trusting and kept and small:
                    return Solution(trial, trial_loss, evaluations, converged=True)
                values, residual, loss = trial, trial_residual, trial_loss
                break
    return Solution(values, loss, evaluations, converged=loss < np.inf)


def _advance(
    problem: Problem, values: Array, free: Array, step: Array
) -> tuple[Array, Array, float, int]:
    """Take the step. Reweighted steps fall short, so for L1 keep doubling it while that pays."""

    def attempt(length: float) -> tuple[Array, Array, float]:
        trial = values.copy()
        trial[free] += length * step
        for bound in (problem.lower, problem.upper):  # undo the rounding of a step to a bound
            landed = np.abs(trial - bound) <= 1e-12 * np.abs(trial - values)
            trial[landed] = bound[landed]
        trial = problem.feasible(trial)
        residual = problem.residual(trial)
        return trial, residual, problem.loss_of(residual)

    best, used = attempt(1.0), 1
    while problem.loss == "l1" and used < 8:
        longer = attempt(2.0**used)
        used += 1
        if longer[2] >= best[2]:
            break
        best = longer
    return *best, used
