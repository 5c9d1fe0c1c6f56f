"""The options of a calibration, checked once."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from numbers import Integral
from typing import Any

from nmrwidgets.core.arrays import finite_number
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.options import one_of, plain
from nmrwidgets.fitting.ranges import as_ranges
from nmrwidgets.methods.calibration.window import MAX_POINTS

METHOD = "calibration"
MODELS = {
    "auto": "IRCB, automatic",
    "elr": "IRCB, linear ensemble",
    "rf": "IRCB, random forest",
    "xgb": "IRCB, XGBoost",
    "pls": "PLS",
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keyword arguments of ``calibrate``, which describes them."""

    model: str = "auto"
    share: float = 0.02
    tune: bool = False
    groups: Any = "identical"
    exclude: Sequence[int] = ()
    ranges: Sequence[Sequence[float]] = ()
    max_points: int = MAX_POINTS
    folds: int = 5
    compare: Sequence[str] = ("elr", "pls")
    paper_cv: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        compare = [self.compare] if isinstance(self.compare, str) else list(self.compare)
        for model in (self.model, *compare):
            one_of(model, MODELS, "The model")
        share = finite_number(self.share, "The share of baselines")
        if not 0 < share <= 1:
            raise InputError(
                f"The share of baselines must be above 0 and at most 1 (100 %), not {share:g}."
            )
        standard = {
            "share": share,
            "tune": bool(self.tune),
            "groups": _groups(self.groups),
            "exclude": sorted({whole_number(n, "A spectrum's number", 1) for n in self.exclude}),
            "ranges": plain(as_ranges(self.ranges)),
            "max_points": whole_number(self.max_points, "The number of points", 3, MAX_POINTS),
            "folds": whole_number(self.folds, "The number of folds", 2),
            "compare": [model for model in MODELS if model in compare],
            "paper_cv": bool(self.paper_cv),
            "seed": whole_number(self.seed, "The seed", 0),
        }
        for name, value in standard.items():
            object.__setattr__(self, name, value)

    def options(self) -> dict[str, Any]:
        """Return the keyword arguments as JSON holds them."""
        return asdict(self)


def whole_number(value: Any, what: str, least: int, most: int = 2**31 - 1) -> int:
    """Return ``value`` as an int, or say what it has to be."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        limits = f"from {least} to {most:,}" if most < 2**31 - 1 else f"of {least} or more"
        raise InputError(f"{what} must be a whole number {limits}, not {value!r}.")
    return int(value)


def _groups(groups: Any) -> str | list[str]:
    if groups is None:
        return "identical"
    if isinstance(groups, str) and groups in ("identical", "none"):
        return groups
    if isinstance(groups, str) or not hasattr(groups, "__iter__"):
        raise InputError(
            f'groups must be "identical", "none" or a label for each spectrum, not {groups!r}.'
        )
    return [str(label) for label in groups]
