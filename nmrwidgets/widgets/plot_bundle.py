"""Many traces that share one entry of the legend and one bqplot mark."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.widgets.envelope import envelope

# Blue through purple to orange: it reads on light and dark pages, and to colour-blind eyes.
_RAMP = np.array([(0x1F, 0x78, 0xD1), (0x9A, 0x6F, 0xB8), (0xE6, 0x8A, 0x00)])
_MAX_ROWS = 60
_POINTS = 20_000  # a browser draws about this many in a tenth of a second


def _colour(share: float) -> str:
    levels = [round(np.interp(share, (0, 0.5, 1), channel)) for channel in _RAMP.T]
    return "#{:02x}{:02x}{:02x}".format(*levels)


@dataclass(frozen=True)
class Bundle:
    """Traces with falling axes, a colour for each, and the colours that the legend shows."""

    name: str
    traces: Sequence[tuple[Array, Array]]
    colours: Sequence[str]
    ramp: Sequence[str]

    @classmethod
    def of(
        cls, x: ArrayLike, rows: ArrayLike, *, values: ArrayLike | None, label: str, offset: float
    ) -> "Bundle":
        """Colour the rows by their values, and stack them by ``offset``."""
        axis, table = np.asarray(x, float), np.asarray(rows)
        if table.ndim != 2 or table.shape[1:] != axis.shape or not table.size:
            raise InputError(f"The rows have the shape {table.shape}, and the axis {axis.shape}.")
        numbers = np.arange(len(table)) if values is None else np.asarray(values, float)
        if numbers.shape != table.shape[:1] or not np.isfinite(numbers).all():
            raise InputError(f"Each of the {len(table)} rows needs one finite value.")
        low, high = float(numbers.min()), float(numbers.max())
        places = np.linspace(0, len(table) - 1, min(len(table), _MAX_ROWS)).round().astype(int)
        kept = np.sort(np.argsort(numbers, kind="stable")[places])
        name = label or "spectra"
        if values is not None:
            name += f" {low:.4g} to {high:.4g}"
        if len(kept) < len(table):
            name += f" ({len(kept)} of {len(table)})"
        order = slice(None, None, 1 if axis[0] > axis[-1] else -1)
        rise = offset * np.abs(table.real).max() * (1 + 1j if np.iscomplexobj(table) else 1)
        return cls(
            name,
            [(axis[order], table[row, order] + place * rise) for place, row in enumerate(kept)],
            [_colour(float(numbers[row] - low) / (high - low or 1.0)) for row in kept],
            [_colour(share) for share in (0, 0.5, 1)],
        )

    def visible(
        self, low: float, high: float, bins: int, *, imaginary: bool
    ) -> tuple[Array, Array, list[str]] | None:
        """Return the envelopes as rows of one length, and their colours."""
        inside = [
            (x, y, colour)
            for (x, y), colour in zip(self.traces, self.colours, strict=True)
            if x[-1] <= high and x[0] >= low and (np.iscomplexobj(y) or not imaginary)
        ]
        if not inside:
            return None
        bins = max(min(bins, _POINTS // (2 * len(inside))), 100)
        parts = [
            envelope(x, y.imag if imaginary else y.real, low, high, bins) for x, y, _ in inside
        ]
        length = max(len(x) for x, _ in parts)
        xs, ys = (
            np.array([np.pad(part[n], (0, length - len(part[n])), "edge") for part in parts])
            for n in (0, 1)
        )
        return xs, ys, [colour for _, _, colour in inside]
