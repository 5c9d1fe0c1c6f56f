"""The settings column: shows the options of ``fit_lineshapes``, and reports the user's changes."""

from collections.abc import Callable
from typing import Any

import ipywidgets

from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.lineshape.settings import BASELINES, SHAPES, SOLVERS, Settings
from nmrwidgets.panels.form import Form, Options, text_field, tick_box
from nmrwidgets.processing.window import WINDOWS
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.fields import format_number, format_ranges, parse_number, parse_ranges
from nmrwidgets.widgets.toggle import ModeToggle

_STANDARD = {
    "concentration": "Its concentration (any unit)",
    "concentration_error": "± standard error",
    "mass": "Or, for a purity: its mass (mg)",
    "molar_mass": "Its molar mass (g/mol)",
    "purity": "Its purity (%)",
    "purity_error": "± standard error (%)",
    "sample_mass": "Mass of the sample (mg)",
    "analyte_molar_mass": "Molar mass of the analyte (g/mol)",
    "mass_error": "Error of a weighing (mg)",
}
_WINDOWS = {"as recorded": "recorded", "ignore": "ignore", "truncation only": "none"}
_WINDOWS |= {name: name for name in WINDOWS if name != "none"}
_WINDOW = {
    "acquisition_time": "Acquisition time (s)",
    "line_broadening": "Line broadening, LB (Hz)",
    "gaussian_maximum": "Gaussian maximum, GB",
    "sine_shift": "Sine shift, SSB",
}
_DEFAULTS = Settings().options()


class Controls:
    """The widgets, in ``settings``. ``changed`` is as for ``Form``."""

    def __init__(self, changed: Callable[[str, Options, object], None]) -> None:
        self._listing = False
        form = self.form = Form(
            lambda *change: None if self._listing else changed(*change),
            lambda options: Settings(**options).options(),
        )
        self.regions = text_field("Regions (ppm)", "automatic")
        self._standard = ipywidgets.Dropdown(options={"none": ""}, description="Peak")
        self._amounts = assets.column(
            *(self._part("standard", key, label) for key, label in _STANDARD.items())
        )
        self._window = {key: self._part("apodisation", key, text) for key, text in _WINDOW.items()}
        folds = {
            "standard": ("Internal standard", self._standard_fold()),
            "baseline": ("Baseline and phase", self._baseline_fold()),
            "limits": ("Limits", self._limits_fold()),
            "picking": ("Picking", self._picking_fold()),
            "apodisation": ("Apodisation and lineshape", self._apodisation_fold()),
            "solver": ("Solver", self._solver_fold()),
        }
        shapes = ModeToggle({name.capitalize(): name for name in SHAPES}, description="Shape")
        self.settings = [
            form.option(shapes, "shape"),
            form.option(self.regions, "regions", parse_ranges, format_ranges),
            form.message(),
            ipywidgets.Accordion(
                [assets.column(*parts, form.message(key)) for key, (_, parts) in folds.items()],
                titles=[title for title, _ in folds.values()],
            ),
        ]

    def show(self, options: Options) -> None:
        """Set every control, without reporting a change."""
        chosen, stated = (options["standard"] or {}).get("peak"), options["apodisation"]
        names = [name for name, _ in options["peaks"] or ()] + [chosen] * bool(chosen)
        choices = (("none", ""), *((name, name) for name in dict.fromkeys(names)))
        if choices != self._standard.options:
            self._listing = True  # new options make a dropdown choose its first
            self._standard.options = choices
            self._listing = False
        assets.set_visible(self._amounts, chosen)
        used = () if isinstance(stated, str) else ("acquisition_time", *WINDOWS[stated["window"]])
        for key, field in self._window.items():
            assets.set_visible(field, key in used)
        self.form.show(options)

    def _number(self, key: str, label: str, section: str, empty: str = "", per: float = 1) -> Any:
        """Return a field for a number that is shown times ``per``. Empty means the default."""

        def parse(text: str) -> Any:
            number = parse_number(text, label)
            return _DEFAULTS[key] if number is None else number / per

        def show(value: float | None) -> str:
            return format_number(None if value is None else value * per)

        field = text_field(label, empty).add_class("nmrw-short")
        return self.form.option(field, key, parse, show, section=section)

    def _pair(self, key: str, label: str, section: str, empty: str) -> Any:
        def parse(text: str) -> Any:
            if len(pairs := parse_ranges(text)) > 1:
                raise InputError(f"{label} takes one pair of limits.")
            return pairs[0] if pairs else None

        def show(pair: Any) -> str:
            return format_ranges([pair] if pair else [])

        return self.form.option(text_field(label, empty), key, parse, show, section=section)

    def _part(self, option: str, key: str, label: str) -> Any:
        """Return a field for one entry of an option that is a dictionary."""
        per = 100 if "%" in label else 1

        def get(options: Options) -> str:
            value = options[option].get(key) if isinstance(options[option], dict) else None
            return format_number(None if value is None else value * per)

        def put(text: str) -> tuple[str, Options]:
            number, options = parse_number(text, label), self.form.options
            entries = {**options[option], key: None if number is None else number / per}
            action = f"{option.capitalize()}, {key.replace('_', ' ')}: {text or 'none'}"
            return action, {**options, option: entries}

        return self.form.bind(text_field(label).add_class("nmrw-short"), get, put, section=option)

    def _standard_fold(self) -> list[Any]:
        def put(name: str) -> tuple[str, Options]:
            options = self.form.options
            standard = {**(options["standard"] or {}), "peak": name} if name else None
            return f"Internal standard: {name or 'none'}", {**options, "standard": standard}

        self.form.bind(self._standard, lambda o: (o["standard"] or {}).get("peak", ""), put)
        note = "End each multiplet with its number of nuclei, as in “s 6H” or “s n=6”."
        return [self._standard, ipywidgets.HTML(f"<p class='nmrw-note'>{note}</p>"), self._amounts]

    def _baseline_fold(self) -> list[Any]:
        kinds = ipywidgets.Dropdown(options=BASELINES, description="Baselines of the two parts")
        return [
            self.form.option(kinds, "baseline"),
            self._number("baseline_degree", "Degree of the spline", "baseline", "auto"),
            self._number("baseline_knots", "Interior knots", "baseline", "auto"),
            self._number("max_phase", "Largest phase error (°)", "baseline"),
            self.form.option(tick_box("Phase changes along a region"), "first_order_phase"),
        ]

    def _limits_fold(self) -> list[Any]:
        return [
            self._number("max_shift", "Largest shift (ppm)", "limits", "auto"),
            self._pair("width_range", "Widths (Hz)", "limits", "any, or e.g. 0.5 to 2"),
            self._number("coupling_tolerance", "Tolerance of couplings (Hz)", "limits"),
            self._number("ratio_tolerance", "Tolerance of line ratios (%)", "limits", per=100),
            self.form.option(tick_box("Peaks keep their order"), "keep_order"),
            self.form.option(tick_box("Allow negative areas"), "signed"),
        ]

    def _picking_fold(self) -> list[Any]:
        return [
            self._number("min_height", "Least height (% of the tallest)", "picking", per=100),
            self.form.option(tick_box("Add peaks where the residual asks"), "add_peaks"),
            self.form.option(tick_box("Fit unlisted neighbours too"), "neighbours"),
        ]

    def _apodisation_fold(self) -> list[Any]:
        def get(options: Options) -> Any:
            stated = options["apodisation"]
            if isinstance(stated, str):
                return "ignore" if stated == "none" else stated
            return stated["window"]

        def put(name: str) -> tuple[str, Options]:
            before = self.form.options["apodisation"]
            stated = {**(before if isinstance(before, dict) else {}), "window": name}
            chosen = {"recorded": "recorded", "ignore": "none"}.get(name, stated)
            return f"Window: {window.label}", {**self.form.options, "apodisation": chosen}

        window = ipywidgets.Dropdown(options=_WINDOWS, description="Window")
        return [
            self.form.bind(window, get, put),
            *self._window.values(),
            self._pair("reference_line", "Reference line (ppm)", "apodisation", "e.g. 0.1 to -0.1"),
            self._number("frequency_mhz", "Frequency, if not in the file (MHz)", "apodisation"),
        ]

    def _solver_fold(self) -> list[Any]:
        return [
            self.form.option(ipywidgets.Dropdown(options=SOLVERS, description="Solver"), "solver"),
            self._number("max_evaluations", "Evaluations, at most", "solver"),
        ]
