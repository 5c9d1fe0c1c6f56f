"""The options of a count, checked and frozen."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import finite_array, finite_number
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.options import plain, whole_in
from nmrwidgets.fitting.ranges import as_ranges

MOST_SPECIES = 6
SIDES = ("low", "high")
_TIMING = ("little_delta", "big_delta", "tau", "shape")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keyword arguments of ``separate_species``, each in one standard form."""

    ppm_range: Any = None
    exclude: Any = None
    exclude_steps: Any = ()
    b_values: Any = None
    timing: Any = None
    align: Any = None
    cutoff: int | None = None
    cutoff_side: str = "high"
    threshold: float = 1.0
    count: int | None = None

    def __post_init__(self) -> None:
        if self.cutoff_side not in SIDES:
            raise InputError(f"The cut-off's side is low or high, not {self.cutoff_side!r}.")
        if (threshold := finite_number(self.threshold, "The threshold")) <= 0:
            raise InputError(f"The threshold must be positive, not {threshold:g}.")
        if len(align := as_ranges(self.align)) > 1:
            raise InputError("Give one range to align on, around one reference peak.")
        if self.b_values is not None and self.timing is not None:
            raise InputError("Give either b values or the gradients' timing, not both.")
        left_out = () if self.exclude_steps is None else self.exclude_steps
        left_out = (
            left_out if np.iterable(left_out) and not isinstance(left_out, str) else [left_out]
        )
        standard = {
            "ppm_range": as_ranges(self.ppm_range),
            "exclude": as_ranges(self.exclude),
            "exclude_steps": tuple(
                sorted({whole_in(step, "A step's number", 1) for step in left_out})
            ),
            "b_values": None if self.b_values is None else _b_values(self.b_values),
            "timing": None if self.timing is None else _timing(self.timing),
            "align": align[0] if align else None,
            "cutoff": None if self.cutoff is None else whole_in(self.cutoff, "The cut-off", 1),
            "threshold": threshold,
            "count": None
            if self.count is None
            else whole_in(self.count, "The number of species", 1),
        }
        for name, value in standard.items():
            object.__setattr__(self, name, value)
        if (self.count or 0) > MOST_SPECIES:
            raise InputError(f"At most {MOST_SPECIES} species can be separated at once.")

    def options(self) -> dict[str, Any]:
        """Return the settings as plain keyword arguments that JSON can hold."""
        return {item.name: plain(getattr(self, item.name)) for item in fields(self)}


def _b_values(values: Any) -> tuple[float, ...]:
    array = finite_array(values, "The settings", "b values")
    if np.iscomplexobj(array):
        raise InputError("The b values must be real numbers.")
    return tuple(array.tolist())


def _timing(timing: Any) -> dict[str, Any]:
    if not isinstance(timing, Mapping) or not set(_TIMING[:2]) <= set(timing) <= set(_TIMING):
        raise InputError(
            "The timing needs little_delta (δ) and big_delta (Δ), and may have tau and shape."
        )
    tau = timing.get("tau")
    return {
        "little_delta": finite_number(timing["little_delta"], "δ"),
        "big_delta": finite_number(timing["big_delta"], "Δ"),
        "tau": None if tau is None else finite_number(tau, "τ"),
        "shape": str(timing.get("shape", "rectangle")),
    }
