"""Baseline estimation."""

import numpy as np

from nmrwidgets.core.arrays import Array

BASELINES = ("polynomial", "smooth")
MAX_ORDER = 12


def estimate_baseline(x: Array, y: Array, method: str, order: int) -> Array:
    """Return the baseline of the real spectrum ``y``."""
    from pybaselines import Baseline

    fitter = Baseline(x)
    fit = fitter.imodpoly(y, poly_order=order) if method == "polynomial" else fitter.arpls(y, 1e9)
    return np.asarray(fit[0])
