"""An axis of ``XYPlot``: its limits and ticks."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array


@dataclass(frozen=True)
class Axis:
    """How one direction of a chart is drawn.

    Attributes:
        label: The quantity and its unit.
        log: Logarithmic instead of linear.
        reverse: Falling instead of rising.
        limits: (low, high). None, or None on one side, fits the data.
        categories: Names for the positions 0, 1, 2 and so on.
        integer: Put ticks on whole numbers only.
    """

    label: str = ""
    _: KW_ONLY
    log: bool = False
    reverse: bool = False
    limits: tuple[float | None, float | None] | None = None
    categories: Sequence[str] = ()
    integer: bool = False

    def place(self, values: Array) -> Array:
        """Return where values are drawn, and NaN for those that cannot be."""
        usable = np.where(np.isfinite(values) & ((values > 0) | (not self.log)), values, np.nan)
        return np.log10(usable) if self.log else usable

    def span(self, reaches: Sequence[Array]) -> tuple[float, float]:
        """Return the ends of an axis that holds these places."""
        if len(self.categories):
            return -0.5, len(self.categories) - 0.5
        places = np.concatenate([np.zeros(0), *reaches])
        places = places[np.isfinite(places)]
        low, high = (places.min(), places.max()) if len(places) else (0.0, 1.0)
        margin = 0.05 * ((high - low) or 4 * abs(high) or 10.0)
        fitted = np.array([low - margin, high + margin])
        given = self.place(np.array(self.limits or (None, None), float))
        low, high = np.where(np.isfinite(given), given, fitted)
        return float(low), float(high if high > low else low + 2 * margin)

    def ticks(self, low: float, high: float) -> dict[float, str]:
        """Return the label at each tick between two places."""
        if count := len(self.categories):
            step = -(-count // 24)
            most = max(6, 96 * step // count)
            return {
                float(at): name if len(name) <= most else f"{name[: most - 1]}…"
                for at, name in list(enumerate(map(str, self.categories)))[::step]
            }
        if not self.log:
            values = _round_numbers(low, high, 1.0 if self.integer else 0.0)
        elif high - low < 1:
            values = _round_numbers(10**low, 10**high, 0.0)
        else:
            powers = np.arange(np.floor(low), high + 1, np.ceil((high - low) / 8))
            values = np.outer(10**powers, [1, 2, 5] if high - low < 2.5 else [1]).ravel()
        pairs = zip(self.place(values), values, strict=True)
        return {float(at): _label(value) for at, value in pairs if low <= at <= high}

    def apply(self, scale: Any, axis: Any, span: tuple[float, float]) -> None:
        """Set a linear bqplot scale and its axis."""
        with scale.hold_sync():
            scale.min, scale.max, scale.reverse = *span, self.reverse
        ticks = self.ticks(*span)
        with axis.hold_sync():
            axis.label, axis.tick_values = self.label, np.array(list(ticks))
            # The browser looks a label up by the tick's value, written as JavaScript writes it.
            axis.tick_labels = {_as_javascript(at): label for at, label in ticks.items()}


def _round_numbers(low: float, high: float, least_step: float) -> Array:
    rough = max((high - low) / 7, least_step)
    decade = 10 ** np.floor(np.log10(rough))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= rough)
    values: Array = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1) + 0.0
    return values


def _label(value: float) -> str:
    if value and not 1e-3 <= abs(value) < 1e5:
        digits, power = f"{value:.7e}".split("e")
        return f"{float(digits):.8g}e{int(power)}"
    return f"{value:.8g}"


def _as_javascript(value: float) -> str:
    if value and not 1e-6 <= abs(value) < 1e21:
        return np.format_float_scientific(value, trim="-", exp_digits=1)
    return np.format_float_positional(value + 0.0, trim="-")
