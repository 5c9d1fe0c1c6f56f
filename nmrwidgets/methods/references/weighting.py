"""Turn each reference into the signal that a mole of it gives under the mixture's conditions."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.provenance import export_scale
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.methods.references.reference import Reference, label

BY_MASS, BY_AREA = "mass", "area"
RELAXED, SHORT_DELAY, UNKNOWN = "relMAR", "truMAR", "unknown"
_RELAXED_AFTER = 4.95  # five times T1, as rounded delays give it
_SAME_DELAY = 0.002
_WRONG_UNIT = 100  # a ratio that suggests g for mg, or ms for s


@dataclass(frozen=True, eq=False)
class Weighting:
    """What each reference's intensities are multiplied by, and how well that is known.

    Attributes:
        basis: Whether masses or areas were used.
        regime: Whether the mixture was fully relaxed, as far as the T1 values tell.
        factors: The multipliers.
        weighing: Their relative errors from the masses.
        relaxation: Their relative errors from T1.
    """

    basis: str
    regime: str
    factors: Array
    weighing: Array
    relaxation: Array
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


def area_of(spectrum: Spectrum) -> float:
    """Return the integral of the real part."""
    return -float(np.trapezoid(spectrum.y.real, spectrum.x))


def missing_values(rows: Sequence[dict[str, Any]]) -> Iterator[tuple[int, str, str]]:
    """Yield the place, the key and a message for each value that the weighting lacks."""
    if all(row["nuclei"] for row in rows) and any(row["mass"] is None for row in rows):
        return
    weighed = any(row["mass"] is not None for row in rows)
    counted = any(row["nuclei"] for row in rows)
    for place, row in enumerate(rows):
        if not weighed and counted:
            if not row["nuclei"]:
                yield place, "nuclei", "the number of nuclei is missing."
        elif row["mass"] is None:
            other = "Give every reference a mass, or every reference its number of nuclei."
            yield place, "mass", f"the mass is missing. {other}"
        elif row["molar_mass"] is None:
            yield place, "molar_mass", "the molar mass is missing."
        elif row["scans"] is None and any(other["scans"] for other in rows):
            yield place, "scans", "the number of scans is missing, and its file does not state it."


def weigh(references: Sequence[Reference], delay: float | None) -> Weighting:
    """Apply equation S5, or scale by area per nucleus, and allow for relaxation."""
    for place, _, message in missing_values([vars(item) for item in references]):
        raise InputError(f"{label(place, references[place].name)}: {message}")
    by_mass = all(item.mass for item in references)
    factors = np.array(list((_by_mass if by_mass else _by_area)(references)))
    weighing = np.array([(item.mass_error or 0) / (item.mass or 1) for item in references])
    ratios, errors = np.array([_rescaling(item, delay, by_mass) for item in references]).T
    t1s = [item.t1 for item in references if item.t1]
    regime = UNKNOWN
    if delay and t1s and delay < _RELAXED_AFTER * max(t1s):
        regime = SHORT_DELAY
    elif delay and len(t1s) == len(references):
        regime = RELAXED
    about = (
        _about_masses(references, delay, factors) if by_mass else _about_areas(references, delay)
    )
    return Weighting(
        BY_MASS if by_mass else BY_AREA,
        regime,
        factors * ratios,
        weighing * by_mass,
        errors,
        (*about, *_about_units(references, delay, by_mass)),
        tuple(_assumptions(references, delay, by_mass, regime, ratios)),
    )


def _by_mass(references: Sequence[Reference]) -> Iterator[float]:
    for item in references:
        assert item.molar_mass
        assert item.mass
        scale = export_scale(item.spectrum.processing)
        yield scale * item.molar_mass / (item.mass * (item.scans or 1))


def _by_area(references: Sequence[Reference]) -> Iterator[float]:
    for place, item in enumerate(references):
        assert item.nuclei
        if (area := area_of(item.spectrum)) <= 0:
            raise InputError(
                f"{label(place, item.name)}: its spectrum has no positive area to scale by. "
                "Correct its phase and baseline."
            )
        yield item.nuclei / area


def _rescaling(item: Reference, delay: float | None, by_mass: bool) -> tuple[float, float]:
    """Return the factor that takes a reference to the mixture's delay, and its relative error.

    Scaling by area has already removed the reference's own saturation.
    """
    if not (item.t1 and delay) or (by_mass and not item.delay):
        return 1.0, 0.0
    own = item.delay if by_mass and item.delay else math.inf

    def ratio(t1: float) -> float:
        return math.expm1(-delay / t1) / math.expm1(-own / t1)

    sensitivity = abs(math.log(ratio(1.001 * item.t1) / ratio(item.t1))) / math.log(1.001)
    return ratio(item.t1), sensitivity * (item.t1_error or 0) / item.t1


def _about_masses(
    references: Sequence[Reference], delay: float | None, factors: Array
) -> Iterator[str]:
    if not any(item.scans for item in references):
        yield "No number of scans is known, so all references are taken to have had the same."
    delays = [value for value in (delay, *(item.delay for item in references)) if value]
    differ = bool(delays) and min(delays) < (1 - _SAME_DELAY) * max(delays)
    if delay is None and (differ or any(item.t1 for item in references)):
        yield (
            "The mixture's delay is not known, so no reference could be rescaled to it by T1. "
            "Give the mixture's delay."
        )
    for place, item in enumerate(references if delay else ()):
        row = label(place, item.name)
        if item.delay is None and (differ or item.t1):
            yield f"{row}: its delay is not known, so it is taken to be the mixture's."
        elif delay and item.delay and not item.t1 and abs(item.delay / delay - 1) > _SAME_DELAY:
            yield (
                f"{row}: its delay ({item.delay:g} s) differs from the mixture's ({delay:g} s) and "
                "its T1 is missing. The result is right only if both delays exceed 5 × T1."
            )
    gains = [(item.name, item.spectrum.acquisition.receiver_gain) for item in references]
    if len({gain for _, gain in gains if gain is not None}) > 1:
        listed = ", ".join(f"{name} {gain:g}" for name, gain in gains if gain is not None)
        yield (
            f"The references have different receiver gains ({listed}), which is not corrected "
            "for. Measure them with one gain."
        )
    if all(item.nuclei for item in references):
        yields = [
            factor * area_of(item.spectrum) / (item.nuclei or 1) / _recovered(item)
            for item, factor in zip(references, factors, strict=True)
        ]
        low, high = int(np.argmin(yields)), int(np.argmax(yields))
        if 0 < 1.6 * yields[low] < yields[high]:
            yield (
                f"{label(high, references[high].name)} gives {yields[high] / yields[low]:.2g} "
                f"times as much signal per nucleus as {references[low].name}. Unless relaxation "
                "or cross-polarisation explains that, check masses, scans and intensity scales."
            )


def _about_units(
    references: Sequence[Reference], delay: float | None, by_mass: bool
) -> Iterator[str]:
    masses = [item.mass or 0 for item in references]
    low, high = masses.index(min(masses)), masses.index(max(masses))
    if by_mass and masses[high] > _WRONG_UNIT * masses[low]:
        yield (
            f"{label(low, references[low].name)} has a mass of {masses[low]:g}, and "
            f"{references[high].name} of {masses[high]:g}. Check that all masses are in one unit."
        )
    for place, item in enumerate(references):
        rescaled = not by_mass or (item.delay and item.delay != delay)
        if rescaled and delay and item.t1 and item.t1 > _WRONG_UNIT * delay:
            yield (
                f"{label(place, item.name)}: with a T1 of {item.t1:g} s, under 1 % of its signal "
                f"recovers in the mixture's delay of {delay:g} s. Check that both are in seconds."
            )


def _recovered(item: Reference) -> float:
    return -math.expm1(-item.delay / item.t1) if item.delay and item.t1 else 1.0


def _about_areas(references: Sequence[Reference], delay: float | None) -> Iterator[str]:
    def rows(key: str) -> str:
        lacking = [(at, item) for at, item in enumerate(references) if not getattr(item, key)]
        return ", ".join(label(at, item.name) for at, item in lacking)

    if any(item.mass for item in references):
        yield f"{rows('mass')}: the mass is missing, so all references were scaled by area instead."
    if any(item.t1 for item in references):
        if delay is None:
            yield "The mixture's delay is not known, so T1 was not used. Give the mixture's delay."
        elif rows("t1"):
            yield f"{rows('t1')}: T1 is missing, so it is taken to be fully relaxed in the mixture."
    elif delay and any(abs((item.delay or delay) / delay - 1) > _SAME_DELAY for item in references):
        yield (
            f"The references' delays differ from the mixture's ({delay:g} s) and T1 is missing. "
            "The result is right only if the mixture's delay exceeds 5 × T1."
        )
    if any(item.spectrum.acquisition.contact_time for item in references):
        yield (
            "With cross-polarisation, areas are not proportional to numbers of nuclei. Give the "
            "masses, or correct the result by CP curves."
        )


def _assumptions(
    references: Sequence[Reference], delay: float | None, by_mass: bool, regime: str, ratios: Array
) -> Iterator[str]:
    if regime != UNKNOWN:
        yield f"The mixture is {'' if regime == RELAXED else 'not '}fully relaxed ({regime})."
    pairs = zip(references, ratios, strict=True)
    if listed := ", ".join(f"{it.name} × {by:.3f}" for it, by in pairs if abs(by - 1) > 5e-4):
        yield f"Rescaled to its delay of {delay:g} s: {listed}."
    if not by_mass:
        relaxed = ", taking the mixture as fully relaxed" if regime == UNKNOWN else ""
        yield f"References are scaled by their whole area per nucleus{relaxed}."
    elif not (delay and all(item.delay for item in references)):
        yield "Delays that are not stated are taken to be equal."
