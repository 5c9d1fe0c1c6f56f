"""The settings column: shows ``fit_templates``'s options, and reports the user's changes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import ipywidgets

from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.templates.inputs import MIXTURE
from nmrwidgets.methods.templates.parameters import Layout
from nmrwidgets.methods.templates.result import label_of
from nmrwidgets.methods.templates.settings import SOLVERS, Settings
from nmrwidgets.panels.templates import edits
from nmrwidgets.panels.templates.edits import Options
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.answer import error_html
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


@dataclass(frozen=True)
class _Binding:
    """Ties a trait of a control to the options."""

    control: Any
    trait: str
    get: Callable[[Options], Any]


class Controls:
    """The widgets, in ``modes`` and ``settings``.

    Args:
        changed: Called with the action in words, the new options, and the control if it is one
            that gets dragged.
    """

    def __init__(self, changed: Callable[[str, Options, object], None]) -> None:
        self._changed, self._quiet = changed, False
        self._options: Options = Settings().options()
        self._shape: Shape | None = None
        self._bindings: list[_Binding] = []
        self._errors = {section: ipywidgets.HTML() for section in ("main", "spectra", "bounds")}
        self.sliders: dict[str, FineSlider] = {}
        # Fields whose text is not understood keep it, and block a fit, until it is mended.
        self.mistakes: dict[Any, tuple[str, str]] = {}

        option = self._option
        mode = ModeToggle(
            {label: value for label, (value, _) in _MODES.items()},
            description="Mode",
            tooltips=[tip for _, tip in _MODES.values()],
        )
        self.modes = [option(mode, "mode", "Mode")]
        self._range = _text("Ranges (ppm)", "all, or e.g. -40 to -80")
        self._pivot = _text("Pivot (ppm)", "tallest point")
        option(self._range, "ppm_range", "Ranges", parse_ranges, format_ranges)
        option(
            self._pivot,
            "pivot",
            "Pivot",
            lambda text: parse_number(text, "The pivot"),
            format_number,
        )
        filling = _text("Zero filling (factor)", "as needed")
        option(
            filling,
            "zero_fill",
            "Zero filling",
            lambda text: parse_number(text, "Zero filling"),
            format_number,
        )
        loss = ModeToggle({"Least squares (L2)": "l2", "Absolute (L1)": "l1"}, description="Loss")
        search = "Search for start values"
        scale = "Free scale and baseline offset"
        solving = assets.column(
            option(loss, "loss", "Loss"),
            option(
                ipywidgets.Checkbox(description=scale, indent=False), "free_scale", "Free scale"
            ),
            option(ipywidgets.Checkbox(description=search, indent=False), "search", "Search"),
            option(ipywidgets.Dropdown(options=SOLVERS, description="Solver"), "solver", "Solver"),
            option(
                ipywidgets.BoundedIntText(
                    1500, min=1, max=10**9, description="Evaluations, at most"
                ),
                "max_evaluations",
                "Evaluation limit",
            ),
        )
        self._fixed_bindings = len(self._bindings)
        self._boxes = {
            name: assets.column() for name in ("sliders", "fractions", "broadening", "bounds")
        }
        self._folds = ipywidgets.Accordion(
            [
                self._boxes["fractions"],
                solving,
                assets.column(filling, self._boxes["broadening"], self._errors["spectra"]),
                assets.column(self._boxes["bounds"], self._errors["bounds"]),
            ],
            titles=["Fractions", "Model and solver", "Zero filling and line broadening", "Bounds"],
        )
        self._sections = {filling: "spectra"}
        self.settings = [
            self._boxes["sliders"],
            self._range,
            self._pivot,
            self._errors["main"],
            self._folds,
        ]

    def show(self, options: Options, shape: Shape) -> None:
        """Set every control, without reporting a change."""
        self._quiet = True
        try:
            if options["mode"] == "fixed" and self._options["mode"] != "fixed":
                self._folds.selected_index = 0
            self._options = options
            if shape != self._shape:
                self._rebuild(shape)
            self._values = edits.values_of(options, shape.templates) if shape.templates else {}
            for binding in self._bindings:
                if binding.control not in self.mistakes:
                    setattr(binding.control, binding.trait, binding.get(options))
            self._show_mistakes()
        finally:
            self._quiet = False

    def _show_mistakes(self) -> None:
        for section, message in self._errors.items():
            texts = [text for place, text in self.mistakes.values() if place == section]
            message.value = "".join(map(error_html, texts))

    def set_from_plot(self, key: str, value: Any) -> None:
        """Take the pivot or the ranges from the plot, as if they had been typed."""
        if key == "pivot":
            self._pivot.value = format_number(value)
        else:
            self._range.value = format_ranges(value)

    def _bind(
        self,
        control: Any,
        get: Callable[[Options], Any],
        put: Callable[[Any], tuple[str, Options]],
        *,
        trait: str = "value",
        section: str = "main",
    ) -> Any:
        """``put`` turns the control's new value into an action and new options."""

        def edited(change: Any) -> None:
            if self._quiet:
                return
            try:
                action, options = put(change.new)
                options = Settings(**options).options()
            except InputError as error:
                self.mistakes[control] = (self._sections.get(control, section), str(error))
                self._show_mistakes()
                return
            self.mistakes.pop(control, None)
            dragged = isinstance(control, FineSlider) and trait == "value"
            self._changed(action, options, control if dragged else None)

        self._bindings.append(_Binding(control, trait, get))
        control.observe(edited, trait)
        return control

    def _option(
        self,
        control: Any,
        key: str,
        label: str,
        parse: Callable[[Any], Any] = lambda value: value,
        show: Callable[[Any], Any] = lambda value: value,
    ) -> Any:
        def put(value: Any) -> tuple[str, Options]:
            said = {True: "on", False: "off"}[value] if isinstance(value, bool) else value
            return f"{label}: {said or 'default'}", {**self._options, key: parse(value)}

        return self._bind(control, lambda options: show(options[key]), put)

    def _rebuild(self, shape: Shape) -> None:
        """Make the controls that depend on the templates."""
        self._shape, self.sliders, self.mistakes = shape, {}, {}
        del self._bindings[self._fixed_bindings :]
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
            options = edits.moved(self._options, shape.templates, name, value / factor)
            value = factor * edits.values_of(options, shape.templates)[name]
            return f"{slider.description}: {value:g}", options

        def hold(held: bool) -> tuple[str, Options]:
            action = f"{label_of(name)}: {'held' if held else 'free'}"
            return action, edits.holding(self._options, shape.templates, name, held)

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
            value = each(self._options) | {name: hertz} if name else hertz
            return f"{label}: {hertz:g}", {**self._options, "line_broadening": value}

        return self._bind(
            _text(label, "differs").add_class("nmrw-short"), shown, put, section="spectra"
        )

    def _bounds(self, name: str) -> Any:
        factor, label = _factor(name), self.sliders[name].description

        def field(end: int, side: str) -> Any:
            def shown(options: Options) -> str:
                value = options["bounds"].get(name, (None, None))[end]
                return format_number(None if value is None else value * factor)

            def put(text: str) -> tuple[str, Options]:
                value = parse_number(text, f"The {side} bound")
                pair = list(self._options["bounds"].get(name, (None, None)))
                pair[end] = None if value is None else value / factor
                bounds = {
                    k: v
                    for k, v in (self._options["bounds"] | {name: pair}).items()
                    if v != [None] * 2
                }
                start = {
                    k: v for k, v in self._options["start"].items() if k != name or _within(v, pair)
                }
                action = f"{label}, {side} bound: {text or 'default'}"
                return action, {**self._options, "bounds": bounds, "start": start}

            return self._bind(_text("to" if end else label, side), shown, put, section="bounds")

        return assets.row(field(0, "lower"), field(1, "upper")).add_class("nmrw-bounds")


def _text(description: str, placeholder: str) -> Any:
    return ipywidgets.Text(
        description=description, placeholder=placeholder, continuous_update=False
    )


def _factor(name: str) -> float:
    """Fractions are 0 to 1 in the options, and % on screen."""
    return 100.0 if edits.is_fraction(name) else 1.0


def _within(value: float, pair: list[float | None]) -> bool:
    return (pair[0] is None or pair[0] <= value) and (pair[1] is None or value <= pair[1])
