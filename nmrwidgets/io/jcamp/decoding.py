"""Decode a data table, and check it against itself and its header."""

import re
from dataclasses import dataclass

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import MAX_POINTS, check_limit
from nmrwidgets.io.jcamp.abscissa import Declared, checked_axis
from nmrwidgets.io.jcamp.tokens import DIF, DUP, SQZ, Tokens, tokenise

_DECIMAL_COMMA = re.compile(rb"(?<=\d),(?=\d)")


@dataclass(frozen=True)
class _Runs:
    """The ordinates before repeats are written out, so that they can be counted first.

    Attributes:
        values: A value, or a difference where ``relative`` is set.
        counts: How often each one applies.
        lines: The index of the first run of each line.
        marks: The X that each line starts with.
    """

    values: Array
    relative: Array
    counts: Array
    lines: Array
    marks: Array


def decode_rows(text: bytes, declared: Declared, file: str) -> tuple[Array, Array]:
    """Return the axis and the unscaled ordinates of an ``(X++(Y..Y))`` table."""
    runs = _runs(_tokens(text, declared, file), file)
    levels = _levels(runs)
    repeated = _check_values(runs, levels, declared.points, file)
    counts = runs.counts.copy()
    counts[runs.lines[repeated]] -= 1
    stops = np.cumsum(counts)
    check_limit(file, int(stops[-1]), MAX_POINTS, "points")
    positions = stops[runs.lines] - runs.counts[runs.lines]
    x = checked_axis(runs.marks, positions, int(stops[-1]), declared, file)
    y = np.repeat(levels, counts)
    if (runs.relative & (counts > 1)).any():
        to_go = np.repeat(stops - 1, counts) - np.arange(len(y))
        y -= to_go * np.repeat(np.where(runs.relative, runs.values, 0.0), counts)
    return x, y


def decode_tuples(text: bytes, width: int, declared: Declared, file: str) -> Array:
    """Return the unscaled columns of a table that lists every X, such as ``(XY..XY)``."""
    values, kinds, _ = _tokens(text, declared, file)
    if (kinds > SQZ).any():
        raise InputError(f"{file}: the data are corrupt: there are letters among the X, Y pairs.")
    points, spare = divmod(len(values), width)
    if spare or points != (declared.points or points):
        raise declared.miscount(points, file)
    check_limit(file, points, MAX_POINTS, "points")
    return values.reshape(points, width).T


def _tokens(text: bytes, declared: Declared, file: str) -> Tokens:
    if declared.decimal_comma and b"." not in text:
        text = _DECIMAL_COMMA.sub(b".", text)
    tokens = tokenise(text, file)
    if len(tokens.values) < 2:
        raise InputError(f"{file}: the data table is empty.")
    return tokens


def _runs(tokens: Tokens, file: str) -> _Runs:
    values, kinds, lines = tokens
    filled = lines[np.diff(lines, append=len(values)) > 1]  # a last line may hold only its X
    repeats = np.flatnonzero(kinds == DUP)
    if (
        not len(filled)
        or (kinds[lines] > SQZ).any()
        or np.isnan(values[lines]).any()
        or kinds[filled[0] + 1] == DIF
    ):
        raise InputError(f"{file}: the data are corrupt: a line does not start with its X and Y.")
    kept = np.ones(len(values), bool)
    kept[lines] = kept[repeats] = False
    times = values[repeats]
    if not kept[repeats - 1].all() or (times % 1).any():
        raise InputError(f"{file}: the data are corrupt: a repeat count (DUP) repeats nothing.")
    check_limit(file, int(times.max(initial=0)), MAX_POINTS, "repeats of one value")
    counts = np.ones(len(values), np.int64)
    counts[repeats - 1] = times
    at = np.flatnonzero(kept)
    return _Runs(
        values.take(at),
        kinds.take(at) == DIF,
        counts.take(at),
        np.searchsorted(at, filled),
        values[filled],
    )


def _levels(runs: _Runs) -> Array:
    """Return the ordinate at the end of each run."""
    if not runs.relative.any():
        return runs.values
    climbed = np.cumsum(np.where(runs.relative, runs.values * runs.counts, 0.0))
    anchors = np.flatnonzero(~runs.relative)
    spans = np.diff(anchors, append=len(climbed))
    climbed -= np.repeat(climbed[anchors], spans)
    climbed += np.repeat(runs.values[anchors], spans)
    return climbed


def _check_values(runs: _Runs, levels: Array, points: int | None, file: str) -> Array:
    """Return which lines start by repeating the last ordinate, having checked that they do.

    The standard asks for this after a line that ends in a difference. Some programs do it after
    every line and some never do, which the declared number of points shows.
    """
    first = runs.lines[1:]
    before, after = levels[first - 1], levels[first]
    agrees = np.abs(after - before) <= 1e-12 * np.nanmax(np.abs(levels), initial=0)
    could = ~runs.relative[first]
    repeats = could & runs.relative[first - 1] & ~np.isnan(after)
    surplus = int(runs.counts.sum()) - (points or 0)
    if points and surplus != repeats.sum():
        if surplus == could.sum() and runs.relative.any() and agrees[could].all():
            repeats = could
        elif surplus == 0 and (repeats & ~agrees).sum() > max(2, repeats.sum() / 2):
            repeats = np.zeros_like(repeats)
    failed = repeats & ~agrees
    # Spectrafile-IR closes its tables with a zero in place of the last check value.
    if len(first) and failed[-1] and first[-1] == len(levels) - 1 and runs.counts[-1] == 1:
        failed[-1] = after[-1] != 0
        levels[-1] = before[-1]
    if failed.any():
        at = int(failed.argmax())
        raise InputError(
            f"{file}: the data are corrupt: line {at + 1:,} of the table ends at "
            f"{before[at]:.12g}, but the next says {after[at]:.12g} (Y-value check)."
        )
    return np.concatenate([[False], repeats])
