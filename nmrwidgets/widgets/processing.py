"""Process one spectrum with a live preview."""

from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import ipywidgets
import traitlets

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.processing.baseline import MAX_ORDER
from nmrwidgets.processing.options import checked
from nmrwidgets.processing.phase import repivot
from nmrwidgets.processing.pipeline import process
from nmrwidgets.processing.window import WINDOWS
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.answer import error_html
from nmrwidgets.widgets.plot import SpectrumPlot
from nmrwidgets.widgets.sliders import FineSlider, PhaseSlider
from nmrwidgets.widgets.toggle import ModeToggle

_WINDOWS = {
    "As it is": "",
    "None": "none",
    "Exponential": "exponential",
    "Gaussian": "gaussian",
    "Sine bell": "sine",
    "Squared sine bell": "sine2",
}
_BASELINES = {"As it is": "", "Polynomial": "polynomial", "Smooth curve": "smooth"}
_UNEDITED = ("points", "remove_offset")


class ProcessingEditor(ipywidgets.VBox, ipywidgets.ValueWidget):
    """Window, zero filling, phase, referencing and baseline for a spectrum.

    ``value`` is the spectrum as previewed, with its steps recorded. One that was processed before
    opens with those settings, and is processed again from its parent.

    Args:
        spectrum: What to process.
        on_close: If given, there are Apply and Cancel buttons, which call it with ``value`` and
            with None.
    """

    value = traitlets.Instance(Spectrum, allow_none=True)

    def __init__(
        self, spectrum: Spectrum, *, on_close: Callable[[Spectrum | None], None] | None = None
    ) -> None:
        super().__init__()
        source = self._source = spectrum.parent or spectrum
        self._quiet = False
        self._plot = SpectrumPlot(spectrum, tools=("pivot",))
        self._message = ipywidgets.HTML()
        sizes = {len(spectrum), *(2**power for power in range(9, 21))}
        unit = source.unit
        self._fields = fields = {
            "window": ipywidgets.Dropdown(options=list(_WINDOWS.items()), description="Window"),
            "line_broadening": FineSlider("Line broadening (Hz)", max=_broadest(source), step=0.1),
            "gaussian_maximum": FineSlider("Gaussian maximum (GB, 0 to 1)", step=0.01),
            "sine_shift": FineSlider("Sine shift (SSB)", max=8, step=0.5),
            "size": ipywidgets.Dropdown(
                options=[("As it is", ""), *((f"{size:,}", size) for size in sorted(sizes))],
                description="Size (points)",
            ),
            "hilbert": ipywidgets.Checkbox(
                description="Imaginary part by Hilbert transform", indent=False
            ),
            "phasing": ModeToggle(
                {"By hand": "", "Automatic": "auto", "Magnitude": "magnitude"}, description="Phase"
            ),
            "ph0": PhaseSlider(),
            "ph1": PhaseSlider(order=1),
            "line": ipywidgets.FloatText(description=f"The peak at ({unit})", step=None),
            "belongs": ipywidgets.FloatText(description=f"belongs at ({unit})", step=None),
            "baseline": ipywidgets.Dropdown(
                options=list(_BASELINES.items()), description="Baseline"
            ),
            "baseline_order": ipywidgets.BoundedIntText(3, max=MAX_ORDER, description="Order"),
        }
        buttons = [assets.button("As loaded", lambda: self._open({}), "Undo all processing here")]
        self._apply = None
        if on_close:
            self._apply = assets.button(
                "Apply", lambda: on_close(self.value), button_style="primary"
            )
            buttons += [assets.button("Cancel", lambda: on_close(None)), self._apply]
        origin = (
            "replaces the stored one, as the FID is at hand"
            if source.fid
            else "adds to any earlier one, as there is no FID"
        )
        title = ipywidgets.HTML(
            f"<h2>Process {escape(source.name)}</h2><p class='nmrw-note'>A window {origin}.</p>"
        )
        body = assets.row(
            assets.column(*fields.values(), css_class="nmrw-settings"),
            assets.column(self._plot, self._message, css_class="nmrw-stage"),
            css_class="nmrw-body",
        )
        head = assets.row(title, *buttons, css_class="nmrw-toolbar")
        assets.styled(self, "nmrw-editor", [head, body])
        self._open(spectrum.recipe, spectrum)
        for field in fields.values():
            field.observe(self._update, "value")
        self._plot.observe(self._update, "pivot")

    def _open(self, recipe: Mapping[str, Any], result: Spectrum | None = None) -> None:
        """Set the controls to a recipe. The window's parameters start as the file has them."""
        source, phase = self._source, recipe.get("phase")
        values: dict[str, Any] = {"line_broadening": 0, "gaussian_maximum": 0, "sine_shift": 2}
        values |= {
            key: item
            for key, item in (source.fid.stored if source.fid else {}).items()
            if key in values
        }
        values |= {"window": "", "size": "", "hilbert": False, "baseline": "", **recipe}
        if not values["window"] and (implied := checked(recipe).shape().function) != "none":
            values["window"] = implied
        if values["baseline"] == "none":
            values["baseline"] = ""
        elif "baseline_order" in recipe:
            values["baseline"] = values["baseline"] or "polynomial"
        values["phasing"] = phase if isinstance(phase, str) else ""
        values["ph0"], values["ph1"] = phase if isinstance(phase, list) else (0, 0)
        values["line"], values["belongs"] = recipe.get("reference", (0, 0))
        self._kept = {key: recipe[key] for key in _UNEDITED if key in recipe}
        self._quiet = True
        try:
            for name in self._fields.keys() & values.keys():
                self._fields[name].value = values[name]
            tallest = source.x[abs(source.y).argmax()]
            self._plot.pivot = recipe.get(
                "pivot", source.x[0] if isinstance(phase, list) else tallest
            )
        finally:
            self._quiet = False
        self._show(result or source)

    def _recipe(self) -> dict[str, Any]:
        now = {name: field.value for name, field in self._fields.items()}
        recipe = {
            name: now[name]
            for name in ("window", *WINDOWS.get(now["window"], ()), "size", "baseline")
        }
        recipe["hilbert"] = now["hilbert"] or None
        if now["baseline"] == "polynomial":
            recipe["baseline_order"] = now["baseline_order"]
        if now["phasing"] or now["ph0"] or now["ph1"]:
            recipe |= {
                "phase": now["phasing"] or [now["ph0"], now["ph1"]],
                "pivot": self._plot.pivot,
            }
        if now["line"] != now["belongs"]:
            recipe["reference"] = [now["line"], now["belongs"]]
        return {
            name: value for name, value in recipe.items() if value not in (None, "")
        } | self._kept

    def _update(self, change: Any) -> None:
        if self._quiet:
            return
        fields = self._fields
        self._quiet = True
        try:
            if change.owner in (fields["ph0"], fields["ph1"]):
                fields["phasing"].value = ""  # go on by hand from the automatic phase
            if change.owner is self._plot and fields["ph1"].value:
                phases = fields["ph0"].value, fields["ph1"].value
                fields["ph0"].value = round(
                    repivot(self._source.x, *phases, change.old, change.new), 2
                )
            recipe = self._recipe()
            result = process(self._source, **recipe) if recipe else self._source
            if recipe.get("phase") == "auto":
                found = next(step for step in reversed(result.processing) if step.name == "phase")
                for name in ("ph0", "ph1"):
                    fields[name].value = round(found.values[name], 2)
        except InputError as error:
            self._show(None, str(error))
        else:
            self._show(result)
        finally:
            self._quiet = False

    def _show(self, result: Spectrum | None, error: str = "") -> None:
        fields = self._fields
        for name in ("line_broadening", "gaussian_maximum", "sine_shift"):
            assets.set_visible(fields[name], name in WINDOWS.get(fields["window"].value, ()))
        assets.set_visible(fields["baseline_order"], fields["baseline"].value == "polynomial")
        assets.set_visible(fields["hilbert"], not self._source.is_complex)
        for name in ("phasing", "ph0", "ph1"):
            assets.set_visible(fields[name], self._source.is_complex or fields["hilbert"].value)
        if self._apply:
            self._apply.disabled = result is None
        self.value = result
        if result is None:
            self._message.value = error_html(error)
            return
        self._plot.show(result)
        steps = "; ".join(map(str, result.processing)) or "none recorded"
        self._message.value = f"<p class='nmrw-note'><b>Steps:</b> {escape(steps)}</p>"


def _broadest(spectrum: Spectrum) -> float:
    """Return a round number of Hz that suits the sweep: 10 for protons, hundreds for solids."""
    sweep = (spectrum.x[0] - spectrum.x[-1]) * (spectrum.frequency_mhz or 1.0)
    return max(10.0, float(f"{sweep / 500:.0e}"))
