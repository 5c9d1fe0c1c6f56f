"""The checks that the options of every method share."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from nmrwidgets.core.arrays import finite_number
from nmrwidgets.core.errors import InputError


def one_of(value: Any, choices: Iterable[Any], what: str) -> Any:
    """Return ``value``, or say which choices ``what`` has."""
    if getattr(value, "ndim", 0) or value not in (choices := tuple(choices)):
        raise InputError(f"{what} must be one of {', '.join(map(str, choices))}, not {value!r}.")
    return value


def keyword(value: Any, choices: Iterable[str], what: str) -> str:
    """Return one of ``choices``, which may be given in any case."""
    return str(one_of(str(value).lower(), choices, what))


def number_in(value: Any, what: str, least: float = 0, most: float = math.inf) -> float:
    """Return ``value`` as a float within the limits."""
    if not least <= (number := finite_number(value, what)) <= most:
        limits = _limits(least, most) if most < math.inf else f"at least {least:g}"
        raise InputError(f"{what} must be {limits}, not {number:g}.")
    return number


def whole_in(value: Any, what: str, least: int, most: float = math.inf) -> int:
    """Return ``value`` as an int within the limits. It may be a float without decimals."""
    if not (least <= (number := finite_number(value, what)) <= most and number.is_integer()):
        raise InputError(f"{what} must be a whole number {_limits(least, most)}, not {number:g}.")
    return int(number)


def plain(value: Any) -> Any:
    """Return a copy with lists for tuples, as JSON would give it back."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, tuple | list) else value


def _limits(least: float, most: float) -> str:
    return f"from {least:,.10g} " + (f"to {most:,.10g}" if most < math.inf else "up")
