"""What a finished batch shows: the counts, the trend and the table."""

from collections import Counter
from collections.abc import Callable
from html import escape
from importlib.resources import files
from typing import Any

import anywidget
import ipywidgets
import numpy as np
import traitlets

from nmrwidgets.batch import trend
from nmrwidgets.batch.result import BatchResult
from nmrwidgets.batch.sample import DOUBTFUL, FAILED, OK, plain
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.answer import Answer, error_html
from nmrwidgets.widgets.download import DownloadButton
from nmrwidgets.widgets.leave_guard import LeaveGuard
from nmrwidgets.widgets.xy_plot import COLOURS, Axis, Line, Points, XYPlot

_MOST_COLUMNS, _MOST_NAMED, _MOST_SKIPPED = 6, 12, 200
_LOOKS = {
    OK: ("no warnings", COLOURS[0], "circle"),
    DOUBTFUL: ("with warnings", COLOURS[3], "diamond"),
}


def _text(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")


class _Table(anywidget.AnyWidget):
    """A line for each sample. It carries the view's style too."""

    _esm = assets.script() + _text("table.js")
    _css = _text("view.css")
    content = traitlets.Dict().tag(sync=True)
    marked = traitlets.Int(-1).tag(sync=True)


class Stage:
    """The right-hand side of the view.

    Args:
        open_fit: Called with the place of a sample that was clicked.
        stem: Returns what downloads are named after.
    """

    def __init__(self, open_fit: Callable[[int], None], stem: Callable[[], str]) -> None:
        self._open_fit, self._turn = open_fit, 0
        self._result: BatchResult | None = None
        self._saved = False
        self._places: dict[str, list[int]] = {}
        self.answer, self._guard = Answer(), LeaveGuard()
        self._more, self._problem, self._caption = (ipywidgets.HTML() for _ in range(3))
        self._choice = ipywidgets.Dropdown(description="Trend of")
        self._choice.observe(self._draw, "value")
        self._plot, self._table = XYPlot(), _Table()
        self._plot.observe(self._point_at, "selected")
        self._table.on_msg(self._clicked)
        makers: list[tuple[str, str, Callable[[], bytes]]] = [
            ("Table CSV", "batch.csv", lambda: self._table_bytes(".csv")),
            ("Table Excel", "batch.xlsx", lambda: self._table_bytes(".xlsx")),
            ("All trends", "trends.png", self._plot_bytes),
        ]
        downloads = [
            DownloadButton(make, _named(stem, ending), description=label)
            for label, ending, make in makers
        ]
        bar = assets.row(self._choice, self._caption, *downloads).add_class("nmrw-batch-bar")
        self._parts = [self._more, bar, self._plot, self._problem, self._table]
        self.box = assets.column(self.answer, *self._parts, self._guard, css_class="nmrw-stage")
        self.clear()

    def clear(self) -> None:
        """Take any result off the page."""
        self._result, self._turn = None, self._turn + 1
        self._table.content, self._table.marked, self._plot.selected = {}, -1, None
        self.tell("")
        for part in self._parts:
            assets.set_visible(part, False)

    def show(self, result: BatchResult) -> None:
        """Put a result on the page. The trend stays that of the same number, if there is one."""
        counts, series = Counter(s.status for s in result._samples), result._series
        figures = {
            "without warnings": counts[OK],
            "with warnings": counts[DOUBTFUL],
            "failed": counts[FAILED],
        }
        self.answer.show({k: f"{count:,}" for k, count in figures.items()}, "", result._asides())
        self._more.value = _skipped(result)
        before = self._choice.value
        self._choice.options = [(each.name, each) for each in series]
        if series:
            self._choice.value = before if before in series else _telling(result)
        self._result, self._saved = result, False
        for part in self._parts:
            assets.set_visible(part, True)
        for part in (self._choice, self._plot):
            assets.set_visible(part, series)
        assets.set_visible(self._more, self._more.value)
        self.tell("")
        self._draw()

    def tell(self, error: str) -> None:
        """Say why a fit cannot be opened."""
        self._problem.value = error_html(plain(error))
        assets.set_visible(self._problem, error)

    def guard(self, *, running: bool = False) -> None:
        """Have the browser ask before it closes a page with a batch that is not downloaded."""
        self._guard.unsaved = running or bool(self._result and not self._saved)

    def _table_bytes(self, suffix: str) -> bytes:
        assert self._result is not None
        content, self._saved = self._result._table_bytes(suffix), True
        self.guard()
        return content

    def _plot_bytes(self) -> bytes:
        assert self._result is not None
        first = sorted(self._result._series, key=lambda each: each != self._choice.value)
        return trend.drawing(self._result._samples, first, "png")

    def _draw(self, _: Any = None) -> None:
        if self._result is None:
            return
        samples, chosen = self._result._samples, self._choice.value
        shown = self._result._series
        if partial := len(shown) > _MOST_COLUMNS:
            shown = [each for each in shown if each.quantity == chosen.quantity]
            start = shown.index(chosen) // _MOST_COLUMNS * _MOST_COLUMNS
            shown = shown[start : start + _MOST_COLUMNS]
        self._table.content = {
            "turn": self._turn,
            "legend": self._result._legend + " Other trends have other columns." * partial,
            "columns": [[each.component, each.measure] for each in shown],
            "rows": [
                {
                    "name": sample.label,
                    "about": "\n".join(filter(None, [sample.file, sample.title])),
                    "cells": [plain(each.quote(sample)) for each in shown],
                    "status": sample.status,
                    "remark": sample.error or " ".join(sample.warnings),
                }
                for sample in samples
            ],
        }
        self._caption.value = f"<p class='nmrw-note'>{chosen.bars if chosen else ''}</p>"
        if chosen:
            self._draw_trend(self._result, chosen)

    def _draw_trend(self, result: BatchResult, series: trend.Series) -> None:
        names, marks = [sample.label for sample in result._samples], list[Any]()
        named = len(names) <= _MOST_NAMED and max(map(len, names)) <= 96 // len(names)
        x, (y, low, high) = np.arange(len(names)) + (not named), series.points(result._samples)
        cap = (len(names) / 250) * np.array([-1, 1, 0, 0, -1, 1, 1])
        for status, (name, colour, marker) in _LOOKS.items():
            at = self._places[name] = [
                place for place, sample in enumerate(result._samples) if sample.status == status
            ]
            if at:  # an interval that is cut off at a bound is no ±, so the bars are lines
                ends = np.column_stack([*[low[at]] * 3, *[high[at]] * 3, np.nan * y[at]])
                labels = [names[place] for place in at]
                marks += [
                    Line("", (x[at, None] + cap).ravel(), ends.ravel(), colour=colour),
                    Points(name, x[at], y[at], colour=colour, marker=marker, labels=labels),
                ]
        numbered = Axis("Sample number", integer=True, limits=(0.5, len(names) + 0.5))
        self._plot.show(*marks, x=Axis(categories=names) if named else numbered, y=series.name)

    def _point_at(self, change: Any) -> None:
        if change.new:
            self._table.marked = self._places[change.new[0]][change.new[1]]

    def _clicked(self, _: Any, request: dict[str, Any], buffers: Any) -> None:
        place, result = request["row"], self._result
        if result and request.get("turn") == self._turn and place in range(len(result._samples)):
            self._table.marked = place
            rings = [(name, at.index(place)) for name, at in self._places.items() if place in at]
            self._plot.selected = rings[0] if rings else None
            self._open_fit(place)


def _named(stem: Callable[[], str], ending: str) -> Callable[[], str]:
    return lambda: f"{stem()}-{ending}"


def _telling(result: BatchResult) -> trend.Series:
    """Return the series to show first. Of fractions, the minor one is what people watch."""
    first = result._series[0]
    if not first.quantity.endswith("fraction"):
        return first
    fractions = [each for each in result._series if each.quantity == first.quantity]
    return min(fractions, key=lambda each: float(np.nansum(each.points(result._samples)[0])))


def _skipped(result: BatchResult) -> str:
    if not (skipped := list(result.skipped.items())):
        return ""
    lines = [f"{name}: {why}" for name, why in skipped[:_MOST_SKIPPED]]
    lines += ["The Excel table lists the rest."] * (len(skipped) > _MOST_SKIPPED)
    what = "1 file was" if len(skipped) == 1 else f"{len(skipped):,} files were"
    notes = "".join(f"<p class='nmrw-note'>{escape(line)}</p>" for line in lines)
    summary = f"<summary>{what} passed over</summary>"
    return f"<details class='nmrw-skipped'>{summary}<div>{notes}</div></details>"
