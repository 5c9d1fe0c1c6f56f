"""A small quadratic programme: one bounded least-squares step."""

import numpy as np

from nmrwidgets.core.arrays import Array


def bounded_step(
    hessian: Array, gradient: Array, lower: Array, upper: Array, balance: Array
) -> Array:
    """Minimise ``d @ hessian @ d / 2 + gradient @ d`` by the primal active-set method.

    The step ``d`` stays between ``lower`` and ``upper``, which enclose zero, and keeps
    ``balance @ d`` at zero. ``hessian`` must be positive definite. SciPy's bounded linear
    solvers take no equality, and a step that ends on a bound has to end exactly on it.
    """
    size = len(gradient)
    step = np.zeros(size)
    pinned = np.zeros(size)  # -1 at the lower bound, +1 at the upper one
    if not balance.any():  # what presses against its bound is likely to stay there
        pinned += ((upper == 0) & (gradient < 0)) * 1.0 - ((lower == 0) & (gradient > 0))
    tolerance = 1e-12 * np.abs(gradient).max()
    for _ in range(10 * size + 10):
        free = np.flatnonzero(pinned == 0)
        move = np.zeros(size)
        move[free], multiplier = _balanced_minimum(
            hessian[np.ix_(free, free)], (gradient + hessian @ step)[free], balance[free]
        )
        room = np.where(move > 0, upper, lower) - step
        blocked = np.flatnonzero((np.abs(move) > np.abs(room)) & (move != 0))
        if len(blocked):
            reach = room[blocked] / move[blocked]
            first = blocked[np.argmin(reach)]
            step = np.clip(step + reach.min() * move, lower, upper)
            pinned[first] = np.sign(move[first])
            step[first] = upper[first] if move[first] > 0 else lower[first]
            continue
        step += move
        pull = pinned * (gradient + hessian @ step + multiplier * balance)
        if pull.max() <= tolerance:
            break
        pinned[np.argmax(pull)] = 0
    return step


def _balanced_minimum(hessian: Array, gradient: Array, balance: Array) -> tuple[Array, float]:
    """Solve the problem without bounds. Also return the equality's Lagrange multiplier."""
    if not len(gradient):
        return gradient, 0.0
    move, response = np.linalg.solve(hessian, np.column_stack([-gradient, balance])).T
    if not balance.any():
        return move, 0.0
    multiplier = float(balance @ move / (balance @ response))
    move = move - multiplier * response
    if np.count_nonzero(balance) == 1:
        move[balance != 0] = 0.0  # exactly, so that rounding cannot pin the last share
    return move, multiplier
