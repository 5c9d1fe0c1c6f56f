"""A composition from the areas in a CP spectrum, corrected by each component's CP curve."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nmrwidgets.core.arrays import Array, finite_array
from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.references.cp import CPCurve, efficiency
from nmrwidgets.methods.references.report import Report, percent
from nmrwidgets.methods.references.result import ReferenceFit
from nmrwidgets.methods.references.shares import shares_of
from nmrwidgets.methods.references.weighting import SHORT_DELAY, area_of


@dataclass(frozen=True, eq=False, repr=False)
class CPComposition(Report):
    """What ``correct_cp`` returns."""

    _frame: pd.DataFrame
    _warnings: tuple[str, ...]
    _covered: str

    def to_frame(self) -> pd.DataFrame:
        """Return the factors, and the mole fractions before and after the correction."""
        return self._frame.copy()

    @property
    def mole_fractions(self) -> "pd.Series[float]":
        """The corrected composition."""
        return self.to_frame()["mole_fraction"]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt the result."""
        return self._warnings

    def _title(self) -> str:
        return "Composition from areas, corrected for CP dynamics"

    def _table(self) -> list[list[str]]:
        return [["Component", "F", "uncorrected", "mol %"]] + [
            [str(name), f"{factor:.3f}", f"{100 * before:.1f}", percent(after, error)]
            for name, factor, before, after, error in self._frame.itertuples()
        ]

    def _notes(self) -> tuple[str, ...]:
        first = self._frame.index[0]
        return (f"F is that of {first} to each. ± one standard error, from {self._covered}.",)


def correct_cp(
    areas: Any,
    curves: Mapping[str, CPCurve],
    *,
    contact_time: float,
    nuclei: Mapping[str, float] | None = None,
) -> CPComposition:
    """Turn the components' areas in a fully relaxed CP spectrum into mole fractions.

    Args:
        areas: By name; or the result of ``fit_templates``, or of ``fit_references``, whose
            areas are taken to full relaxation if every T1 is known.
        curves: Each component's CP curve, by the same names.
        contact_time: That of the mixture's spectrum, in the curves' unit.
        nuclei: Nuclei per molecule behind each area. By default the references' own, and
            otherwise the same for all, as for forms of one compound.
    """
    names, signal, errors, warnings = _areas(areas)
    if nuclei is None and isinstance(areas, ReferenceFit):
        stated = {item.name: item.nuclei for item in areas._inputs.references if item.nuclei}
        nuclei = stated or None
        if not stated and len({item.molar_mass for item in areas._inputs.references}) > 1:
            warnings.append("The numbers of nuclei are missing, and are taken to be equal.")
    for what, given in (("CP curve", curves), ("number of nuclei", nuclei)):
        if given is not None and (lacking := [name for name in names if name not in given]):
            raise InputError(f"The {what} of {lacking[0]} is missing.")
    counts = finite_array([nuclei[n] if nuclei else 1 for n in names], "CP correction", "nuclei")
    if counts.min() <= 0 or signal.min() < 0 or not signal.sum():
        raise InputError("Areas cannot be negative, and numbers of nuclei must be positive.")
    transfer, doubt = np.array([efficiency(curves[name], contact_time) for name in names]).T
    per_area = 1 / (counts * transfer)
    # The errors of shares that sum to 1 are anticorrelated: each is paid for by the others.
    moves = (np.eye(len(names)) - signal[:, None] / signal.sum()) * errors
    covariance = moves @ moves.T * len(names) / max(len(names) - 1, 1)
    covariance = covariance * np.outer(per_area, per_area) + np.diag(
        (signal * per_area * doubt) ** 2
    )
    fractions, standard = shares_of(signal * per_area, covariance)
    frame = pd.DataFrame(
        {
            "factor": transfer / transfer[0],
            "uncorrected": signal / counts / (signal / counts).sum(),
            "mole_fraction": fractions,
            "standard_error": standard,
        },
        pd.Index(names, name="component"),
    )
    warnings += [f"{name}: {text}" for name in names for text in curves[name].warnings]
    covered = "the curves and the fit" if errors.any() else "the curves alone"
    return CPComposition(frame, tuple(warnings), covered)


def _areas(given: Any) -> tuple[list[str], Array, Array, list[str]]:
    """Return the names, areas, their errors, and what is doubtful about them."""
    warnings = ["The fit that gave the areas has warnings."] * bool(getattr(given, "warnings", ()))
    if isinstance(given, ReferenceFit):
        outcome = given._outcome
        whole = np.array([area_of(item.spectrum) for item in given._inputs.references])
        signal = whole * outcome.multipliers
        delay, t1 = given._inputs.delay, [item.t1 for item in given._inputs.references]
        if delay and all(t1):
            signal /= -np.expm1(-delay / np.array(t1))
        elif outcome.regime == SHORT_DELAY:
            warnings.append("The mixture is not fully relaxed, and some T1 values are missing.")
        signal /= signal.sum()
        # A share's error goes with p (1 - p), whichever way the components are weighted.
        moles, errors = np.array([(it.value, it.repeat_error) for it in outcome.moles]).T
        scale = (signal * (1 - signal) + 1e-9) / (moles * (1 - moles) + 1e-9)
        return list(outcome.names), signal, errors * np.abs(scale), warnings
    if hasattr(given, "fractions"):
        errors = np.nan_to_num(given.standard_errors.to_numpy())
        return list(given.fractions.index), given.fractions.to_numpy(), errors, warnings
    if not isinstance(given, Mapping | pd.Series):
        raise InputError("Give the areas by name, or as the result of a fit.")
    named = dict(given.items())
    signal = finite_array(list(named.values()), "CP correction", "areas")
    return list(map(str, named)), signal, np.zeros(len(signal)), warnings
