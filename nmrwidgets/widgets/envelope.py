"""Reduce a trace to what a screen can show."""

from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array


def envelope(x: Array, y: Array, low: float, high: float, bins: int) -> tuple[Array, Array]:
    """Return the lowest and highest point of each of ``bins`` stretches, in order, as float32.

    ``x`` is falling. Only the part from ``high`` to ``low`` is kept, with one point more on each
    side so that the line reaches the edges. NaN marks a gap in the line.
    """
    rising = x[::-1]
    first = max(len(x) - int(np.searchsorted(rising, high, "right")) - 1, 0)
    last = len(x) - int(np.searchsorted(rising, low, "left")) + 1
    x, y = x[first:last], y[first:last]
    if len(y) and np.isnan(y[-1]):  # bqplot needs a last point, to put a line's label at
        end = int(np.flatnonzero(~np.isnan(y)).max(initial=-1)) + 1
        x, y = x[:end], y[:end]
    if len(x) > 2 * bins:
        length = -(-len(x) // bins)
        whole = len(x) // length * length
        kept: list[Any] = [[0, len(x) - 1]]
        solid = y
        if (gaps := np.isnan(y)).any():
            edges = np.flatnonzero(gaps[1:] != gaps[:-1])
            kept += [edges, edges + 1]
            solid = y[np.maximum.accumulate(np.where(gaps, np.argmin(gaps), np.arange(len(y))))]
        blocks, starts = solid[:whole].reshape(-1, length), np.arange(0, whole, length)
        kept += [starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1)]
        if whole < len(x):
            kept.append([whole + solid[whole:].argmin(), whole + solid[whole:].argmax()])
        points = np.unique(np.concatenate(kept))
        x, y = x[points], y[points]
    return x.astype(np.float32), np.clip(y, -3e38, 3e38).astype(np.float32)
