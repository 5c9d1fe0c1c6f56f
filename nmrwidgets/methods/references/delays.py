"""The two-delay check that the references represent the components in the mixture."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from nmrwidgets.core.arrays import finite_number
from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.references.report import Report, percent
from nmrwidgets.methods.references.result import ReferenceFit
from nmrwidgets.methods.references.weighting import RELAXED

_FALSE_ALARMS = 0.02


@dataclass(frozen=True, eq=False, repr=False)
class DelayCheck(Report):
    """What ``check_delays`` returns.

    Attributes:
        consistent: Whether the two compositions agree.
        delays: The mixture's delay in each fit, where it is known.
    """

    consistent: bool
    delays: tuple[float | None, float | None]
    _frame: pd.DataFrame
    _warnings: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """Return both mole fractions, their difference, its error and how large it may be."""
        return self._frame.copy()

    @property
    def warnings(self) -> tuple[str, ...]:
        """A disagreement, and anything that weakens the check."""
        return self._warnings

    def _title(self) -> str:
        return f"Two-delay check: the compositions {'agree' if self.consistent else 'disagree'}"

    def _table(self) -> list[list[str]]:
        heads = [f"at {delay:g} s" if delay else "mol %" for delay in self.delays]
        return [["Component", *heads, "difference", "allowed"]] + [
            [str(name), f"{100 * a:.2f}", f"{100 * b:.2f}", percent(d, e), f"{100 * limit:.2f}"]
            for name, a, b, d, e, limit in self._frame.itertuples()
        ]

    def _notes(self) -> tuple[str, ...]:
        return ("In mol %. Weighing errors are the same in both fits, and are left out.",)


def check_delays(
    first: ReferenceFit, second: ReferenceFit, *, tolerance: float = 0.0
) -> DelayCheck:
    """Compare two analyses of one sample at different short delays.

    They agree only if each component relaxes in the mixture as it does in its reference.

    Args:
        first: The fit at one delay.
        second: The fit at the other.
        tolerance: A difference in mole fraction that is acceptable even if it is significant.
    """
    if not (isinstance(first, ReferenceFit) and isinstance(second, ReferenceFit)):
        raise InputError("The two-delay check compares two results of fit_references.")
    names, others = list(first._outcome.names), list(second._outcome.names)
    if set(names) != set(others):
        raise InputError(
            f"The fits have different components: {', '.join(names)} and {', '.join(others)}. "
            "Give the references the same names in both."
        )
    if not 0 <= (tolerance := finite_number(tolerance, "The tolerance")) < 1:
        raise InputError("The tolerance is a mole fraction, from 0 to 1.")
    ours = first._outcome.moles
    theirs = [second._outcome.moles[others.index(name)] for name in names]
    (a, a_error), (b, b_error) = (
        np.array([(share.value, share.repeat_error) for share in shares]).T
        for shares in (ours, theirs)
    )
    error, tests = np.hypot(a_error, b_error), len(names) if len(names) > 2 else 1
    reach = -special.ndtri(_FALSE_ALARMS / 2 / tests) * first._outcome.coverage / 1.96
    allowed = np.maximum(reach * error, tolerance)
    frame = pd.DataFrame(
        {"first": a, "second": b, "difference": b - a, "standard_error": error, "allowed": allowed},
        pd.Index(names, name="component"),
    )
    warnings = list(_weaknesses(first, second))
    excess = np.abs(b - a) / allowed
    if excess.max() > 1:
        worst = int(np.argmax(excess))
        warnings.insert(
            0,
            f"{names[worst]} differs by {100 * abs(b - a)[worst]:.2f} mol % between the delays. A "
            "component relaxes differently in the mixture, so its reference is not representative.",
        )
    delays = (first._inputs.delay, second._inputs.delay)
    return DelayCheck(bool(excess.max() <= 1), delays, frame, tuple(warnings))


def _weaknesses(first: ReferenceFit, second: ReferenceFit) -> Iterator[str]:
    one, other = first._inputs.delay, second._inputs.delay
    if not (one and other):
        yield "A mixture's delay is not known. The check means something only if the two differ."
    elif max(one, other) < 1.5 * min(one, other):
        yield "The delays differ by less than a factor of 1.5, so agreement proves little."
    elif first._outcome.regime == second._outcome.regime == RELAXED:
        yield "The mixture is fully relaxed at both delays, so agreement proves little."
    if first.warnings or second.warnings:
        yield "At least one of the two fits has warnings of its own."
