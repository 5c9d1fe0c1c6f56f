"""A chart for everything that is not a spectrum: lines, points, bars and thresholds."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import anywidget
import bqplot
import ipywidgets
import numpy as np
import traitlets
from numpy.typing import ArrayLike

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.xy_axis import Axis

__all__ = ["COLOURS", "GREY", "INK", "Axis", "Bars", "Line", "Points", "Threshold", "XYPlot"]

INK, GREY = "var(--nmrw-ink)", "#8a8a8a"
COLOURS = ("#2f8fd0", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#b8a800", "#E69F00")


@dataclass(frozen=True, eq=False)
class _Series:
    """Series of one name share a colour and an entry in the legend; "" has no entry."""

    name: str
    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    colour: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Line(_Series):
    """A curve. NaN breaks it."""

    dashed: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Points(_Series):
    """Markers that can be clicked, with ± ``errors`` along y. ``labels`` show on hover."""

    errors: ArrayLike | None = None
    labels: Sequence[str] = ()
    marker: str = "circle"


@dataclass(frozen=True, eq=False, kw_only=True)
class Bars(_Series):
    """Bars with ± ``errors``. Several series stand side by side. See ``Axis.categories``."""

    errors: ArrayLike | None = None


@dataclass(frozen=True)
class Threshold:
    """A dashed line right across the chart: level at ``y``, or upright at ``x``."""

    name: str
    _: KW_ONLY
    y: float | None = None
    x: float | None = None
    colour: str | None = GREY


Series = Line | Points | Bars | Threshold


class _Legend(anywidget.AnyWidget):
    _esm = assets.script("plot_export", "xy_plot")
    _css = """
    .nmrw-xy.nmrw-plot .bqplot.figure { flex: 1 1 0; min-height: 100px; cursor: default; }
    .nmrw-xy .nmrw-legend button { cursor: default; }
    .nmrw-xy .dot { cursor: pointer; }
    """
    entries: Any = traitlets.List().tag(sync=True)
    note = traitlets.Unicode().tag(sync=True)


class XYPlot(ipywidgets.VBox):
    """Lines, points and bars on linear or logarithmic axes, themed like ``SpectrumPlot``.

    Values that an axis cannot show (NaN, or not positive on a logarithmic one) are left out.

    Attributes:
        selected: (name, index) of the point that is ringed, or None. A click sets it.
    """

    selected: Any = traitlets.Tuple(default_value=None, allow_none=True)

    def __init__(self) -> None:
        super().__init__()
        self._scales = {key: bqplot.LinearScale(allow_padding=False) for key in "xy"}
        look = {"grid_lines": "none"}
        self._axes = {
            "x": bqplot.Axis(scale=self._scales["x"], label_offset="32px", **look),
            "y": bqplot.Axis(
                scale=self._scales["y"], orientation="vertical", label_offset="48px", **look
            ),
        }
        self._ring = bqplot.Scatter(
            scales=self._scales, fill=False, colors=[INK], default_size=220, stroke_width=2
        )
        self._ring.enable_hover = False
        self._places: dict[tuple[str, int], tuple[float, float]] = {}
        self._figure = bqplot.Figure(
            axes=list(self._axes.values()),
            marks=[self._ring],
            fig_margin={"top": 8, "bottom": 38, "left": 62, "right": 18},
            padding_y=0,
            display_toolbar=False,
        )
        self._legend = _Legend()
        assets.styled(self, "nmrw-plot", [self._legend, self._figure])
        self.add_class("nmrw-xy")
        self.show()

    def show(self, *series: Series, x: Axis | str = "", y: Axis | str = "") -> None:
        """Show these in place of what is there. An axis may be given by its label alone."""
        across, up = (Axis(axis) if isinstance(axis, str) else axis for axis in (x, y))
        shapes = [_Shape(item, series, across, up) for item in series]
        x_limits = across.span([shape.x_reach for shape in shapes])
        y_limits = up.span([shape.y_reach for shape in shapes])
        across.apply(self._scales["x"], self._axes["x"], x_limits)
        up.apply(self._scales["y"], self._axes["y"], y_limits)
        entries: dict[str, dict[str, str]] = {}
        marks, self._places, taken = list[Any](), {}, 0
        for shape in shapes:
            item = shape.item
            colour = item.colour or entries.get(item.name, {}).get("colour")
            if colour is None:
                colour, taken = COLOURS[taken % len(COLOURS)], taken + 1
            if item.name:
                entry = {"name": item.name, "colour": colour, "line": shape.swatch}
                entries.setdefault(item.name, entry)
            marks += self._marks(shape, colour, x_limits, y_limits)
        old, self._figure.marks = self._figure.marks[1:], [self._ring, *marks]
        for mark in old:
            mark.close()
        self._legend.entries, self._legend.note = list(entries.values()), ""
        if self.selected not in self._places:
            self.selected = None
        self._draw_ring()

    def close(self) -> None:
        """Release the figure's parts along with the widget."""
        if self.comm is not None and hasattr(self, "_figure"):
            for part in (*self._figure.marks, *self._axes.values(), *self._scales.values()):
                part.close()
        super().close()

    def _marks(
        self, shape: "_Shape", colour: str, x_limits: Sequence[float], y_limits: Sequence[float]
    ) -> Iterator[Any]:
        item, x, y = shape.item, shape.x, shape.y

        def lines(xs: ArrayLike, ys: ArrayLike, **style: Any) -> Any:
            style = {"colors": [colour], "stroke_width": 1.5, **style}
            return bqplot.Lines(x=np.ravel(xs), y=np.ravel(ys), scales=self._scales, **style)

        if isinstance(item, Threshold):
            ends = (x_limits, [y[0]] * 2) if item.x is None else ([x[0]] * 2, y_limits)
            yield lines(*ends, line_style="dashed", stroke_width=1)
        elif isinstance(item, Line):
            yield lines(x, np.where(np.isfinite(x), y, np.nan), line_style=shape.swatch)
        elif isinstance(item, Bars):
            x, y = x[shape.shown, None], y[shape.shown, None]
            corners = x + shape.width * np.array([-0.5, -0.5, 0.5, 0.5])
            tops = np.where([False, True, True, False], y, y_limits[0] if shape.log else 0.0)
            yield lines(corners, tops, fill="inside", fill_colors=[colour], stroke_width=0)
        else:
            yield self._scatter(shape, item, colour)
        if len(shape.whiskers):
            at, low, high = shape.whiskers.T
            low = np.where(np.isfinite(low), low, y_limits[0])
            cap, gap = (x_limits[1] - x_limits[0]) / 250, np.full(len(at), np.nan)
            yield lines(
                at[:, None] + cap * np.array([-1, 1, 0, 0, -1, 1, 1]),
                np.column_stack([low, low, low, high, high, high, gap]),
                colors=[INK if isinstance(item, Bars) else colour],
                stroke_width=1,
            )

    def _scatter(self, shape: "_Shape", item: Points, colour: str) -> Any:
        indices = np.flatnonzero(shape.shown).tolist()
        self._places |= {(item.name, at): (shape.x[at], shape.y[at]) for at in indices}
        mark = bqplot.Scatter(
            x=shape.x[indices],
            y=shape.y[indices],
            scales=self._scales,
            colors=[colour],
            marker=item.marker,
            default_size=48 if len(indices) < 100 else 20,
        )

        def hover(_: Any, event: Any) -> None:
            at = indices[event["data"]["index"]]
            place = ", ".join(f"{np.asarray(v, float)[at]:.4g}" for v in (item.x, item.y))
            self._legend.note = f"{item.labels[at]}: {place}" if len(item.labels) else place

        def click(_: Any, event: Any) -> None:
            self.selected = (item.name, indices[event["data"]["index"]])

        mark.on_hover(hover)
        mark.on_element_click(click)
        return mark

    @traitlets.observe("selected")
    def _draw_ring(self, _: Any = None) -> None:
        place = self._places.get(self.selected)
        with self._ring.hold_sync():
            self._ring.x, self._ring.y = ([place[0]], [place[1]]) if place else ([], [])


class _Shape:
    """A series in the coordinates of the axes, and how far it reaches along each."""

    def __init__(self, item: Series, every: Sequence[Series], across: Axis, up: Axis) -> None:
        self.item, self.log, self.width = item, up.log, 0.0
        given = ([item.x], [item.y]) if isinstance(item, Threshold) else (item.x, item.y)
        x, y = (np.asarray(values, float) for values in given)
        if x.ndim != 1 or x.shape != y.shape:
            raise InputError(f"{item.name}: x has the shape {x.shape}, and y {y.shape}.")
        self.x, self.y = across.place(x), up.place(y)
        self.shown = np.isfinite(self.x) & np.isfinite(self.y)
        dashed = isinstance(item, Threshold) or getattr(item, "dashed", False)
        self.swatch = "dashed" if dashed else "solid" if isinstance(item, Line) else "block"
        x_more: list[Array] = []
        y_more: list[Array] = []
        if isinstance(item, Points):
            self.swatch = "dot"
        if isinstance(item, Bars):
            bars = [other for other in every if isinstance(other, Bars)]
            places = [across.place(np.asarray(other.x, float)) for other in bars]
            gaps = np.diff(np.unique(np.concatenate(places)))
            beside = [o for o, at in zip(bars, places, strict=True) if np.isin(at, self.x).any()]
            room = float(gaps[gaps > 0].min()) if (gaps > 0).any() else 1.0
            if item in beside:
                self.width = 0.75 * room / len(beside)
                self.x = self.x + self.width * (beside.index(item) - (len(beside) - 1) / 2)
            x_more = [self.x - self.width / 2, self.x + self.width / 2]
            y_more = [] if up.log else [np.zeros(1)]
        self.whiskers = np.zeros((0, 3))
        if (errors := getattr(item, "errors", None)) is not None:
            ends = [up.place(y + sign * np.asarray(errors, float)) for sign in (-1, 1)]
            self.whiskers = np.column_stack([self.x, *ends])[self.shown & np.isfinite(ends[1])]
            y_more += ends
        self.x_reach = np.concatenate([self.x, *x_more])
        self.y_reach = np.concatenate([self.y, *y_more])
