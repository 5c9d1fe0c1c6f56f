"""The settings column: shows ``fit_templates``'s options, and reports the user's changes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import ipywidgets

from nmrwidgets.methods.templates.inputs import MIXTURE
from nmrwidgets.methods.templates.parameters import Layout
from nmrwidgets.methods.templates.result import label_of
from nmrwidgets.methods.templates.settings import SOLVERS, Settings
from nmrwidgets.panels.form import Form, Options, text_field, tick_box
from nmrwidgets.panels.templates import edits
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.fields import format_number, format_ranges, parse_number, parse_ranges
from nmrwidgets.widgets.sliders import FineSlider, PhaseSlider, ShiftSlider
from nmrwidgets.widgets.toggle import ModeToggle

_MODES = {
    "Everything": ("all", "Fit fractions, phases and shifts"),
    "Proportions": ("proportions", "Fit the fractions, with phases and shifts as set below"),
    "Fixed values": ("fixed", "Apply the values set below and fit nothing"),
}


@dataclass(frozen=True)
class Shape:
    """What decides which controls there are."""

    templates: tuple[str, ...] = ()
    phased: bool = True
    unit: str = "ppm"
    shift_limit: float = 2.0


class Controls:
    """The widgets, in ``modes`` and ``settings``. ``changed`` is as for ``Form``."""

    def __init__(self, changed: Callable[[str, Options, object], None]) -> None:
        form = self.form = Form(changed, lambda options: Settings(**options).options())
        self._shape: Shape | None = None
        self._rebuilt: list[Any] = []
        self.sliders: dict[str, FineSlider] = {}

        def number(field: Any, key: str, what: str, section: str = "main") -> Any:
            parse = partial(parse_number, what=what)
            return form.option(field, key, parse, format_number, section=section)

        modes = {label: value for label, (value, _) in _MODES.items()}
        tips = [tip for _, tip in _MODES.values()]
        self.modes = [form.option(ModeToggle(modes, description="Mode", tooltips=tips), "mode")]
        self._range = text_field("Ranges (ppm)", "all, or e.g. -40 to -80")
        form.option(self._range, "ppm_range", parse_ranges, format_ranges)
        self._pivot = number(text_field("Pivot (ppm)", "tallest point"), "pivot", "The pivot")
        filling = text_field("Zero filling (factor)", "as needed")
        number(filling, "zero_fill", "Zero filling", "spectra")
        losses = {"Least squares (L2)": "l2", "Absolute (L1)": "l1"}
        limit = ipywidgets.BoundedIntText(
            1500, min=1, max=10**9, description="Evaluations, at most"
        )
        boxes = self._boxes = {
            name: assets.column() for name in ("sliders", "fractions", "broadening", "bounds")
        }
        folds = {
            "Fractions": [boxes["fractions"]],
            "Model and solver": [
                form.option(ModeToggle(losses, description="Loss"), "loss"),
                form.option(tick_box("Free scale and baseline offset"), "free_scale"),
                form.option(tick_box("Search for start values"), "search"),
                form.option(ipywidgets.Dropdown(options=SOLVERS, description="Solver"), "solver"),
                form.option(limit, "max_evaluations"),
            ],
            "Zero filling and line broadening": [
                filling,
                boxes["broadening"],
                form.message("spectra"),
            ],
            "Bounds": [boxes["bounds"], form.message("bounds")],
        }
        self._folds = ipywidgets.Accordion(
            [assets.column(*parts) for parts in folds.values()], titles=list(folds)
        )
        self.settings = [boxes["sliders"], self._range, self._pivot, form.message(), self._folds]

    def show(self, options: Options, shape: Shape) -> None:
        """Set every control, without reporting a change."""
        if options["mode"] == "fixed" and self.form.options.get("mode") != "fixed":
            self._folds.selected_index = 0
        if shape != self._shape:
            self._rebuild(shape)
        self._values = edits.values_of(options, shape.templates) if shape.templates else {}
        self.form.show(options)

    def set_from_plot(self, key: str, value: Any) -> None:
        """Take the pivot or the ranges from the plot, as if they had been typed."""
        if key == "pivot":
            self._pivot.value = format_number(value)
        else:
            self._range.value = format_ranges(value)

    def _bind(self, control: Any, *functions: Any, **options: Any) -> Any:
        """Bind a control that lasts until the templates change."""
        self._rebuilt.append(control)
        return self.form.bind(control, *functions, **options)

    def _rebuild(self, shape: Shape) -> None:
        """Make the controls that depend on the templates."""
        self.form.release(self._rebuilt)
        self._shape, self.sliders, self._rebuilt = shape, {}, []
        self._range.description = f"Ranges ({shape.unit})"
        self._pivot.description = f"Pivot ({shape.unit})"
        assets.set_visible(self._pivot, shape.phased)
        layout = Layout(shape.templates)
        names = layout.names[: layout.scale] if shape.templates else ()
        for name in names:
            if shape.phased or name not in ("ph0", "ph1"):
                self.sliders[name] = self._slider(name, shape)
        spectra = (None, MIXTURE, *shape.templates) if shape.templates else (None,)
        contents = {
            "sliders": [s for name, s in self.sliders.items() if not edits.is_fraction(name)],
            "fractions": [s for name, s in self.sliders.items() if edits.is_fraction(name)],
            "broadening": [self._broadening(name, shape) for name in spectra],
            "bounds": [self._bounds(name) for name in self.sliders],
        }
        for key, box in self._boxes.items():
            old, box.children = box.children, contents[key]
            for widget in old:
                assets.close_tree(widget)

    def _slider(self, name: str, shape: Shape) -> FineSlider:
        factor, digits = _factor(name), 2
        if edits.is_fraction(name):
            slider, digits = (
                FineSlider(f"{name.partition(':')[2]} (%)", max=100, step=0.01, holdable=True),
                3,
            )
        elif name in ("ph0", "ph1"):
            slider = PhaseSlider(order=int(name[-1]), holdable=True)
        else:
            slider, digits = (
                ShiftSlider(
                    label_of(name), limit=shape.shift_limit, unit=shape.unit, holdable=True
                ),
                4,
            )

        def shown(_: Options) -> float:
            value = factor * self._values[name]
            return float(slider.value) if abs(slider.value - value) < 1e-9 else round(value, digits)

        def move(value: float) -> tuple[str, Options]:
            options = edits.moved(self.form.options, shape.templates, name, value / factor)
            value = factor * edits.values_of(options, shape.templates)[name]
            return f"{slider.description}: {value:g}", options

        def hold(held: bool) -> tuple[str, Options]:
            action = f"{label_of(name)}: {'held' if held else 'free'}"
            return action, edits.holding(self.form.options, shape.templates, name, held)

        self._bind(slider, shown, move)
        self._bind(slider, lambda options: name in options["fixed"], hold, trait="held")
        return slider

    def _broadening(self, name: str | None, shape: Shape) -> Any:
        """Return the field for one spectrum, or with None for all of them."""
        keys, label = (MIXTURE, *shape.templates), f"Broadening of {name or 'all'} (Hz)"

        def each(options: Options) -> dict[str, float]:
            given = options["line_broadening"]
            return {
                key: given.get(key, 0.0) if isinstance(given, Mapping) else given for key in keys
            }

        def shown(options: Options) -> str:
            values = {each(options)[name]} if name else set(each(options).values())
            return format_number(values.pop()) if len(values) == 1 else ""

        def put(text: str) -> tuple[str, Options]:
            hertz = parse_number(text, "The line broadening") or 0.0
            value = each(self.form.options) | {name: hertz} if name else hertz
            return f"{label}: {hertz:g}", {**self.form.options, "line_broadening": value}

        return self._bind(
            text_field(label, "differs").add_class("nmrw-short"), shown, put, section="spectra"
        )

    def _bounds(self, name: str) -> Any:
        factor, label = _factor(name), self.sliders[name].description

        def field(end: int, side: str) -> Any:
            def shown(options: Options) -> str:
                value = options["bounds"].get(name, (None, None))[end]
                return format_number(None if value is None else value * factor)

            def put(text: str) -> tuple[str, Options]:
                value = parse_number(text, f"The {side} bound")
                pair = list(self.form.options["bounds"].get(name, (None, None)))
                pair[end] = None if value is None else value / factor
                bounds = {
                    k: v
                    for k, v in (self.form.options["bounds"] | {name: pair}).items()
                    if v != [None] * 2
                }
                start = {
                    k: v
                    for k, v in self.form.options["start"].items()
                    if k != name or _within(v, pair)
                }
                action = f"{label}, {side} bound: {text or 'default'}"
                return action, {**self.form.options, "bounds": bounds, "start": start}

            return self._bind(
                text_field("to" if end else label, side), shown, put, section="bounds"
            )

        return assets.row(field(0, "lower"), field(1, "upper")).add_class("nmrw-bounds")


def _factor(name: str) -> float:
    """Fractions are 0 to 1 in the options, and % on screen."""
    return 100.0 if edits.is_fraction(name) else 1.0


def _within(value: float, pair: list[float | None]) -> bool:
    return (pair[0] is None or pair[0] <= value) and (pair[1] is None or value <= pair[1])
