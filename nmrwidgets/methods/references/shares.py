"""Amounts as fractions of their sum."""

import numpy as np

from nmrwidgets.core.arrays import Array

_ROUNDING = 1e-8


def shares_of(amounts: Array, covariance: Array) -> tuple[Array, Array]:
    """Return the fractions and their standard errors."""
    fractions = amounts / amounts.sum()
    response = (np.eye(len(amounts)) - fractions[:, None]) / amounts.sum()
    variances = np.abs(np.diag(response @ covariance @ response.T))
    return fractions, np.sqrt(variances + _ROUNDING**2)
