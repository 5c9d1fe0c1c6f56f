"""NLopt's algorithms, applied to a ``Problem``."""

import contextlib

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.problem import Problem, Solution
from nmrwidgets.fitting.progress import Progress, silent

ALGORITHMS = {
    "sbplx": "LN_SBPLX",
    "nelder-mead": "LN_NELDERMEAD",
    "bobyqa": "LN_BOBYQA",
    "cobyla": "LN_COBYLA",
    "praxis": "LN_PRAXIS",
    "slsqp": "LD_SLSQP",
    "lbfgs": "LD_LBFGS",
    "mma": "LD_MMA",
    "direct": "GN_DIRECT",
    "direct-l": "GN_DIRECT_L",
    "crs2": "GN_CRS2_LM",
    "isres": "GN_ISRES",
    "esch": "GN_ESCH",
    "mlsl": "G_MLSL_LDS",
}


def solve(
    problem: Problem,
    start: Array,
    algorithm: str,
    *,
    steps: Array,
    max_evaluations: int = 1500,
    seed: int = 0,
    progress: Progress = silent,
) -> Solution:
    """Minimise with one of ``ALGORITHMS``. ``steps`` is a modest change of each parameter.

    A global algorithm gets two thirds of the evaluations, and Sbplx refines its best point.
    An unbounded parameter is searched within 20 steps of its start.
    """
    import nlopt

    objective = _Objective(problem, problem.feasible(start), steps, max_evaluations, progress)
    stages = [(ALGORITHMS[algorithm], max_evaluations)]
    if stages[0][0].startswith("G"):
        stages = [(ALGORITHMS[algorithm], 2 * max_evaluations // 3), ("LN_SBPLX", max_evaluations)]
    converged = True
    nlopt.srand(seed)
    for name, budget in stages if len(objective.best) else ():
        optimiser = nlopt.opt(getattr(nlopt, name), len(objective.best))
        lower, upper = objective.lower, objective.upper
        if name.startswith("G"):
            lower = np.where(np.isfinite(lower), lower, objective.best - 20)
            upper = np.where(np.isfinite(upper), upper, objective.best + 20)
            local = nlopt.opt(nlopt.LN_SBPLX, len(lower))
            local.set_xtol_abs(1e-2)
            optimiser.set_local_optimizer(local)
        else:
            optimiser.set_xtol_abs(1e-7)
        optimiser.set_lower_bounds(lower)
        optimiser.set_upper_bounds(upper)
        optimiser.set_initial_step(np.minimum(1.0, (upper - lower) / 4))
        optimiser.set_maxeval(max(1, budget - objective.evaluations))
        objective.stop = optimiser.force_stop
        optimiser.set_min_objective(objective)
        # NLopt raises when a line search stalls; the best point so far still stands.
        with contextlib.suppress(nlopt.RoundoffLimited, nlopt.ForcedStop, nlopt.runtime_error):
            optimiser.optimize(np.clip(objective.best, lower, upper))
        if objective.error:
            raise objective.error
        converged = optimiser.last_optimize_result() != nlopt.MAXEVAL_REACHED
    return Solution(
        objective.expand(objective.best), objective.loss, objective.evaluations, converged
    )


class _Objective:
    """The loss over a box, in units of the steps. It remembers the best point it was asked for.

    Most algorithms take no equality, so each share but the last becomes a position in the interval
    that the shares before it leave open.
    """

    def __init__(
        self, problem: Problem, start: Array, steps: Array, budget: int, progress: Progress
    ) -> None:
        self._problem, self._start, self._budget, self._progress = problem, start, budget, progress
        free = problem.free
        self._shares, self._others = free[free < problem.shares], free[free >= problem.shares]
        self._split = len(self._shares[:-1])
        self._steps = steps[np.concatenate([self._shares[:-1], self._others])]
        self.lower = np.append(np.zeros(self._split), problem.lower[self._others]) / self._steps
        self.upper = np.append(np.ones(self._split), problem.upper[self._others]) / self._steps
        positions = []
        for place, index in enumerate(self._shares[:-1]):
            low, high = self._interval(start, place)
            positions.append((start[index] - low) / (high - low) if high > low else 0.0)
        self.best = np.append(positions, start[self._others]) / self._steps
        self.loss = problem.loss_of(problem.residual(start))
        self._unit = self.loss if 0 < self.loss < np.inf else 1.0
        self.evaluations = 0
        self.error: BaseException | None = None
        self.stop = lambda: None

    def _interval(self, values: Array, place: int) -> tuple[float, float]:
        lower, upper, index = self._problem.lower, self._problem.upper, self._shares[place]
        left = self._start[self._shares].sum() - values[self._shares[:place]].sum()
        later = self._shares[place + 1 :]
        return (
            max(lower[index], left - upper[later].sum()),
            min(upper[index], left - lower[later].sum()),
        )

    def expand(self, point: Array) -> Array:
        """Return all parameters for a point of the box."""
        point = point * self._steps
        values = self._start.copy()
        values[self._others] = point[self._split :]
        for place, index in enumerate(self._shares):
            low, high = self._interval(values, place)
            values[index] = low + (high - low) * (point[place] if place < self._split else 0.0)
        return np.clip(values, self._problem.lower, self._problem.upper)

    def __call__(self, point: Array, gradient: Array) -> float:
        try:
            return self._evaluate(point, gradient)
        except BaseException as error:  # it has to be carried around NLopt's C code
            self.error = self.error or error
            self.stop()
            return 1e30

    def _evaluate(self, point: Array, gradient: Array) -> float:
        self._progress(self.evaluations / self._budget)
        self.evaluations += 1
        problem, values = self._problem, self.expand(point)
        residual = problem.residual(values)
        loss = problem.loss_of(residual)
        if loss < self.loss:
            self.best, self.loss = point.copy(), loss
        if gradient.size:
            score = 2 * residual if problem.loss == "l2" else np.sign(residual)
            slope = problem.jacobian(values, problem.free) @ score / len(residual)
            for axis, nudge in enumerate(np.where(point + 1e-6 > self.upper, -1e-6, 1e-6)):
                moved = point.copy()
                moved[axis] += nudge
                change = (self.expand(moved) - values)[problem.free] / nudge
                gradient[axis] = slope @ change / self._unit
        return min(loss / self._unit, 1e30)
