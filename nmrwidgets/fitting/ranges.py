"""The parts of an axis that a fit is confined to."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError

Ranges = tuple[tuple[float, float], ...]


def as_ranges(given: Any) -> Ranges:
    """Turn None, a pair of limits or several pairs into (top, bottom) pairs."""
    try:
        limits = np.array([] if given is None else given, float)
        if limits.size and (limits.shape[-1:] != (2,) or not np.isfinite(limits).all()):
            raise ValueError
    except (TypeError, ValueError):
        raise InputError(
            f"A range is a pair of numbers, such as (-40, -80); got {given!r}."
        ) from None
    return tuple((top, bottom) for bottom, top in np.sort(limits.reshape(-1, 2)).tolist())


def within(x: Array, ranges: Sequence[Sequence[float]]) -> Array:
    """Mark the points that lie in any (top, bottom) range; all of them if there is none."""
    inside = np.full(len(x), not ranges)
    for top, bottom in ranges:
        inside |= (x <= top) & (x >= bottom)
    return inside
