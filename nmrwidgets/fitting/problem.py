"""What a solver is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nmrwidgets.core.arrays import Array

LOSSES = ("l2", "l1")


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Minimise the loss of a residual within bounds.

    Attributes:
        residual: Maps all parameters to the residual.
        jacobian: Maps all parameters, and the indices of some, to one row of derivatives each.
        lower: Lower bounds. A parameter whose bounds are equal is held.
        upper: Upper bounds.
        shares: How many of the leading parameters sum to 1.
        loss: "l2" for the mean square, "l1" for the mean absolute value.
    """

    residual: Callable[[Array], Array]
    jacobian: Callable[[Array, Array], Array]
    lower: Array
    upper: Array
    shares: int = 0
    loss: str = "l2"

    @property
    def free(self) -> Array:
        """The indices of the parameters that can move."""
        movable = self.lower < self.upper
        if movable[: self.shares].sum() == 1:
            movable[: self.shares] = False  # the sum decides the only share that is not held
        return np.flatnonzero(movable)

    def loss_of(self, residual: Array) -> float:
        """Return the loss, which is infinite where the model is undefined."""
        total = residual @ residual if self.loss == "l2" else np.abs(residual).sum()
        return float(total) / len(residual) if np.isfinite(total) else np.inf

    def feasible(self, values: Array) -> Array:
        """Move ``values`` inside the bounds, and make the shares sum to 1."""
        values = np.clip(values, self.lower, self.upper)
        shares = values[: self.shares]
        missing = 1 - shares.sum()
        room = (self.upper if missing > 0 else self.lower)[: self.shares] - shares
        if abs(missing) > 1e-12 and room.any():
            shares += room * missing / room.sum()
        return values


@dataclass(frozen=True)
class Solution:
    """Where a solver stopped."""

    values: Array
    loss: float
    evaluations: int
    converged: bool
