"""The errors of a linear fit with correlated noise, and a test of its line widths.

As in ``uncertainty``, the noise is taken as independent from one cosine coefficient to the next.
Here the coefficients are pooled in bands, and all that follows needs only each band's products.
"""

from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy import fft

from nmrwidgets.core.arrays import Array

_GROWTH, _LEAST_HALF_WINDOW = 1.4, 24


def products_of(rows: Array) -> Array:
    """Return ``rows @ rows.T``, which BLAS is slow at for a few long rows."""
    return np.asarray(np.vecdot(rows[:, None], rows) if len(rows) < 10 else rows @ rows.T)


@lru_cache(maxsize=16)
def _bands(size: int) -> tuple[list[int], Array, Array, Array]:
    """Return the bands' edges, centres and sizes, and which of them estimate each one's noise."""
    edges = [1]  # the mean belongs to the offset
    while edges[-1] < size:
        edges.append(min(size, max(edges[-1] + 3, int(edges[-1] * _GROWTH))))
    sizes = np.diff(edges)
    centres = edges[1:] - sizes / 2
    window = np.abs(centres[:, None] - centres) <= _LEAST_HALF_WINDOW
    return edges, centres, sizes, window.astype(float)


class Spread:
    """The noise of a solved fit.

    Args:
        curves: The centred curves, one per row.
        norms: Their norms.
        residual: What they leave of the data.
        gram: The matrix of the normal equations, for curves of unit norm.
        count: How many of the leading coefficients are of interest.

    Attributes:
        covariance: Of those coefficients.
        freedom: The degrees of freedom of that estimate, after Satterthwaite.
        run: Over how many points the noise is correlated.
    """

    def __init__(
        self, curves: Array, norms: Array, residual: Array, gram: Array, count: int
    ) -> None:
        edges, self._centres, self._sizes, window = _bands(len(residual))
        unit = self._unit = float(np.sqrt(residual @ residual)) or 1.0
        rows = np.empty((len(curves) + 1, len(residual)), np.float32)
        np.multiply(curves, 1 / norms[:, None], out=rows[:-1], casting="same_kind")
        np.multiply(residual, 1 / unit, out=rows[-1], casting="same_kind")
        rows = fft.dct(rows, norm="ortho", overwrite_x=True)
        # Alike curves differ in the last digits of their products, which float32 would lose.
        rows = rows.astype(float) if np.linalg.eigvalsh(gram)[0] < 1e-3 else rows
        blocks = (rows[:, low:high] for low, high in pairwise(edges))
        products = np.array([products_of(block) for block in blocks], float)
        self._grams, self._crosses = products[:, :-1, :-1], products[:, :-1, -1]
        self._norms, inverse = norms[:count], np.linalg.inv(gram)
        absorbed = np.einsum("ij,bji->b", inverse, self._grams)
        counts = np.maximum(window @ np.maximum(self._sizes - absorbed, 0), 1.0)
        self._variance = np.maximum(window @ products[:, -1, -1] / counts, 1e-30)
        response = inverse[:count] * unit / norms[:count, None]
        middle = np.einsum("b,bij->ij", self._variance, self._grams)
        self.covariance: Array = response @ middle @ response.T
        parts = np.abs(absorbed) * self._variance
        self.freedom = float(parts.sum() ** 2 / (parts @ (window @ parts / counts)))
        self.run = float(self._variance[0] * len(residual))

    def broadening(self, coefficients: Array, noise: Array) -> tuple[Array, Array]:
        """Test whether the data's lines are broader than each curve's.

        Broadening damps a curve's higher coefficients, so the residual is compared with that
        pattern, over all of the curve's lines at once.

        Args:
            coefficients: Those of the leading curves.
            noise: Their own variance at each point. That noise is in the residual too.

        Returns:
            For each curve, the broadening in standard errors, and the norm of its effect.
        """
        grams, count = self._grams, len(self._norms)
        own = np.arange(count)
        power = np.cumsum(grams[:, own, own], axis=0)
        typical = self._centres[np.argmax(power > 0.6 * power[-1], axis=0)]
        ratio = self._centres[:, None] / typical
        damping = ratio * np.exp(-((ratio / 5) ** 2))
        # In each band, each pattern as a combination of the curves, less what the fit absorbs.
        overlap = np.einsum("bi,bij->ji", damping, grams[:, :count])
        total = grams.sum(axis=0) + 1e-7 * np.eye(grams.shape[1])
        patterns = np.repeat(-np.linalg.solve(total, overlap).T[None], len(grams), axis=0)
        patterns[:, own, own] += damping
        squares = np.maximum(((patterns @ grams) * patterns).sum(axis=2), 1e-30)
        shared = coefficients * noise / self._norms / self._unit
        spectrum = self._variance * self._sizes * self._sizes.sum()
        echo = np.einsum("b,bij,j->i", spectrum, patterns[..., :count], shared)
        found = np.einsum("bij,bj->i", patterns, self._crosses) + echo
        effect = np.abs(found) * self._unit / np.sqrt(squares.sum(axis=0))
        return -found / np.sqrt(self._variance @ squares), effect
