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
# Long spectra are first summed in groups, unless the fit rests on detail that is lost by it.
_LONG, _GROUP, _LEAK = 16384, 4, 0.1


def products_of(rows: Array) -> Array:
    """Return ``rows @ rows.T``, which BLAS is slow at for a few long rows."""
    return np.asarray(np.vecdot(rows[:, None], rows) if len(rows) < 10 else rows @ rows.T)


@lru_cache(maxsize=16)
def _bands(size: int, group: int) -> tuple[list[int], Array, Array, Array]:
    """Return the bands' edges, centres and sizes, and which of them estimate each one's noise."""
    edges = [1]  # the mean belongs to the offset
    while edges[-1] < size // group:
        edges.append(min(size // group, max(edges[-1] + 3, int(edges[-1] * _GROWTH))))
    edges += [size] * (group > 1)
    sizes = np.diff(edges)
    centres = edges[1:] - sizes / 2
    window = np.abs(centres[:, None] - centres) <= _LEAST_HALF_WINDOW
    return edges, centres, sizes, window.astype(float)


def _band_products(curves: Array, residual: Array, edges: list[int], group: int) -> Array:
    """Return the products of the curves and the residual in each band, after summing in groups."""
    size, ones = len(residual) // group, np.full(group, group**-0.5)
    rows = np.array(
        [row[: size * group].reshape(size, group) @ ones for row in (*curves, residual)]
    )
    rows = fft.dct(rows, norm="ortho", overwrite_x=True)
    return np.array([products_of(rows[:, low:high]) for low, high in pairwise(edges)])


class Spread:
    """The noise of a solved fit.

    Args:
        curves: The centred curves, one per row.
        norms: Their norms.
        residual: What they leave of the data.
        plain: The products of the curves, scaled to unit norm.
        gram: The same as they stood in the normal equations.
        count: How many of the leading coefficients are of interest.

    Attributes:
        covariance: Of those coefficients.
        freedom: The degrees of freedom of that estimate, after Satterthwaite.
        run: Over how many points the noise is correlated.
    """

    def __init__(
        self, curves: Array, norms: Array, residual: Array, plain: Array, gram: Array, count: int
    ) -> None:
        unit = self._unit = float(np.sqrt(residual @ residual)) or 1.0
        scales, inverse = 1 / np.append(norms, unit), np.linalg.inv(gram)
        for group in (_GROUP, 1) if len(residual) >= _LONG else (1,):
            edges, self._centres, self._sizes, window = _bands(len(residual), group)
            products = _band_products(curves, residual, edges, group) * np.outer(scales, scales)
            if group > 1:  # what grouping removed is the last band
                crosses = curves @ residual * scales[:-1] / unit
                whole = np.block([[plain, crosses[:, None]], [crosses, 1.0 * residual.any()]])
                products[-1] = whole - products[:-1].sum(axis=0)
                if np.sum(inverse * products[-1, :-1, :-1]) < _LEAK:
                    break
        self._grams, self._crosses = products[:, :-1, :-1], products[:, :-1, -1]
        self._norms = norms[:count]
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
