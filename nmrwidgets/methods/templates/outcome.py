"""The numbers of a finished fit, in the form in which analysis files store them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

FITTED = "fitted"
AT_BOUND = "at bound"
HELD = "held"
UNDETERMINED = "undetermined"


@dataclass(frozen=True)
class Estimate:
    """One parameter. ``error`` and the half width of its 95 % interval are None unless known."""

    name: str
    value: float
    error: float | None
    half_width: float | None
    status: str


@dataclass(frozen=True)
class Outcome:
    """Everything but the curves, which follow from these and the spectra."""

    estimates: tuple[Estimate, ...]
    pivot: float
    span: tuple[float, float]
    loss: float
    converged: bool
    evaluations: int
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Outcome":
        """Undo ``dataclasses.asdict`` and a trip through JSON."""
        nested: dict[str, Any] = {key: tuple(record[key]) for key in ("span", "warnings", "notes")}
        nested["estimates"] = tuple(Estimate(**item) for item in record["estimates"])
        return cls(**{**record, **nested})
