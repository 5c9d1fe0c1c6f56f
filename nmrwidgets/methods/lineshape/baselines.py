"""Choose each region's baseline: the simplest that loses nothing but noise."""

import numpy as np
from scipy.linalg import null_space

from nmrwidgets.methods.lineshape.inputs import Data
from nmrwidgets.methods.lineshape.layout import REACH, Region
from nmrwidgets.methods.lineshape.model import ramp_of, spline_basis
from nmrwidgets.methods.lineshape.noise import Errors
from nmrwidgets.methods.lineshape.settings import Settings
from nmrwidgets.methods.lineshape.solving import Solved, Spline

_MAX_KNOTS = 40
# What a coefficient has to gain in chi-squared: Akaike's 2 up to a parabola, and more beyond it.
_PRICE, _HIGHER_PRICE = 2.0, 4.0


def is_open(region: Region, data: Data, settings: Settings) -> bool:
    """Whether the choice is left to the data, and there are enough of them."""
    points = data.between(region.high, region.low)
    left = settings.baseline_degree is None and settings.baseline_knots is None
    roomy = points.stop - points.start > 30 + 4 * len(region.seeds)
    return left and roomy and settings.baseline != "none"


def richest(region: Region, data: Data, settings: Settings) -> Spline:
    """Return the baseline that was asked for, or else the most flexible one to consider."""
    if not is_open(region, data, settings):
        knots, degree = settings.baseline_knots or 0, settings.baseline_degree
        return Spline((3 if knots else 2) if degree is None else degree, knots)
    # Knots stay so far apart that the baseline cannot imitate even the broadest line.
    points = data.between(region.high, region.low)
    spans = (region.high - region.low) / (REACH * max(seed.half_width for seed in region.seeds))
    knots = min(int(2 * spans), _MAX_KNOTS, (points.stop - points.start) // 40)
    return Spline(3, knots) if spans > 4 and knots > 2 else Spline(4, 0)


def needed(solved: Solved, errors: Errors) -> Spline:
    """Test each polynomial against the fitted baseline. A misfit of the lines counts as noise."""
    model, (top, _) = solved.model, solved.spline
    basis = spline_basis(model.x, *solved.spline)
    powers = np.polynomial.legendre.legvander(ramp_of(model.x), top)
    polynomials, parts = np.linalg.lstsq(basis.T, powers)[0], len(model.splines) // len(basis)
    raised = np.sqrt(errors.excess[model.baseline] / np.median(errors.excess[model.area]))
    covariance = errors.covariance[model.baseline, model.baseline] / np.outer(raised, raised)

    def price(count: int) -> float:
        return parts * (_PRICE * min(count, 3) + _HIGHER_PRICE * max(count - 3, 0))

    costs = {solved.spline: price(len(basis))}
    for degree in range(min(top + 1, len(basis) - 1)):
        beyond = np.kron(np.eye(parts), null_space(polynomials[:, : degree + 1].T).T)
        dropped = beyond @ solved.values[model.baseline]
        lost = dropped @ np.linalg.lstsq(beyond @ covariance @ beyond.T, dropped)[0]
        costs[Spline(degree, 0)] = lost + price(degree + 1)
    return min(costs, key=costs.__getitem__)
