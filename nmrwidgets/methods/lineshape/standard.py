"""Concentration or purity against an internal standard."""

import math
from collections.abc import Mapping
from typing import Any

from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.lineshape.multiplets import Multiplet
from nmrwidgets.methods.lineshape.outcome import Outcome, Peak
from nmrwidgets.methods.lineshape.settings import WEIGHED

_NUCLEI = 'Add the number of nuclei to it, as in "3.02 s 6H" or "3.02 s n=6".'


def quantity_of(standard: Mapping[str, Any]) -> str:
    """Return what a standard gives: "concentration", "purity" or "mole_ratio"."""
    if "concentration" in standard:
        return "concentration"
    return "purity" if standard.keys() & {*WEIGHED, "purity"} else "mole_ratio"


def check_standard(standard: Mapping[str, Any], peaks: Mapping[str, Multiplet]) -> None:
    """Say what the calculation lacks. A number of nuclei is never assumed."""
    name = standard["peak"]
    if name not in peaks:
        raise InputError(f"The internal standard {name!r} is not in the peak list. Choose a peak.")
    if peaks[name].nuclei is None:
        raise InputError(f"The internal standard {name} has no number of nuclei. {_NUCLEI}")
    if not any(peak.nuclei for other, peak in peaks.items() if other != name):
        raise InputError(f"No peak to quantify has a number of nuclei. {_NUCLEI}")
    if "concentration" in standard and standard.keys() & {*WEIGHED, "purity"}:
        raise InputError("Give the standard's concentration, or masses for a purity, not both.")
    missing = [key.replace("_", " ") for key in WEIGHED if key not in standard]
    if quantity_of(standard) == "purity" and missing:
        raise InputError(f"A purity also needs these values: {', '.join(missing)}.")


def amounts(outcome: Outcome, standard: Mapping[str, Any]) -> dict[str, tuple[float, float]]:
    """Return the value and standard error for each other peak that has a number of nuclei."""
    factor, relative = _factor(standard)
    base, found = outcome.peaks[standard["peak"]], {}
    for name, peak in outcome.peaks.items():
        if peak is base or not (peak.nuclei and base.nuclei):
            continue
        if not base.area:
            found[name] = (math.nan, math.nan)
            continue
        ratio, scale = peak.area / base.area, factor * base.nuclei / peak.nuclei
        shared = outcome.covariance(name, base.name)
        variance = _variance(peak) - 2 * ratio * shared + ratio**2 * _variance(base)
        variance = abs(variance) / base.area**2 + (ratio * relative) ** 2
        found[name] = (scale * ratio, scale * math.sqrt(variance))
    return found


def _variance(peak: Peak) -> float:
    return math.nan if peak.area_error is None else peak.area_error**2


def _factor(standard: Mapping[str, Any]) -> tuple[float, float]:
    """Return what turns a mole ratio into the quantity, and its relative error."""
    if (quantity := quantity_of(standard)) == "mole_ratio":
        return 1.0, 0.0
    if quantity == "concentration":
        value = standard["concentration"]
        return value, standard.get("concentration_error", 0.0) / value
    mass, molar_mass, sample, analyte = (standard[key] for key in WEIGHED)
    purity, weighing = standard.get("purity", 1.0), standard.get("mass_error", 0.0)
    errors = weighing / mass, weighing / sample, standard.get("purity_error", 0.0) / purity
    return purity * (mass / molar_mass) * (analyte / sample), math.hypot(*errors)
