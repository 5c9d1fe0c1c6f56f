"""The cross-polarisation curves of a table of areas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.references.cp import CPCurve, fit_cp_curve
from nmrwidgets.methods.references.report import Report


@dataclass(frozen=True, eq=False, repr=False)
class CPTable(Report):
    """The curves of one table, with their factors once a contact time is given."""

    curves: dict[str, CPCurve]
    contact_time: float | None
    note: str

    @cached_property
    def factors(self) -> dict[str, float]:
        """Each curve's correction factor against the first."""
        if self.contact_time is None:
            return {}
        first, time = next(iter(self.curves.values())), self.contact_time
        return {name: first.correction_factor(curve, time) for name, curve in self.curves.items()}

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt a curve."""
        return tuple(f"{name}: {w}" for name, curve in self.curves.items() for w in curve.warnings)

    def to_frame(self) -> pd.DataFrame:
        """Return a line for each component."""
        rows = [
            {"t_cp": curve.t_cp, "t1rho": curve.t1rho, "m0": curve.m0, "rms": curve.rms}
            | curve.to_frame()["standard_error"].add_suffix("_error").to_dict()
            | {"factor": self.factors.get(name)}
            for name, curve in self.curves.items()
        ]
        return pd.DataFrame(rows, pd.Index(list(self.curves), name="component"))

    def _title(self) -> str:
        return "CP curves"

    def _table(self) -> list[list[str]]:
        return [["Component", "T_CP", "T1ρ", "M0", "F"]] + [
            [name, *curve._table()[1], f"{self.factors[name]:.3f}" if self.factors else ""]
            for name, curve in self.curves.items()
        ]

    def _notes(self) -> Sequence[str]:
        return ("Times are in the table's unit.", self.note)


def fit_cp_table(table: Mapping[str, Any], nucleus: str) -> dict[str, CPCurve]:
    """Fit each column of areas, leaving out its empty cells."""
    curves = {}
    for name, areas in table["areas"].items():
        pairs = np.array([table["contact_times"], areas], float)
        try:
            curves[name] = fit_cp_curve(*pairs[:, np.isfinite(pairs[1])], nucleus=nucleus)
        except InputError as error:
            raise InputError(str(error).replace("The CP curve", name)) from None
    return curves
