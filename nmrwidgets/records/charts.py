"""Plots for paper: described by plain data, and drawn by Matplotlib without a screen."""

import base64
import io
import threading
import warnings
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from nmrwidgets.core.text import printable

INK, GREY, FIT = "#1a1a1a", "#8a8a8a", "#D55E00"
COLOURS = ("#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8c6d31", "#6a3d9a")
_MARKERS = "osD^vPX"
_MOST_TICKS, _MOST_NAMES, _LONGEST_NAME = 30, 14, 40
_STYLE: Any = {
    "font.size": 8.5,
    "font.family": "sans-serif",
    "text.parse_math": False,  # a name with dollar signs stays text
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "nmrwidgets",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.limits": (-4, 5),
    "agg.path.chunksize": 10_000,
}
_DRAWING = threading.Lock()  # Matplotlib's settings are global


@dataclass(frozen=True, eq=False)
class Mark:
    """A line, points or bars. Marks of one name share a colour; "" has no entry in the legend.

    Attributes:
        interval: The lower and the upper ends of error bars.
        hollow: For each point, whether it is drawn as an outline.
    """

    name: str
    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    kind: Literal["line", "dashed", "points", "bars"] = "line"
    colour: str | None = None
    interval: tuple[ArrayLike, ArrayLike] | None = None
    hollow: ArrayLike | None = None


@dataclass(frozen=True, eq=False)
class Chart:
    """Marks on a pair of axes.

    Attributes:
        reverse: Whether x falls from left to right.
        categories: Names for x = 0, 1, 2 and so on.
        residual: Drawn underneath, on the same x axis.
        bands: Ranges of x to shade.
    """

    title: str
    marks: Sequence[Mark]
    _: KW_ONLY
    x: str = ""
    y: str = ""
    reverse: bool = False
    categories: Sequence[str] = ()
    residual: Mark | None = None
    bands: Sequence[Sequence[float]] = ()


def spectrum_chart(title: str, marks: Sequence[Mark], unit: str, **more: Any) -> Chart:
    """Return a chart with the axis of a spectrum, running the way that its unit is plotted."""
    label = "Chemical shift (ppm)" if unit == "ppm" else unit
    return Chart(title, marks, x=label, y="Intensity", reverse=unit != "nm", **more)


def picture(charts: Sequence[Chart], kind: str = "svg", *, titled: bool = False) -> bytes:
    """Return charts, one above the other, as an "svg", "png" or "pdf" file."""
    import matplotlib
    from matplotlib.figure import Figure

    heights = [3.3 if chart.residual or chart.categories else 2.6 for chart in charts]
    with _DRAWING, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # letters that the measuring font lacks
        figure = Figure(figsize=(7.2, sum(heights)), layout="constrained")
        grid = figure.add_gridspec(len(charts), height_ratios=heights)
        for place, chart in enumerate(charts):
            _draw(figure, grid[place], chart, titled)
        blank = {"svg": dict.fromkeys(("Date", "Creator", "Format", "Type"))}.get(kind)
        figure.savefig(content := io.BytesIO(), format=kind, dpi=200, metadata=blank)
    return content.getvalue()


def data_address(chart: Chart) -> str:
    """Return a chart as the ``src`` of an image, in which no text can act as markup."""
    return "data:image/svg+xml;base64," + base64.b64encode(picture([chart])).decode()


def _draw(figure: Any, cell: Any, chart: Chart, titled: bool) -> None:
    if chart.residual:
        top, bottom = cell.subgridspec(2, 1, height_ratios=(4, 1), hspace=0).subplots(sharex=True)
        bottom.axhline(0, color=GREY, linewidth=0.4)
        _add(bottom, chart.residual, GREY, "o")
        bottom.set_ylabel("Residual")
    else:
        top = bottom = figure.add_subplot(cell)
    places: dict[str, int] = {}
    legend: dict[str, Any] = {}
    for mark in chart.marks:
        place = 0 if mark.colour else places.setdefault(mark.name, len(places))
        colour = mark.colour or COLOURS[place % len(COLOURS)]
        drawn = _add(top, mark, colour, _MARKERS[place % len(_MARKERS)])
        if mark.name:
            legend.setdefault(mark.name, drawn)
    for band in chart.bands:
        top.axvspan(min(band), max(band), color=COLOURS[3], alpha=0.15, linewidth=0)
    if 1 < len(legend) <= _MOST_NAMES:
        top.legend(
            legend.values(), map(_label, legend), frameon=False, loc="upper left",
            bbox_to_anchor=(1, 1),
        )  # fmt: skip
    if chart.categories:
        ticks = range(0, len(chart.categories), -(-len(chart.categories) // _MOST_TICKS))
        names = [_label(chart.categories[at]) for at in ticks]
        slant = {"rotation": 40, "ha": "right"} if sum(map(len, names)) > 60 else {}
        bottom.set_xticks(ticks, names, **slant)
        bottom.set_xlim(-0.6, len(chart.categories) - 0.4)
    elif all(mark.kind == "line" for mark in chart.marks):
        top.margins(x=0)
    if chart.reverse:
        top.invert_xaxis()
    if titled:
        top.set_title(_label(chart.title, 90), loc="left")
    top.set_ylabel(_label(chart.y))
    bottom.set_xlabel(_label(chart.x))


def _add(axes: Any, mark: Mark, colour: str, marker: str) -> Any:
    x, y = np.asarray(mark.x, float), np.asarray(mark.y).real.astype(float)
    if mark.interval is not None:
        low, high = (np.asarray(end, float) for end in mark.interval)
        ink = INK if mark.kind == "bars" else colour
        axes.errorbar(x, y, np.abs([y - low, high - y]), fmt="none", color=ink, lw=0.8, capsize=2)
    if mark.kind == "bars":
        return axes.bar(x, y, 0.7, color=colour)
    if mark.kind == "points":
        hollow = np.broadcast_to(False if mark.hollow is None else mark.hollow, x.shape)
        look = {"marker": marker, "markersize": 3.5, "linestyle": "none", "color": colour}
        axes.plot(x[hollow], y[hollow], markerfacecolor="white", zorder=3, **look)
        return axes.plot(x[~hollow], y[~hollow], zorder=3, **look)[0]
    dashes = "--" if mark.kind == "dashed" else "-"
    return axes.plot(x, y, dashes, color=colour, linewidth=0.7)[0]


def _label(text: str, longest: int = _LONGEST_NAME) -> str:
    """Shorten a name in its middle, and drop what XML cannot hold."""
    text = printable(text)
    half = longest // 2
    return text if len(text) <= longest else f"{text[: half - 1]}…{text[-half:]}"
