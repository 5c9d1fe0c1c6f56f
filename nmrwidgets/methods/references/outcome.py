"""The numbers of a finished fit, in the form in which analysis files store them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from nmrwidgets.methods.references.inputs import Alignment

EXTRA, MOVED, SHAPE = "unexplained signal", "moved peak", "changed line shape"


@dataclass(frozen=True)
class Region:
    """Where the residual is more than noise. ``size`` is its height over the tallest peak's."""

    high: float
    low: float
    position: float
    size: float
    kind: str


@dataclass(frozen=True)
class Share:
    """A fraction, its standard error, and that error without the weighing."""

    value: float
    error: float
    repeat_error: float


@dataclass(frozen=True)
class Matching:
    """How the references were moved within a shift tolerance.

    Attributes:
        tolerance: The furthest move.
        step: The width of a bin, and the distance between neighbouring moves.
        cuts: For each reference, the bins at which it is cut into pieces.
        moves: (reference, piece, steps towards lower ppm, multiplier) for each copy of a piece.
    """

    tolerance: float
    step: float
    cuts: Sequence[Sequence[int]]
    moves: Sequence[Sequence[Any]]


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """Everything but the curves, which follow from these and the spectra.

    Attributes:
        multipliers: What each reference's intensities are multiplied by to make the mixture.
        coverage: Standard errors in half a 95 % interval.
        weights: The weight fractions; empty without molar masses.
    """

    names: Sequence[str]
    moles: Sequence[Share]
    weights: Sequence[Share]
    coverage: float
    multipliers: Sequence[float]
    offset: float
    basis: str
    regime: str
    alignment: Alignment | None
    matching: Matching | None
    regions: Sequence[Region]
    warnings: Sequence[str]
    notes: Sequence[str]

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Outcome":
        """Undo ``dataclasses.asdict`` and a trip through JSON."""
        values = dict(record)
        for key, kind in (("moles", Share), ("weights", Share), ("regions", Region)):
            values[key] = [kind(**item) for item in record[key]]
        for key, part in (("alignment", Alignment), ("matching", Matching)):
            values[key] = record[key] and part(**record[key])
        return cls(**values)
