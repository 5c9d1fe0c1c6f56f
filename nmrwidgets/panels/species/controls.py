"""The settings column: shows the options, and reports the user's changes."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets

from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.species.inputs import MOST_STEPS
from nmrwidgets.methods.species.settings import MOST_SPECIES, Settings
from nmrwidgets.processing.diffusion import SHAPES
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.answer import error_html
from nmrwidgets.widgets.fields import format_number, format_ranges, parse_number, parse_ranges
from nmrwidgets.widgets.toggle import ModeToggle

_TIMES = {
    "little_delta": ("δ, gradient length (ms)", "δ", "both halves if bipolar"),
    "big_delta": ("Δ, diffusion time (ms)", "Δ", "e.g. 100"),
    "tau": ("τ, bipolar gap (ms)", "τ", "not bipolar"),
}


class Controls:
    """The widgets, in ``modes`` and ``settings``.

    Args:
        changed: Called with the action in words and the new options.
    """

    def __init__(self, changed: Callable[[str, Mapping[str, Any]], None]) -> None:
        self._changed, self._quiet = changed, False
        self._options = Settings().options()
        self._errors = {part: ipywidgets.HTML() for part in ("main", "b", "lhfer")}
        self.fields: dict[str, Any] = {}
        self._formats: dict[str, Callable[[Any], Any]] = {}
        self.drag = ModeToggle(
            {"Sets the region": "ppm_range", "Leaves out": "exclude", "Aligns": "align"},
            description="Drag",
            tooltips=[f"With the plot's Range tool, drag over {what}" for what in
                      ("the region to count in", "a solvent", "a reference peak")],
        )  # fmt: skip
        bind, ranges = self._bind, (parse_ranges, format_ranges)
        counts = {"as counted": 0, **{str(n): n for n in range(1, MOST_SPECIES + 1)}}
        self.modes = [
            self.drag,
            bind("ppm_range", _text("Region (ppm)", "all, or e.g. 2 to 1"), *ranges),
            bind("exclude", _text("Leave out (ppm)", "e.g. 4.9 to 4.6"), *ranges),
            bind(
                "exclude_steps",
                _text("Leave out steps", "e.g. 1, 30-32"),
                parse_steps,
                lambda steps: ", ".join(map(str, steps)),
            ),
            bind(
                "align",
                _text("Align on peak (ppm)", "no, or e.g. 3.1 to 2.9"),
                parse_ranges,
                lambda pair: format_ranges([pair] if pair else []),
            ),
            bind(
                "count",
                ipywidgets.Dropdown(options=counts, description="Species to separate"),
                lambda count: count or None,
                lambda count: count or 0,
            ),
            self._errors["main"],
        ]
        self.timing = {name: _text(label, hint) for name, (label, _, hint) in _TIMES.items()}
        self.timing["shape"] = ipywidgets.Dropdown(options=list(SHAPES), description="Pulse shape")
        for field in self.timing.values():
            field.observe(self._set_timing, "value")
        b_values = assets.column(
            bind(
                "b_values",
                _text("b values (s/m²)", "from the file"),
                parse_b_values,
                lambda values: " ".join(map(format_number, values or ())),
                "b",
            ),
            ipywidgets.HTML("<p class='nmrw-note'>Or, if the steps are gradients in G/cm:</p>"),
            *self.timing.values(),
            self._errors["b"],
        )
        sides = {"high frequency": "high", "low frequency": "low"}
        side = ipywidgets.Dropdown(options=sides, description="Cut-off bin counts as")
        cutoff, threshold = _text("Cut-off (bin)", "a third of Nyquist"), _text("Threshold", "1")
        published = assets.column(
            bind(
                "cutoff", cutoff, lambda t: parse_number(t, "The cut-off"), format_number, "lhfer"
            ),
            bind("cutoff_side", side, str, str, "lhfer"),
            bind(
                "threshold",
                threshold,
                lambda text: parse_number(text.strip() or "1", "The threshold"),
                format_number,
                "lhfer",
            ),
            self._errors["lhfer"],
        )
        self.settings = [ipywidgets.Accordion([b_values, published], titles=["b values", "LHFER"])]

    def show(self, options: Mapping[str, Any]) -> None:
        """Show these options, without reporting a change."""
        self._options, self._quiet = dict(options), True
        try:
            for name, field in self.fields.items():
                field.value = self._formats[name](options[name])
            timing = options["timing"] or {}
            for name in _TIMES:
                seconds = timing.get(name)
                self.timing[name].value = "" if seconds is None else format_number(1e3 * seconds)
            self.timing["shape"].value = timing.get("shape", "rectangle")
            for error in self._errors.values():
                error.value = ""
        finally:
            self._quiet = False

    def dragged(self, high: float, low: float) -> None:
        """Use a range that was drawn on the plot."""
        name = self.drag.value
        kept = self._options["exclude"] if name == "exclude" else []
        self.fields[name].value = format_ranges([*kept, [high, low]])

    def _bind(
        self,
        name: str,
        field: Any,
        parse: Callable[[Any], Any],
        show: Callable[[Any], Any],
        part: str = "main",
    ) -> Any:
        def changed(_: Any) -> None:
            shown = f"{field.value or 'default'}"[:60]
            other = {"timing": None} if name == "b_values" else {}
            self._report(
                f"{field.description}: {shown}", lambda: {name: parse(field.value)} | other, part
            )

        self.fields[name], self._formats[name] = field, show
        field.observe(changed, "value")
        return field

    def _set_timing(self, _: Any) -> None:
        def read() -> dict[str, Any]:
            times = {n: parse_number(self.timing[n].value, _TIMES[n][1]) for n in _TIMES}
            if times["little_delta"] is None and times["big_delta"] is None:
                return {"timing": None}
            if times["little_delta"] is None or times["big_delta"] is None:
                raise InputError("The timing applies once both δ and Δ are given, or both empty.")
            timing = {n: None if ms is None else ms / 1e3 for n, ms in times.items()}
            return {"timing": {**timing, "shape": self.timing["shape"].value}, "b_values": None}

        self._report("Gradient timing", read, "b")

    def _report(self, action: str, read: Callable[[], dict[str, Any]], part: str) -> None:
        if self._quiet:
            return
        try:
            options = Settings(**self._options | read()).options()
        except InputError as error:
            self._errors[part].value = error_html(str(error))
            return
        self._errors[part].value = ""
        if options != self._options:
            self._changed(action, options)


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


def _text(label: str, hint: str) -> Any:
    return ipywidgets.Text(description=label, placeholder=hint, continuous_update=False)
