"""Array types, and the checks that turn user input into them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nmrwidgets.core.errors import InputError

Array = NDArray[Any]


def finite_array(values: ArrayLike, name: str, what: str, *, ndim: int = 1) -> Array:
    """Return a read-only float64 or complex128 copy, or say why ``values`` is unusable."""
    try:
        array = np.array(values, dtype=complex if np.iscomplexobj(values) else float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: the {what} must be numbers ({error}).") from None
    if array.ndim != ndim:
        raise InputError(f"{name}: the {what} must be {ndim}-dimensional, not {array.shape}.")
    if np.ma.is_masked(values):
        raise InputError(f"{name}: some of the {what} are masked. Leave those points out.")
    bad = ~np.isfinite(array)
    if bad.any():
        first = int(np.argmax(bad)) % array.shape[-1] + 1
        raise InputError(
            f"{name}: {int(bad.sum()):,} of the {what} are missing (NaN) or infinite, "
            f"the first at point {first:,}."
        )
    return read_only(array)


def read_only(array: Array) -> Array:
    """Return ``array`` as a contiguous array that cannot be written to."""
    array = np.ascontiguousarray(array)
    array.flags.writeable = False
    return array


def finite_number(value: Any, what: str) -> float:
    """Return ``value`` as a float, or say that ``what`` has to be a number."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = np.nan
    if not np.isfinite(number):
        raise InputError(f"{what} must be a finite number, not {value!r}.")
    return number
