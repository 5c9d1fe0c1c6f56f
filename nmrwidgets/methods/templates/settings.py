"""The options of a template fit, checked and frozen."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from types import MappingProxyType
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import finite_number
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.options import keyword, number_in, plain
from nmrwidgets.fitting.nlopt_solvers import ALGORITHMS
from nmrwidgets.fitting.problem import LOSSES
from nmrwidgets.fitting.ranges import as_ranges

MODES = ("all", "proportions", "fixed")
SOLVERS = ("gauss-newton", *ALGORITHMS)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keyword arguments of ``fit_templates``, each in one standard form."""

    mode: str = "all"
    loss: str = "l2"
    ppm_range: Any = None
    pivot: float | None = None
    start: Mapping[str, float] = field(default_factory=dict)
    bounds: Mapping[str, Any] = field(default_factory=dict)
    fixed: Mapping[str, float] = field(default_factory=dict)
    zero_fill: float | None = None
    line_broadening: Any = 0.0
    free_scale: bool = False
    search: bool = True
    solver: str = "gauss-newton"
    max_evaluations: int = 1500
    seed: int = 0

    def __post_init__(self) -> None:
        broadening, factor = self.line_broadening, self.zero_fill
        standard = {
            "mode": keyword(self.mode, MODES, "The mode"),
            "loss": keyword(self.loss, LOSSES, "The loss"),
            "solver": keyword(self.solver, SOLVERS, "The solver"),
            "ppm_range": as_ranges(self.ppm_range),
            "pivot": None if self.pivot is None else finite_number(self.pivot, "The pivot"),
            "start": _each(self.start, finite_number, "The start value"),
            "fixed": _each(self.fixed, finite_number, "The fixed value"),
            "bounds": _each(self.bounds, _bounds, "The bounds"),
            "zero_fill": None
            if factor is None
            else number_in(factor, "The zero-filling factor", 1),
            "line_broadening": _each(broadening, number_in, "The line broadening")
            if isinstance(broadening, Mapping)
            else number_in(broadening, "The line broadening"),
            "free_scale": bool(self.free_scale),
            "search": bool(self.search),
            "max_evaluations": int(number_in(self.max_evaluations, "The evaluation limit", 1)),
            "seed": int(number_in(self.seed, "The seed")) % 2**32,
        }
        for name, value in standard.items():
            object.__setattr__(self, name, value)

    def options(self) -> dict[str, Any]:
        """Return the settings as plain keyword arguments that JSON can hold."""
        return {item.name: plain(getattr(self, item.name)) for item in fields(self)}

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_options, (self.options(),)  # read-only mappings cannot be copied


def _from_options(options: dict[str, Any]) -> Settings:
    return Settings(**options)


def _each(values: Any, check: Any, what: str) -> Mapping[str, Any]:
    if not isinstance(values, Mapping):
        raise InputError(f"{what} must be given by name, in a dictionary; got {values!r}.")
    return MappingProxyType({key: check(item, f"{what} of {key}") for key, item in values.items()})


def _bounds(pair: Any, what: str) -> tuple[float | None, float | None]:
    if np.shape(pair) != (2,):
        raise InputError(f"{what} must be a pair (lower, upper), not {pair!r}.")
    low, high = (
        None if end in (None, np.inf, -np.inf) else finite_number(end, what) for end in pair
    )
    if low is not None and high is not None and low > high:
        raise InputError(f"{what} are reversed: {low:g} is above {high:g}.")
    return low, high
