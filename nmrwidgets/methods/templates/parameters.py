"""The model's parameters: their names, order, bounds and start values."""

from dataclasses import dataclass

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.fitting.alignment.places import Places
from nmrwidgets.methods.templates.inputs import MIXTURE, Inputs
from nmrwidgets.methods.templates.settings import Settings

PH1_LIMIT = 720.0
SHIFT_LIMIT_PPM = 5.0


class Layout(Places):
    """Where each parameter stands in the vector, for a given list of templates."""

    def __init__(self, templates: tuple[str, ...]) -> None:
        super().__init__(len(templates))
        self.names = (
            *(f"fraction:{name}" for name in templates),
            "ph0",
            "ph1",
            *(f"shift:{name}" for name in (MIXTURE, *templates[:-1])),
            "scale",
            "offset",
        )

    def index(self, name: str) -> int:
        """Return the place of a parameter that the user named."""
        if name not in self.names:
            raise InputError(
                f"There is no parameter {name!r}. The parameters are {', '.join(self.names)}; "
                "the last template is the reference, and has no shift."
            )
        return self.names.index(name)

    def units(self, axis_unit: str) -> list[str]:
        """Return each parameter's unit."""
        return [""] * self.count + ["°", "°"] + [axis_unit] * self.count + ["", ""]


@dataclass(frozen=True)
class Parameters:
    """Start values and bounds. Scale and offset are in units of the mixture's tallest point."""

    layout: Layout
    start: Array
    lower: Array
    upper: Array


def shift_limit(inputs: Inputs) -> float:
    """Return how far a spectrum may move by default."""
    span = float(inputs.mixture.x[0] - inputs.mixture.x[-1])
    return min(SHIFT_LIMIT_PPM, span / 4) if inputs.unit == "ppm" else span / 50


def parameters_for(inputs: Inputs, settings: Settings) -> Parameters:
    """Combine the defaults with the user's start values, bounds, fixed values and mode."""
    layout = Layout(inputs.names)
    size = len(layout.names)
    unit = np.ones(size)
    unit[layout.scale :] = inputs.intensity
    start, lower, upper = np.zeros(size), np.full(size, -np.inf), np.full(size, np.inf)
    start[layout.fractions] = np.nan
    for name, value in {**settings.start, **settings.fixed}.items():
        start[layout.index(name)] = value / unit[layout.index(name)]
    lower[layout.fractions], upper[layout.fractions] = 0.0, 1.0
    lower[layout.scale] = 0.0
    for where, limit in ((layout.ph1, PH1_LIMIT), (layout.shifts, shift_limit(inputs))):
        # A start value beyond the default bounds takes them along.
        centre = np.where(np.abs(start[where]) > limit, start[where], 0.0)
        lower[where], upper[where] = centre - limit, centre + limit
    for name, pair in settings.bounds.items():
        index = layout.index(name)
        if index == layout.ph0 and pair != (None, None):
            lower[index], upper[index] = -180.0, 180.0  # or a whole turn would evade one bound
        for bound, end in zip((lower, upper), pair, strict=True):
            if end is not None:
                bound[index] = end / unit[index]
        if lower[index] > upper[index]:
            raise InputError(f"The bounds of {name} leave no room. Give both of them.")
    for name in (*settings.start, *settings.fixed):
        index = layout.index(name)
        limited = name in settings.bounds or index < layout.count
        if limited and not lower[index] - 1e-9 <= start[index] <= upper[index] + 1e-9:
            low, value, high = (item[index] * unit[index] for item in (lower, start, upper))
            raise InputError(f"{name} is {value:g}, outside its bounds of {low:g} to {high:g}.")

    fractions = start[layout.fractions]
    unset = np.isnan(fractions)
    fractions[unset] = max(0.0, 1 - np.nansum(fractions)) / max(1, unset.sum())
    start = np.clip(start, lower, upper)
    held = np.array([name in settings.fixed for name in layout.names])
    held[: layout.scale] |= settings.mode == "fixed"
    held[layout.ph0 : layout.scale] |= settings.mode == "proportions"
    unused = np.zeros(size, bool)
    unused[[layout.ph0, layout.ph1]] = not np.iscomplexobj(inputs.mixture.y)
    unused[layout.scale :] = not settings.free_scale
    for name in layout.names[layout.scale :]:
        if not settings.free_scale and name in {
            **settings.start,
            **settings.fixed,
            **settings.bounds,
        }:
            raise InputError(f"Setting the {name} needs a free scale (free_scale=True).")
    start[unused] = 0.0
    lower[held | unused] = upper[held | unused] = start[held | unused]
    _check_fractions(lower[layout.fractions], upper[layout.fractions])
    return Parameters(layout, start, lower, upper)


def _check_fractions(lower: Array, upper: Array) -> None:
    if lower.min() < 0 or upper.max() > 1:
        raise InputError("The bounds of a fraction must lie between 0 and 1 (100 %).")
    if not lower.sum() - 1e-6 <= 1 <= upper.sum() + 1e-6:
        total = f"at least {lower.sum():.2%}" if lower.sum() > 1 else f"at most {upper.sum():.2%}"
        raise InputError(f"The fractions must sum to 100 %, but as set they make {total}.")
