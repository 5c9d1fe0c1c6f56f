"""The axis of an evenly spaced table, and the X-sequence check.

The header's first and last X define the axis. The X that starts each line only checks it: programs
write these in units of their own, rounded coarsely, or one point ahead.
"""

from dataclasses import dataclass

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError

_SLACK_POINTS = 1.5
_DRIFT = 1e-3  # of the range: what adding up steps in single precision can come to
_END_MISMATCH = 5e-3  # of the range


@dataclass(frozen=True, kw_only=True)
class Declared:
    """What a header says about a table. What it leaves out is ``None``."""

    points: int | None = None
    first: float | None = None
    last: float | None = None
    step: float | None = None
    factor: float = 1.0
    decimal_comma: bool = False

    def miscount(self, found: int, file: str) -> InputError:
        """Return the error for a table with the wrong number of points."""
        if self.points in (None, found):
            return InputError(f"{file}: the data are corrupt: an X has no Y.")
        return InputError(
            f"{file}: the header declares {self.points:,} points but the table holds {found:,}, "
            "so the file is cut short or corrupt."
        )


def checked_axis(marks: Array, at: Array, found: int, declared: Declared, file: str) -> Array:
    """Return the axis of ``found`` points, whose lines start at points ``at`` with X ``marks``."""
    if found < 2:
        raise declared.miscount(found, file) if (declared.points or 0) > 1 else _too_short(file)
    slope = (marks[-1] - marks[0]) / at[-1] if at[-1] else 0.0
    rounding = _rounding(marks)
    marked = np.array([marks[0], marks[0] + slope * (found - 1)]) * declared.factor
    first, last = ends = _ends(marked, found, declared, file)
    step = abs(last - first) / (found - 1)
    # How far the lines' own ends are from the header's, in points, beyond their rounding.
    apart = (np.abs(marked - ends) - rounding.max() * abs(declared.factor)) / step

    if declared.points not in (None, found):
        exact = rounding.max() <= abs(slope) and (apart <= _SLACK_POINTS).all()
        if not _count_is_misstated(found, declared, exact):
            raise declared.miscount(found, file)

    off = marks - marks[0] - slope * at
    uneven = (np.abs(off) > abs(slope) / 4 + rounding).any()
    if uneven and len(marks) == found and (apart < 0.5).all():
        return marks * declared.factor  # every point has its own X, and these are the axis
    slack = _SLACK_POINTS * abs(slope) + rounding
    jumps = np.abs(np.diff(off)) - np.maximum(slack[1:], slack[:-1])
    strays = np.abs(off[1:]) - slack.max() - _DRIFT * abs(slope) * found
    for excess in (jumps, strays, -np.diff(marks) * np.sign(slope)):
        if (excess > 0).any():
            line = int(np.argmax(excess > 0)) + 1
            raise InputError(
                f"{file}: the data are corrupt: line {line + 1:,} of the table, at X = "
                f"{marks[line]:.10g}, is out of step with the others (X-sequence check)."
            )
    # One end that matches shows that the lines use the header's units. Zero matches in any unit.
    matches = (apart <= _SLACK_POINTS) & (np.abs(ends) > step)
    tolerance = 2 * _SLACK_POINTS + _END_MISMATCH * found
    if slope and (matches.any() or declared.points is None) and apart.max() > tolerance:
        raise InputError(
            f"{file}: the header puts the axis from {first:.8g} to {last:.8g}, but the table runs "
            f"from {marked[0]:.8g} to {marked[1]:.8g} (X-sequence check)."
        )
    return np.linspace(first, last, found)


def _too_short(file: str) -> InputError:
    return InputError(f"{file}: a spectrum needs at least two points.")


def _ends(marked: Array, found: int, declared: Declared, file: str) -> Array:
    first = marked[0] if declared.first is None else declared.first
    last = declared.last
    if last is None and declared.step:
        direction = np.sign(marked[1] - marked[0]) or np.sign(declared.step)
        last = first + direction * abs(declared.step) * (found - 1)
    ends = np.array([first, first + marked[1] - marked[0] if last is None else last])
    if not 0 < abs(ends[1] - ends[0]) / found < np.inf:
        raise InputError(f"{file}: the header gives no range for the axis (FIRSTX and LASTX).")
    return ends


def _count_is_misstated(found: int, declared: Declared, lines_span_axis: bool) -> bool:
    """Whether the rest of the file shows that the table is whole and its declared size wrong."""
    if declared.first is None or declared.last is None:
        return False
    if (
        declared.step
        and abs(abs((declared.last - declared.first) / declared.step) + 1 - found) < 0.05
    ):
        return True
    # The lines' X cannot show the loss of a point here and there, only that of many.
    return lines_span_axis and abs(found - (declared.points or 0)) > max(8, found / 4)


def _rounding(marks: Array) -> Array:
    """Return the unit of the last digit of each X, printed to fixed decimals or fixed digits."""

    def are_multiples(unit: Array | float) -> bool:
        scaled = marks / unit
        return bool(np.abs(scaled - np.rint(scaled)).max() < 1e-6)

    decimals = next((10.0**-places for places in range(7) if are_multiples(10.0**-places)), 0.0)
    if decimals == 1 and np.abs(marks).max() < 1e6:
        return np.ones(len(marks))
    leading = 10.0 ** np.floor(np.log10(np.maximum(np.abs(marks), 1e-30)))
    digits = next((10.0**-places for places in (4, 5) if are_multiples(leading / 10**places)), 1e-6)
    rounding: Array = np.maximum(decimals, leading * digits)
    return rounding
