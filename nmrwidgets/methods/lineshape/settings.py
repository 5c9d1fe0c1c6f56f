"""The options of a lineshape fit, checked and frozen."""

from collections.abc import Collection, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, fields
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import finite_number
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import check_limit
from nmrwidgets.core.options import keyword, number_in, whole_in
from nmrwidgets.fitting.ranges import as_ranges
from nmrwidgets.processing.window import WINDOWS

SHAPES = ("auto", "lorentz", "voigt", "gauss")
BASELINES = ("separate", "common", "none")
SOLVERS = ("gauss-newton", "slsqp")
MAX_PEAKS = 2000
WEIGHED = ("mass", "molar_mass", "sample_mass", "analyte_molar_mass")
_STANDARD = (
    "concentration",
    "concentration_error",
    *WEIGHED,
    "purity",
    "purity_error",
    "mass_error",
)
_APODISATION = ("line_broadening", "gaussian_maximum", "sine_shift", "acquisition_time")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The arguments of ``fit_lineshapes`` after the spectra, each in one plain form."""

    peaks: Any = None
    shape: str = "auto"
    regions: Any = None
    baseline: str = "separate"
    baseline_degree: int | None = None
    baseline_knots: int | None = None
    max_phase: float = 180.0
    first_order_phase: bool = False
    max_shift: float | None = None
    width_range: Any = None
    coupling_tolerance: float = 1.0
    ratio_tolerance: float = 0.0
    keep_order: bool = True
    signed: bool = False
    neighbours: bool = True
    add_peaks: bool = False
    min_height: float = 0.01
    apodisation: Any = "recorded"
    reference_line: Any = None
    standard: Any = None
    frequency_mhz: float | None = None
    solver: str = "gauss-newton"
    max_evaluations: int = 2000

    def __post_init__(self) -> None:
        def optional(check: Any, value: Any, *more: Any) -> Any:
            return None if value is None else check(value, *more)

        flags = ("first_order_phase", "keep_order", "signed", "neighbours", "add_peaks")
        standard = {name: bool(getattr(self, name)) for name in flags} | {
            "peaks": optional(_peaks, self.peaks),
            "shape": keyword(self.shape, SHAPES, "The shape"),
            "regions": _regions(self.regions),
            "baseline": keyword(self.baseline, BASELINES, "The baseline"),
            "baseline_degree": optional(
                whole_in, self.baseline_degree, "The baseline degree", 0, 5
            ),
            "baseline_knots": optional(
                whole_in, self.baseline_knots, "The number of knots", 0, 200
            ),
            "max_phase": number_in(self.max_phase, "The largest phase", 0, 180),
            "max_shift": optional(number_in, self.max_shift, "The largest shift", 0),
            "width_range": optional(_width_range, self.width_range),
            "coupling_tolerance": number_in(self.coupling_tolerance, "The coupling tolerance", 0),
            "ratio_tolerance": number_in(self.ratio_tolerance, "The ratio tolerance", 0, 1),
            "min_height": number_in(self.min_height, "The least height", 0, 1),
            "apodisation": _apodisation(self.apodisation),
            "reference_line": optional(_span, self.reference_line, "The reference line"),
            "standard": optional(_standard, self.standard),
            "frequency_mhz": optional(_positive, self.frequency_mhz, "The spectrometer frequency"),
            "solver": keyword(self.solver, SOLVERS, "The solver"),
            "max_evaluations": whole_in(self.max_evaluations, "The evaluation limit", 1, 10**7),
        }
        for name, value in standard.items():
            object.__setattr__(self, name, value)

    def options(self) -> dict[str, Any]:
        """Return keyword arguments that JSON can hold."""
        return {item.name: deepcopy(getattr(self, item.name)) for item in fields(self)}


def _peaks(peaks: Any) -> list[list[str]]:
    """Return [name, text] pairs. The texts are read when they are used."""
    if isinstance(peaks, str | Real):
        peaks = [peaks]
    if not isinstance(peaks, Iterable):
        raise InputError(f'Give the peaks like {{"CH": "3.97 dd 7.8 5.2"}}, not as {peaks!r}.')
    pairs = []
    for entry in peaks.items() if hasattr(peaks, "items") else peaks:
        if isinstance(entry, str | Real):
            entry = (entry if isinstance(entry, str) else f"{float(entry):.8g}", entry)
        if not isinstance(entry, list | tuple) or len(entry) != 2:
            raise InputError(f"A peak is a text, or a pair of a name and a text, not {entry!r}.")
        pairs.append([str(entry[0]), str(entry[1])])
        check_limit("The peak list", len(pairs), MAX_PEAKS, "peaks")
    return pairs


def _positive(value: Any, what: str) -> float:
    if (number := finite_number(value, what)) <= 0:
        raise InputError(f"{what} must be above zero, not {number:g}.")
    return number


def _span(pair: Any, what: str) -> list[float]:
    if not isinstance(pair, list | tuple | np.ndarray) or len(pair) != 2:
        raise InputError(f"{what} needs two limits, such as (3.7, 4.1), not {pair!r}.")
    return sorted((finite_number(end, what) for end in pair), reverse=True)


def _width_range(pair: Any) -> list[float]:
    high, low = _span(pair, "The range of widths")
    return [number_in(low, "The least width", 0), _positive(high, "The greatest width")]


def _regions(regions: Any) -> list[list[float]]:
    spans = sorted(map(list, as_ranges(regions)), reverse=True)
    for left, right in pairwise(spans):
        if right[0] > left[1]:
            raise InputError(
                f"The regions {left[0]:g} to {left[1]:g} and {right[0]:g} to {right[1]:g} "
                "overlap. Join them, or move a limit."
            )
    return spans


def _numbers(given: Any, first: str, keys: Collection[str], what: str) -> dict[str, Any]:
    if not isinstance(given, Mapping) or not given.keys() <= {first, *keys}:
        raise InputError(
            f"The {what} is a dictionary with some of: {', '.join([first, *keys])}; got {given!r}."
        )
    return {
        key: finite_number(given[key], f"The {key.replace('_', ' ')}")
        for key in keys
        if given.get(key) is not None
    }


def _apodisation(given: Any) -> Any:
    if given is None or isinstance(given, str):
        return keyword(given, ("recorded", "none"), "The apodisation, unless a dictionary,")
    values = _numbers(given, "window", _APODISATION, "apodisation")
    if "acquisition_time" in values:
        _positive(values["acquisition_time"], "The acquisition time")
    if "window" not in given and values.keys() & {"gaussian_maximum", "sine_shift"}:
        raise InputError(f"Name the apodisation's window as well: {', '.join(WINDOWS)}.")
    implied = "exponential" if "line_broadening" in values else "none"
    return {"window": keyword(given.get("window", implied), WINDOWS, "The window"), **values}


def _standard(given: Any) -> dict[str, Any]:
    values = _numbers(given, "peak", _STANDARD, "standard")
    for key, value in values.items():
        what = f"The {key.replace('_', ' ')}"
        number_in(value, what, 0) if key.endswith("error") else _positive(value, what)
    if values.get("purity", 1) > 1 or values.get("purity_error", 0) > 1:
        raise InputError("The standard's purity is a fraction of at most 1 (100 %).")
    return {"peak": str(given.get("peak") or ""), **values}
