"""The numbers of a result: all that an analysis file stores of it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from nmrwidgets.core.options import plain

Numbers = tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Trial:
    """The global fit with one number of decays. ``rates`` are D times the largest b."""

    rates: Numbers
    misfit: float
    fall: float
    species: int


@dataclass(frozen=True, kw_only=True)
class PeakDecay:
    """One peak, summed between ``high`` and ``low`` and fitted by a single exponential."""

    position: float
    high: float
    low: float
    area: float
    coefficient: float
    error: float
    remark: str


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A count with its evidence and, once they are separated, the species.

    Attributes:
        basis: "decays", "lhfer", "no signal" or "too few steps".
        rates: The counted species' D times the largest b.
        coefficients: The separated species' D in m²/s, with ``errors``.
    """

    count: int | None
    plausible: tuple[int, int] | None
    basis: str
    reason: str
    lhfer: Numbers
    lhfer_count: int
    eigenvalues: Numbers
    cutoff: int
    decay_shares: Numbers = ()
    trials: tuple[Trial, ...] = ()
    rates: Numbers = ()
    peaks: tuple[PeakDecay, ...] = ()
    coefficients: Numbers = ()
    errors: Numbers = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def record(self) -> dict[str, Any]:
        """Return what JSON stores."""
        return dict(plain(asdict(self)))

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Outcome":
        """Undo ``record``."""

        def frozen(item: Mapping[str, Any]) -> dict[str, Any]:
            return {key: tuple(v) if isinstance(v, list) else v for key, v in item.items()}

        nested: dict[str, Any] = {
            "trials": tuple(Trial(**frozen(trial)) for trial in record["trials"]),
            "peaks": tuple(PeakDecay(**peak) for peak in record["peaks"]),
        }
        return cls(**frozen(record) | nested)
