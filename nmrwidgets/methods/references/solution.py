"""What either way of fitting gives."""

from dataclasses import dataclass

from nmrwidgets.core.arrays import Array
from nmrwidgets.methods.references.outcome import Matching, Region


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """The mixture as ``multipliers`` times the references, as they were given, plus ``offset``.

    Attributes:
        covariance: Of the multipliers.
        freedom: The degrees of freedom of that estimate.
        run: Over how many points the noise is correlated.
    """

    multipliers: Array
    offset: float
    covariance: Array
    freedom: float
    run: float
    regions: tuple[Region, ...]
    warnings: tuple[str, ...]
    matching: Matching | None = None
