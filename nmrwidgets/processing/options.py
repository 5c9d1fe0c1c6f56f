"""The options of ``process``, checked."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from nmrwidgets.core.arrays import finite_number
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.fid import Fid
from nmrwidgets.core.limits import MAX_POINTS
from nmrwidgets.core.options import one_of, whole_in
from nmrwidgets.processing.baseline import BASELINES, MAX_ORDER
from nmrwidgets.processing.window import WINDOWS, Window

_SHAPES = ("line_broadening", "gaussian_maximum", "sine_shift")
_TIME_DOMAIN = ("window", *_SHAPES, "points", "size", "remove_offset")


@dataclass(frozen=True, kw_only=True)
class Options:
    """What ``process`` was given, as values that JSON can hold. ``None`` is "not given"."""

    window: str | None = None
    line_broadening: float | None = None
    gaussian_maximum: float | None = None
    sine_shift: float | None = None
    points: int | None = None
    size: int | None = None
    remove_offset: bool | None = None
    hilbert: bool | None = None
    phase: str | list[float] | None = None
    pivot: float | None = None
    reference: list[float] | None = None
    baseline: str | None = None
    baseline_order: int | None = None

    def given(self) -> dict[str, Any]:
        """Return the options that were given, as keyword arguments."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value is not None}

    def time_domain(self) -> dict[str, Any]:
        """Return those of the given options that act on the FID."""
        return {name: value for name, value in self.given().items() if name in _TIME_DOMAIN}

    def over(self, earlier: "Options") -> "Options":
        """Return ``earlier`` with the time-domain options that are given here in their place."""
        changes = self.time_domain()
        if self.window is None and self._shapes() - set(WINDOWS[earlier.shape().function]):
            changes["window"] = self.shape().function
        if changes.get("window", earlier.window) != earlier.window:
            changes = dict.fromkeys(_SHAPES) | changes  # LB means another thing in another window
        return replace(earlier, **changes)

    def shape(self) -> Window:
        """Return the window. Where none is named, its parameters tell which is meant."""
        given = self._shapes()
        function = self.window or next((f for f in WINDOWS if given <= set(WINDOWS[f])), None)
        if function is None:
            raise InputError(f"No one window takes {' and '.join(sorted(given))}. Name the window.")
        return Window(function, **{name: getattr(self, name) for name in given})

    def _shapes(self) -> set[str]:
        return {name for name in _SHAPES if getattr(self, name) is not None}


def checked(options: Mapping[str, Any]) -> Options:
    """Return keyword arguments of ``process`` as ``Options``, or say which is unusable."""
    return Options(**{k: _check(k, value) for k, value in options.items() if value is not None})


def stored_options(fid: Fid) -> Options:
    """Return the stored processing of a FID. Without a stored phase, one is to be found."""
    return checked({"phase": "auto", **fid.stored})


def _check(name: str, value: Any) -> Any:
    match name:
        case "window":
            return one_of(value, tuple(WINDOWS), "The window")
        case "baseline":
            return one_of(value, ("none", *BASELINES), "The baseline")
        case "phase" if isinstance(value, str):
            return one_of(value, ("auto", "magnitude"), "A phase that is not [ph0, ph1]")
        case "phase":
            return _pair(value, "The phase", "[ph0, ph1] in degrees")
        case "reference":
            return _pair(value, "The reference", "[where a line is, where it belongs]")
        case "points" | "size":
            return whole_in(value, f"The option {name}", 2, MAX_POINTS)
        case "baseline_order":
            return whole_in(value, "The order of the baseline", 0, MAX_ORDER)
        case "hilbert" | "remove_offset":
            return bool(one_of(value, (False, True), f"The option {name}"))
    return finite_number(value, f"The {name.replace('_', ' ')}")


def _pair(value: Any, what: str, form: str) -> list[float]:
    try:
        first, second = list(value.split() if isinstance(value, str) else value)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be {form}, not {value!r}.") from None
    return [finite_number(first, what), finite_number(second, what)]
