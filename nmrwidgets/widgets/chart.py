"""One bqplot figure of lines, with its own intensity axis."""

from collections.abc import Mapping, Sequence
from typing import Any

import bqplot
import numpy as np

from nmrwidgets.core.arrays import Array

MARGIN_LEFT, MARGIN_RIGHT = 58, 14


class Chart:
    """Keeps one mark for each trace, so that redrawing sends only numbers."""

    def __init__(self, x_scale: Any, label: str, ticks: int) -> None:
        self.y_scale = bqplot.LinearScale(min=0.0, max=1.0, allow_padding=False)
        self.x_axis = bqplot.Axis(scale=x_scale, grid_lines="none", label_offset="30px")
        self._y_axis = bqplot.Axis(
            scale=self.y_scale,
            orientation="vertical",
            label=label,
            label_offset="46px",
            grid_lines="none",
            num_ticks=None,
        )
        self._ticks = ticks
        self._scales = {"x": x_scale, "y": self.y_scale}
        self._lines: dict[str, Any] = {}
        self._many: Any = None
        # Ranges and the pivot span the full height, whatever the intensities are.
        full = {"x": x_scale, "y": bqplot.LinearScale(min=0.0, max=1.0, allow_padding=False)}
        self._shade = bqplot.Lines(
            scales=full,
            fill="bottom",
            fill_colors=["#56B4E9"],
            fill_opacities=[0.16],
            stroke_width=0,
        )
        self._marker = bqplot.Lines(
            scales=full, colors=["#888888"], line_style="dashed", stroke_width=1
        )
        self.figure = bqplot.Figure(
            axes=[self.x_axis, self._y_axis],
            marks=[self._shade, self._marker],
            padding_y=0,
            display_toolbar=False,
        )

    def label_axis(self, label: str | None) -> None:
        """Label the axis and its ticks, or with None leave that to a chart below."""
        self.x_axis.label = label or ""
        self.x_axis.tick_style = {"display": "none"} if label is None else {}
        bottom = 8 if label is None else 36
        self.figure.fig_margin = {
            "top": 6,
            "bottom": bottom,
            "left": MARGIN_LEFT,
            "right": MARGIN_RIGHT,
        }

    def draw(
        self,
        traces: Mapping[str, tuple[Array, Array]],
        styles: Mapping[str, Mapping[str, Any]],
        limits: Sequence[float] | None = None,
        *,
        steady: bool = False,
        many: tuple[Array, Array, list[str]] | None = None,
    ) -> None:
        """Show these traces between ``limits``, or else so that they fill the height.

        With ``steady`` the axis stays while they still fit, which keeps a drag from jittering.
        ``many`` holds rows of x and of y, and a colour for each, to draw underneath. NaN is a gap.
        """
        heights = [y for _, y in traces.values()] + ([many[1].ravel()] if many else [])
        heights = [y[~np.isnan(y)] for y in heights]
        self._scale(limits or self._limits([y for y in heights if len(y)], steady))
        gone = [self._lines.pop(name) for name in list(self._lines) if name not in traces]
        for name, (x, y) in traces.items():
            if name not in self._lines:
                self._lines[name] = bqplot.Lines(x=x, y=y, scales=self._scales, **styles[name])
            with (line := self._lines[name]).hold_sync():
                for trait, value in {"x": x, "y": y, **styles[name]}.items():
                    if not np.array_equal(getattr(line, trait), value):
                        setattr(line, trait, value)
        if many:
            self._many = self._many or bqplot.Lines(scales=self._scales, stroke_width=1.0)
            with self._many.hold_sync():
                self._many.x, self._many.y, self._many.colors = many
        elif self._many:
            gone.append(self._many)
            self._many = None
        under = [self._shade, self._marker, *([self._many] if many else [])]
        self.figure.marks = [*under, *(self._lines[name] for name in traces)]
        for line in gone:
            line.close()

    def mark(self, pivot: float | None, ranges: Sequence[Sequence[float]]) -> None:
        """Shade the ranges, and draw a line at the pivot."""
        edges = [edge for pair in sorted(map(sorted, ranges)) for edge in np.repeat(pair, 2)]
        with self._shade.hold_sync():
            self._shade.x, self._shade.y = (
                np.array(edges, float),
                np.tile([0.0, 1, 1, 0], len(ranges)),
            )
        with self._marker.hold_sync():
            self._marker.x, self._marker.y = (
                ([], []) if pivot is None else ([pivot] * 2, [0.0, 1.0])
            )

    def close(self) -> None:
        """Release the marks, axes and scales."""
        for part in (
            *self.figure.marks,
            *self.figure.axes,
            *self._shade.scales.values(),
            self.y_scale,
        ):
            part.close()

    def _limits(self, values: list[Array], steady: bool) -> tuple[float, float]:
        now = self.y_scale.min, self.y_scale.max
        if not values:
            return now
        low, high = min(float(y.min()) for y in values), max(float(y.max()) for y in values)
        if steady and now[0] <= low and high <= now[1] and high - low > 0.5 * (now[1] - now[0]):
            return now
        margin = (0.15 if steady else 0.05) * ((high - low) or abs(high) or 1.0)
        return low - margin, high + margin

    def _scale(self, limits: Sequence[float]) -> None:
        low, high = map(float, limits)
        if (low, high) == (self.y_scale.min, self.y_scale.max) or not low < high:
            return
        with self.y_scale.hold_sync():
            self.y_scale.min, self.y_scale.max = low, high
        rough = (high - low) / self._ticks
        decade = 10 ** np.floor(np.log10(rough))
        step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= rough)
        size = max(abs(low), abs(high))
        if step > size:  # zero alone would give no scale
            step = max(decade * factor for factor in (0.5, 1, 2, 5) if decade * factor <= size)
        with self._y_axis.hold_sync():
            self._y_axis.tick_values = (
                step * np.arange(np.ceil(low / step), np.floor(high / step) + 1) + 0.0
            )
            self._y_axis.tick_format = (
                "~s" if 1e4 <= size < 1e24 else "~g" if 1e-2 < size < 1e4 else ".2~e"
            )
