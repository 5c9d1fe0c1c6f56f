"""A pure component's spectrum, with what is needed to turn its signal into an amount."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Any

from nmrwidgets.core.arrays import finite_number
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import check_limit
from nmrwidgets.core.spectrum import Spectrum

MAX_REFERENCES = 50
NUMBERS = {
    "molar_mass": "molar mass",
    "mass": "mass",
    "mass_error": "error of the mass",
    "scans": "number of scans",
    "nuclei": "number of nuclei",
    "delay": "delay",
    "t1": "T1",
    "t1_error": "error of T1",
}


@dataclass(frozen=True, eq=False)
class Reference:
    """Give ``molar_mass`` and ``mass``, or else ``nuclei``. The fit checks the values.

    Attributes:
        spectrum: The phased spectrum of the pure component.
        molar_mass: In g/mol.
        mass: Of the sample behind the spectrum, in one unit for all references.
        mass_error: The standard uncertainty of the mass, in the same unit.
        scans: By default, what the spectrum's file states.
        nuclei: How many nuclei of a molecule the whole spectrum shows.
        delay: The recycle delay in s. By default, what the file states.
        t1: In s. With cross-polarisation, that of the protons.
        t1_error: Its standard uncertainty.
        name: By default, that of the spectrum.
    """

    spectrum: Spectrum
    _: KW_ONLY
    molar_mass: float | None = None
    mass: float | None = None
    mass_error: float | None = None
    scans: float | None = None
    nuclei: float | None = None
    delay: float | None = None
    t1: float | None = None
    t1_error: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.spectrum, Spectrum):
            raise InputError(
                f"A reference needs a Spectrum, not {type(self.spectrum).__name__}. "
                "Open files with nmrwidgets.read."
            )
        stated = self.spectrum.acquisition
        object.__setattr__(self, "name", str(self.name or self.spectrum.name))
        for key, value in (("scans", stated.scans), ("delay", stated.recycle_delay)):
            if getattr(self, key) is None:
                object.__setattr__(self, key, value or None)


def row_of(reference: Reference) -> dict[str, Any]:
    """Return everything but the spectrum."""
    return {item.name: getattr(reference, item.name) for item in fields(reference)[1:]}


def label(place: int, name: str) -> str:
    """Name a row of the table of references."""
    return f"Row {place + 1} ({name})"


def distinct_names(names: Iterable[str], blank: str) -> list[str]:
    """Number the names that are empty or have occurred before."""
    taken: list[str] = []
    for place, given in enumerate(names):
        stem = given or f"{blank} {place + 1}"
        numbered = (f"{stem} ({number})" for number in range(2, len(taken) + 3))
        taken.append(stem if stem not in taken else next(n for n in numbered if n not in taken))
    return taken


def number_of(key: str, value: Any) -> float | None:
    """Return one of a reference's numbers, or say what is wrong with it."""
    if value is None:
        return None
    number, may_be_zero = finite_number(value, f"the {NUMBERS[key]}"), key.endswith("_error")
    if number < 0 or not (number or may_be_zero):
        least = "cannot be negative" if may_be_zero else "must be greater than zero"
        raise InputError(f"the {NUMBERS[key]} {least}, but it is {number:g}.")
    if number and not 1e-12 <= number <= 1e12:
        raise InputError(f"the {NUMBERS[key]} cannot be {number:g}.")
    return number


def checked(given: Iterable[Reference]) -> tuple[Reference, ...]:
    """Return the references with distinct names and usable numbers."""
    references: Sequence[Any] = list(given) if isinstance(given, Iterable) else [given]
    for place, item in enumerate(references):
        if not isinstance(item, Reference):
            raise InputError(
                f"Row {place + 1} is a {type(item).__name__}. Give each component as "
                "Reference(spectrum, molar_mass=..., mass=...) or Reference(spectrum, nuclei=...)."
            )
    if len(references) < 2:
        raise InputError(f"A composition needs at least two references; got {len(references)}.")
    check_limit("The fit", len(references), MAX_REFERENCES, "references")
    names = distinct_names((item.name for item in references), "reference")
    usable = []
    for place, (item, name) in enumerate(zip(references, names, strict=True)):
        try:
            numbers: dict[str, Any] = {key: number_of(key, getattr(item, key)) for key in NUMBERS}
        except InputError as error:
            raise InputError(f"{label(place, name)}: {error}") from None
        usable.append(replace(item, name=name, **numbers))
    return tuple(usable)
