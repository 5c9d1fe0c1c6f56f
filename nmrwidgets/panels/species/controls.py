"""The settings column: shows the options, and reports the user's changes."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets

from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.species.inputs import MOST_STEPS
from nmrwidgets.methods.species.settings import MOST_SPECIES, Settings
from nmrwidgets.panels.form import Form, Options, text_field
from nmrwidgets.processing.diffusion import SHAPES
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.fields import format_number, format_ranges, parse_number, parse_ranges
from nmrwidgets.widgets.toggle import ModeToggle

_TIMES = {
    "little_delta": ("δ, gradient length (ms)", "δ", "both halves if bipolar"),
    "big_delta": ("Δ, diffusion time (ms)", "Δ", "e.g. 100"),
    "tau": ("τ, bipolar gap (ms)", "τ", "not bipolar"),
}


class Controls:
    """The widgets, in ``modes`` and ``settings``. ``changed`` is as for ``Form``."""

    def __init__(self, changed: Callable[[str, Options, object], None]) -> None:
        form = self.form = Form(changed, lambda options: Settings(**options).options())
        self.fields: dict[str, Any] = {}

        def option(name: str, field: Any, *functions: Any, section: str = "main") -> Any:
            self.fields[name] = form.option(field, name, *functions, section=section)
            return field

        targets = ("the region to count in", "a solvent", "a reference peak")
        self.drag = ModeToggle(
            {"Sets the region": "ppm_range", "Leaves out": "exclude", "Aligns": "align"},
            description="Drag",
            tooltips=[f"Drag on the spectra over {what}" for what in targets],
        )
        ranges = parse_ranges, format_ranges
        counts = {"as counted": 0, **{str(n): n for n in range(1, MOST_SPECIES + 1)}}
        self.modes = [
            self.drag,
            option("ppm_range", text_field("Region (ppm)", "all, or e.g. 2 to 1"), *ranges),
            option("exclude", text_field("Leave out (ppm)", "e.g. 4.9 to 4.6"), *ranges),
            option(
                "exclude_steps",
                text_field("Leave out steps", "e.g. 1, 30-32"),
                parse_steps,
                lambda steps: ", ".join(map(str, steps)),
            ),
            option(
                "align",
                text_field("Align on peak (ppm)", "no, or e.g. 3.1 to 2.9"),
                parse_ranges,
                lambda pair: format_ranges([pair] if pair else []),
            ),
            option(
                "count",
                ipywidgets.Dropdown(options=counts, description="Species to separate"),
                lambda count: count or None,
                lambda count: count or 0,
            ),
            form.message(),
        ]
        self.timing = {name: text_field(label, hint) for name, (label, _, hint) in _TIMES.items()}
        self.timing["shape"] = ipywidgets.Dropdown(options=list(SHAPES), description="Pulse shape")
        for name, field in self.timing.items():
            form.bind(field, partial(_timing_shown, name), self._put_timing, section="b")
        self.fields["b_values"] = form.bind(
            text_field("b values (s/m²)", "from the file"),
            lambda options: " ".join(map(format_number, options["b_values"] or ())),
            lambda text: (
                "b values",
                {**form.options, "b_values": parse_b_values(text), "timing": None},
            ),
            section="b",
        )
        b_values = assets.column(
            self.fields["b_values"],
            ipywidgets.HTML("<p class='nmrw-note'>Or, if the steps are gradients in G/cm:</p>"),
            *self.timing.values(),
            form.message("b"),
        )
        sides = {"high frequency": "high", "low frequency": "low"}
        lhfer = partial(option, section="lhfer")
        published = assets.column(
            lhfer(
                "cutoff",
                text_field("Cut-off (bin)", "a third of Nyquist"),
                partial(parse_number, what="The cut-off"),
                format_number,
            ),
            lhfer(
                "cutoff_side",
                ipywidgets.Dropdown(options=sides, description="Cut-off bin counts as"),
            ),
            lhfer(
                "threshold",
                text_field("Threshold", "1"),
                lambda text: parse_number(text.strip() or "1", "The threshold"),
                format_number,
            ),
            form.message("lhfer"),
        )
        self.settings = [ipywidgets.Accordion([b_values, published], titles=["b values", "LHFER"])]

    def dragged(self, high: float, low: float) -> None:
        """Use a range that was drawn on the plot."""
        name = self.drag.value
        kept = self.form.options["exclude"] if name == "exclude" else []
        self.fields[name].value = format_ranges([*kept, [high, low]])

    def _put_timing(self, _: Any) -> tuple[str, Options]:
        times = {name: parse_number(self.timing[name].value, _TIMES[name][1]) for name in _TIMES}
        missing = [times[name] is None for name in ("little_delta", "big_delta")]
        if all(missing):
            return "Gradient timing: none", {**self.form.options, "timing": None}
        if any(missing):
            raise InputError("The timing applies once both δ and Δ are given, or both empty.")
        seconds = {name: None if ms is None else ms / 1e3 for name, ms in times.items()}
        timing = {**seconds, "shape": self.timing["shape"].value}
        return "Gradient timing", {**self.form.options, "timing": timing, "b_values": None}


def _timing_shown(name: str, options: Options) -> str:
    value = (options["timing"] or {}).get(name)
    if name == "shape":
        return str(value or "rectangle")
    return "" if value is None else format_number(1e3 * value)


def parse_steps(text: str) -> list[int]:
    """Read "1, 30-32"."""
    steps: list[int] = []
    for part in re.sub(r"\s*(-|–|to)\s*", "-", re.sub("[,;]", " ", text)).split():
        match = re.fullmatch(r"(\d{1,4})(?:-(\d{1,4}))?", part)
        if not match or len(steps) > 10 * MOST_STEPS:
            raise InputError(f"{part!r} is not a step. Write steps like this: 1, 30-32")
        first, last = sorted((int(match[1]), int(match[2] or match[1])))
        steps += range(first, last + 1)
    return steps


def parse_b_values(text: str) -> list[float | None] | None:
    """Read a pasted list. A comma separates, unless blanks or semicolons already do."""
    parts = [part.strip(",") for part in text.replace(";", " ").split()]
    parts = parts[0].split(",") if len(parts) == 1 else parts
    if grouped := [part for part in parts if re.fullmatch(r"\d{1,3}(,\d{3})+", part)]:
        raise InputError(f"Write {grouped[0]} without its commas, or with a decimal point.")
    return [parse_number(part, "A b value") for part in parts if part] or None
