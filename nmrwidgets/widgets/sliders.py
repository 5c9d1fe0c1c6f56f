"""Sliders with typed entry and fine steps."""

import math
from typing import Any

import anywidget
import ipywidgets
import traitlets

from nmrwidgets.widgets import assets


class FineSlider(anywidget.AnyWidget, ipywidgets.ValueWidget):
    """A slider, a box to type in, and buttons for one fine step.

    ``value`` changes while the slider is dragged. A value beyond the slider's ends widens it.

    Args:
        description: The label, with its unit.
        value: The first value.
        min: The slider's left end.
        max: Its right end.
        step: The fine step.
        holdable: Show a "hold" box, whose state is ``held``.
    """

    _esm = assets.script("slider")
    _css = assets.STYLE
    _shape = traitlets.Dict().tag(sync=True)
    description = traitlets.Unicode().tag(sync=True)
    value = traitlets.CFloat(0.0).tag(sync=True)
    held = traitlets.Bool(False).tag(sync=True)
    disabled = traitlets.Bool(False).tag(sync=True)

    def __init__(
        self,
        description: str = "",
        *,
        value: float = 0.0,
        min: float = 0.0,
        max: float = 1.0,
        step: float = 0.001,
        holdable: bool = False,
    ) -> None:
        shape = {"min": min, "max": max, "step": step, "holdable": holdable}
        super().__init__(description=description, value=value, _shape=shape)

    @traitlets.validate("value")
    def _finite(self, proposal: Any) -> float:
        if not math.isfinite(proposal["value"]):
            raise traitlets.TraitError(f"{self.description} must be a finite number.")
        return float(proposal["value"])


class PhaseSlider(FineSlider):
    """A zero-order (``order=0``) or first-order phase in degrees."""

    def __init__(self, *, order: int = 0, value: float = 0.0, holdable: bool = False) -> None:
        label, limit = ("First-order phase (°)", 450) if order else ("Zero-order phase (°)", 180)
        super().__init__(label, value=value, min=-limit, max=limit, step=0.1, holdable=holdable)


class ShiftSlider(FineSlider):
    """A shift along the axis, of up to ``limit`` either way."""

    def __init__(
        self,
        description: str = "Shift",
        *,
        value: float = 0.0,
        limit: float = 2.0,
        unit: str = "ppm",
        holdable: bool = False,
    ) -> None:
        label = f"{description} ({unit})" if unit else description
        step = 10.0 ** math.floor(math.log10(limit) - 3)
        super().__init__(label, value=value, min=-limit, max=limit, step=step, holdable=holdable)
