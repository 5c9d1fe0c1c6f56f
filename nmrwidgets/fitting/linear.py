"""Non-negative least squares with a free offset, by the normal equations."""

import numpy as np
from scipy import linalg, optimize

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.spread import Spread, products_of


def nonnegative(gram: Array, products: Array) -> Array:
    """Minimise ``c @ gram @ c / 2 - products @ c`` over c ≥ 0. ``gram`` is positive definite."""
    factor = linalg.cholesky(gram, check_finite=False)
    target = linalg.solve_triangular(factor, products, trans="T", check_finite=False)
    solution: Array = optimize.nnls(factor, target, maxiter=30 * len(target))[0]
    return solution


class LinearFit:
    """Describes data as a constant plus a combination of curves.

    Args:
        curves: One per row. They are centred in place.
        data: What to describe.
        count: How many of the leading curves take no negative coefficient.
    """

    def __init__(self, curves: Array, data: Array, count: int) -> None:
        self._means, self._level = curves.mean(axis=1), float(data.mean())
        curves -= self._means[:, None]
        self._curves, self._data, self._count = curves, data - self._level, count
        gram = products_of(curves)
        self.norms = np.sqrt(np.diag(gram))
        self.norms[self.norms == 0] = 1.0
        self.gram = gram / np.outer(self.norms, self.norms) + 1e-13 * np.eye(len(gram))
        self._products = curves @ self._data / self.norms
        self._corrected = self.gram

    def solve(self, noise: Array | None = None) -> Array:
        """Return the coefficients.

        ``noise`` is the variance at each point of the leading curves. Least squares shrinks the
        coefficient of a noisy curve; taking that variance out of the curve's norm undoes this.
        """
        count, gram = self._count, self.gram.copy()
        if noise is not None:
            excess = len(self._data) * noise / self.norms[:count] ** 2
            # Never take away more than half of what tells the curves apart.
            root = np.sqrt(excess)
            most = np.linalg.eigvalsh(np.linalg.inv(gram)[:count, :count] * np.outer(root, root))
            gram[range(count), range(count)] -= excess * 0.5 / max(most[-1], 0.5)
        self._corrected = gram
        values: Array = np.linalg.solve(gram, self._products)
        if values[:count].min() < 0:
            cross, products = gram[:count, count:], self._products
            free = np.linalg.solve(
                gram[count:, count:], np.column_stack([cross.T, products[count:]])
            )
            leading = nonnegative(
                gram[:count, :count] - cross @ free[:, :-1], products[:count] - cross @ free[:, -1]
            )
            values = np.append(leading, free[:, -1] - free[:, :-1] @ leading)
        return np.asarray(values / self.norms)

    def offset(self, coefficients: Array) -> float:
        """Return the constant."""
        return self._level - float(coefficients @ self._means)

    def residual(self, coefficients: Array) -> Array:
        """Return the data minus the description."""
        residual: Array = self._data - coefficients @ self._curves
        return residual

    def spread(self, residual: Array) -> Spread:
        """Analyse the noise in the residual, and what it does to the coefficients."""
        return Spread(self._curves, self.norms, residual, self.gram, self._corrected, self._count)
