"""The options of a fit with references, checked and frozen."""

from dataclasses import asdict, dataclass
from typing import Any

from nmrwidgets.core.arrays import finite_number
from nmrwidgets.core.errors import InputError
from nmrwidgets.fitting.ranges import as_ranges

AUTO = "auto"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keyword arguments of ``fit_references``, each in one standard form."""

    ppm_range: Any = None
    delay: float | None = None
    refine: bool = False
    shift_tolerance: Any = None
    correct_noise: bool = True

    def __post_init__(self) -> None:
        delay = None if self.delay is None else finite_number(self.delay, "The mixture's delay")
        if delay is not None and delay <= 0:
            raise InputError(f"The mixture's delay must be greater than zero, not {delay:g}.")
        self.__dict__.update(
            ppm_range=as_ranges(self.ppm_range),
            delay=delay,
            refine=bool(self.refine),
            shift_tolerance=_tolerance(self.shift_tolerance),
            correct_noise=bool(self.correct_noise),
        )

    def options(self) -> dict[str, Any]:
        """Return the settings as plain keyword arguments that JSON can hold."""
        return asdict(self) | {"ppm_range": [list(pair) for pair in self.ppm_range]}


def _tolerance(given: Any) -> float | str | None:
    if given is None:
        return None
    if str(given).strip().lower() == AUTO:
        return AUTO
    try:
        width = -1.0 if given is True else finite_number(given, "")
    except InputError:
        width = -1.0
    if width < 0:
        raise InputError(f'The shift tolerance is a width, such as 0.05, or "auto"; got {given!r}.')
    return width or None
