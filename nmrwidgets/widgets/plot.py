"""The spectrum plot."""

from collections.abc import Callable, Mapping, Sequence
from importlib.resources import files
from itertools import cycle
from typing import Any

import anywidget
import bqplot
import ipywidgets
import numpy as np
import traitlets
from numpy.typing import ArrayLike

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.chart import Chart
from nmrwidgets.widgets.envelope import envelope
from nmrwidgets.widgets.plot_bundle import Bundle

# The first trace follows the theme. The others are from Okabe and Ito's colour-blind-safe set.
_INK, _FIT, _RESIDUAL = "var(--nmrw-ink)", "#E69F00", "#8a8a8a"
_COLOURS = ("#2f8fd0", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#b8a800")
_DASHES = ("solid", "dashed", "dotted")
_BINS = 600
_FALLING_UNITS = ("ppm", "Hz", "1/cm")

Trace = tuple[Array, Array]


class _Controls(anywidget.AnyWidget):
    """The legend and toolbar. It also turns pointer and key events on the figures into views."""

    _esm = assets.script("plot_export", "plot_gestures", "plot_markers", "plot")
    _css = (files(__package__) / "static" / "plot_markers.css").read_text(encoding="utf-8")
    markers: Any = traitlets.List().tag(sync=True)
    legend: Any = traitlets.List().tag(sync=True)
    hidden: Any = traitlets.List().tag(sync=True)
    part = traitlets.Unicode("real").tag(sync=True)
    has_imaginary = traitlets.Bool(False).tag(sync=True)
    tools: Any = traitlets.List().tag(sync=True)
    first_tool = traitlets.Unicode().tag(sync=True)
    view = traitlets.Dict().tag(sync=True)
    frame = traitlets.Dict().tag(sync=True)


class SpectrumPlot(ipywidgets.VBox):
    """Spectra on a reversed ppm axis, with a residual below on the same axis.

    Only an envelope of the visible part goes to the browser, so long spectra draw as quickly as
    short ones. Zoom and hidden traces stay when the data change.

    Args:
        *spectra: What to show at first.
        tools: Which of "pivot" (click to set it), "range" (drag to add one) and "peak" (click to
            add a marker) to offer.
        tool: The one that is on at first: "zoom", "pan" or one of ``tools``.
        on_marker: Called with a marker's index and the position that it was dragged to, or with
            None and the position of a click. By default ``markers`` is changed accordingly.

    Attributes:
        pivot: The position of the pivot line, or None.
        ranges: The shaded (high, low) pairs.
        markers: The (position, label) pairs of lines that can be dragged by their labels.
        x_range: The visible (high, low) pair, or None for everything.
        hidden: The names of the traces that are switched off.
        part: "real" or "imaginary".
    """

    pivot = traitlets.Float(None, allow_none=True)
    ranges = traitlets.Tuple()
    markers: Any = traitlets.Tuple()
    x_range: Any = traitlets.Tuple(default_value=None, allow_none=True)
    hidden = traitlets.Tuple()
    part = traitlets.Enum(["real", "imaginary"], "real")

    def __init__(
        self,
        *spectra: Spectrum,
        tools: tuple[str, ...] = ("pivot", "range"),
        tool: str = "zoom",
        on_marker: Callable[[int | None, float], None] | None = None,
    ) -> None:
        super().__init__()
        self._on_marker = on_marker or self._place_marker
        self._bundle: Bundle | None = None
        self._traces: dict[str, Trace] = {}
        self._styles: dict[str, dict[str, Any]] = {}
        self._residual: Trace | None = None
        self._unit = "ppm"
        self._x_scale = bqplot.LinearScale(min=0.0, max=1.0, reverse=True, allow_padding=False)
        self._main, self._lower = (
            Chart(self._x_scale, "Intensity", 6),
            Chart(self._x_scale, "Residual", 3),
        )
        self._main.figure.add_class("nmrw-main-figure")
        self._lower.figure.add_class("nmrw-residual-figure")
        controls = self._controls = _Controls(tools=list(tools), first_tool=tool)
        assets.styled(self, "nmrw-plot", [controls, self._main.figure, self._lower.figure])
        traitlets.link((self, "part"), (controls, "part"))
        traitlets.link((self, "hidden"), (controls, "hidden"), (list, tuple))
        controls.observe(self._redraw, ["part", "hidden", "view"])
        controls.on_msg(self._handle)
        self.show(*spectra)

    def show(self, *spectra: Spectrum) -> None:
        """Show these spectra, each on its own axis, in place of what is there."""
        traces: dict[str, Trace] = {}
        for number, spectrum in enumerate(spectra, 1):
            if not isinstance(spectrum, Spectrum):
                raise InputError(
                    f"Give each spectrum as an argument, not a {type(spectrum).__name__}."
                )
            name = spectrum.name or f"spectrum {number}"
            traces[f"{name} ({number})" if name in traces else name] = spectrum.x, spectrum.y
        self._set(traces, None, None, spectra[0].unit if spectra else "ppm", steady=False)

    def show_many(
        self,
        x: ArrayLike,
        rows: ArrayLike,
        *,
        values: ArrayLike | None = None,
        label: str = "",
        offset: float = 0.0,
        traces: Mapping[str, ArrayLike] = {},
        unit: str = "ppm",
    ) -> None:
        """Show many spectra on one axis, under one entry of the legend.

        Args:
            x: The axis, in either order.
            rows: One spectrum each. Of more than 60, an evenly spread 60 are drawn.
            values: A number for each row, which sets its colour. By default its place does.
            label: What the rows or the values are, for the legend.
            offset: Raises each row above the one before by this share of the tallest point.
            traces: Further traces, by name, to draw over them.
            unit: The unit of ``x``.
        """
        bundle = Bundle.of(x, rows, values=values, label=label, offset=offset)
        named = {name: _falling(x, trace) for name, trace in traces.items()}
        self._set(named, None, None, unit, steady=False, bundle=bundle)

    def show_fit(
        self,
        x: ArrayLike,
        traces: Mapping[str, ArrayLike],
        *,
        fit: ArrayLike | None = None,
        residual: ArrayLike | None = None,
        unit: str = "ppm",
        steady: bool = False,
        components: Sequence[tuple[ArrayLike, ArrayLike]] = (),
    ) -> None:
        """Show traces on one axis: the data first, then the components.

        Args:
            x: The axis, in either order.
            traces: Real or complex values, by name.
            fit: The sum of the components, drawn over them.
            residual: Drawn in the lower plot.
            unit: The unit of ``x``.
            steady: Keep the intensity axis while the traces still fit, as during a drag.
            components: Any number of (x, y) curves, under one entry of the legend.
        """
        curves = [_falling(*curve) for curve in components]
        colours = [colour for colour, _ in zip(cycle(_COLOURS[:4]), curves)]
        self._set(
            {name: _falling(x, values) for name, values in traces.items()},
            None if fit is None else _falling(x, fit),
            None if residual is None else _falling(x, residual),
            unit,
            steady,
            Bundle("components", curves, colours, _COLOURS[:4]) if curves else None,
        )

    def close(self) -> None:
        """Release the figures' parts along with the widget."""
        if self.comm is not None and hasattr(self, "_lower"):
            self._main.close()
            self._lower.close()
        super().close()

    def _set(
        self,
        traces: dict[str, Trace],
        fit: Trace | None,
        residual: Trace | None,
        unit: str,
        steady: bool,
        bundle: Bundle | None = None,
    ) -> None:
        self._bundle = bundle
        looks = [(_INK, "solid")] + [(colour, dash) for dash in _DASHES for colour in _COLOURS]
        self._styles = {
            name: {"colors": [colour], "line_style": dash, "stroke_width": 1.0}
            for name, (colour, dash) in zip(traces, cycle(looks))
        }
        if fit is not None:
            name = "fit (sum)" if "fit" in traces else "fit"
            if self._styles:  # a good fit would cover the data completely
                next(iter(self._styles.values()))["stroke_width"] = 2.0
            traces[name] = fit
            self._styles[name] = {"colors": [_FIT], "line_style": "solid", "stroke_width": 1.0}
        self._traces, self._residual, self._unit = traces, residual, unit
        assets.set_visible(self._lower.figure, residual is not None)
        label = f"Chemical shift ({unit})" if unit == "ppm" else unit
        self._main.label_axis(label if residual is None else None)
        self._lower.label_axis(label)
        with self._controls.hold_sync():
            self._controls.legend = [
                {"name": name, "colour": style["colors"][0], "line": style["line_style"]}
                for name, style in self._styles.items()
            ] + ([{"name": bundle.name, "ramp": list(bundle.ramp)}] if bundle else [])
            self._controls.has_imaginary = any(np.iscomplexobj(y) for _, y in self._all_traces())
            self._redraw(steady=steady)

    def _all_traces(self) -> list[Trace]:
        return [*self._traces.values(), *(self._bundle.traces if self._bundle else ())]

    def _redraw(self, _: Any = None, *, steady: bool = False) -> None:
        controls, axes = self._controls, [x for x, _ in self._all_traces()]
        whole = (min(x[-1] for x in axes), max(x[0] for x in axes)) if axes else (0.0, 10.0)
        low, high = map(float, sorted(controls.view.get("x") or whole))
        if high < whole[0] or low > whole[1]:  # other data have come, and the zoom shows none
            controls.view = {}
            return
        with self._x_scale.hold_sync():
            self._x_scale.min, self._x_scale.max = low, high
            self._x_scale.reverse = self._unit in _FALLING_UNITS
        imaginary = controls.part == "imaginary" and controls.has_imaginary

        def visible(traces: Mapping[str, Trace]) -> dict[str, Trace]:
            return {
                name: envelope(x, y.imag if imaginary else y.real, low, high, _BINS)
                for name, (x, y) in traces.items()
                if np.iscomplexobj(y) or not imaginary
            }

        shown = {name: trace for name, trace in self._traces.items() if name not in controls.hidden}
        many = None
        if self._bundle and self._bundle.name not in controls.hidden:
            many = self._bundle.visible(low, high, _BINS, imaginary=imaginary)
        self._main.draw(
            visible(shown), self._styles, controls.view.get("y"), steady=steady, many=many
        )
        self._lower.draw(
            visible({} if self._residual is None else {"residual": self._residual}),
            {"residual": {"colors": [_RESIDUAL], "stroke_width": 1.0}},
            steady=steady,
        )
        controls.frame = {
            "x": [low, high],
            "whole": list(map(float, whole)),
            "reversed": self._x_scale.reverse,
            "unit": self._unit,
            "charts": [
                {"y": [chart.y_scale.min, chart.y_scale.max], "margin": chart.figure.fig_margin}
                for chart in (self._main, self._lower)
            ],
        }
        self.x_range = (high, low) if controls.view.get("x") else None

    @traitlets.observe("x_range")
    def _zoom(self, change: Any) -> None:
        wanted = None if change.new is None else sorted(map(float, change.new))
        current = self._controls.view.get("x")
        if wanted != (sorted(current) if current else None):
            self._controls.view = {"x": wanted}

    @traitlets.observe("pivot", "ranges")
    def _mark(self, _: Any) -> None:
        self._main.mark(self.pivot, self.ranges)
        self._lower.mark(None, self.ranges)

    @traitlets.observe("markers")
    def _show_markers(self, _: Any) -> None:
        self._controls.markers = [[float(at), str(label)] for at, label in self.markers]

    def _place_marker(self, index: int | None, at: float) -> None:
        markers = list(self.markers)
        if index is None:
            markers.append((at, str(len(markers) + 1)))
        else:
            markers[index] = (at, markers[index][1])
        self.markers = tuple(markers)

    def _handle(self, _: Any, request: dict[str, Any], buffers: Any) -> None:
        if request["step"] == "pivot":
            self.pivot = float(request["at"])
        elif request["step"] == "marker":
            index = request.get("index")
            if index is None or index < len(self.markers):
                self._on_marker(index, float(request["at"]))
        elif request["step"] == "range":
            low, high = sorted(map(float, request["between"]))
            # A drag over an earlier range takes its place.
            apart = [pair for pair in self.ranges if min(pair) > high or max(pair) < low]
            self.ranges = tuple(sorted([*map(tuple, apart), (high, low)], reverse=True))


def _falling(x: ArrayLike, values: ArrayLike) -> Trace:
    axis = np.asarray(x, float)
    if np.shape(values) != axis.shape:
        raise InputError(f"A trace has the shape {np.shape(values)}, and the axis {axis.shape}.")
    order = slice(None, None, 1 if axis[0] > axis[-1] else -1)
    return axis[order], np.asarray(values)[order]
