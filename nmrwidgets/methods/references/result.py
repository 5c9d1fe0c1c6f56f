"""The result of a mixture analysis using references."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.display import decimals_for
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.fitting.ranges import within
from nmrwidgets.methods.references.inputs import Inputs, prepare
from nmrwidgets.methods.references.outcome import Outcome, Share
from nmrwidgets.methods.references.pieces import Binned
from nmrwidgets.methods.references.reference import Reference
from nmrwidgets.methods.references.report import Report, percent
from nmrwidgets.methods.references.settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class ReferenceFit(Report):
    """What ``fit_references`` returns. Fractions run from 0 to 1, by name, in the order given."""

    _inputs: Inputs
    _outcome: Outcome

    def to_frame(self) -> pd.DataFrame:
        """Return the mole and weight fractions with their standard errors and 95 % intervals."""
        outcome, columns = self._outcome, dict[str, Array]()
        for shares, name, prefix in (
            (outcome.moles, "mole_fraction", ""),
            (outcome.weights, "weight_fraction", "weight_"),
        ):
            values, errors = np.array(
                [(share.value, share.error) for share in shares]
                or [(np.nan, np.nan)] * len(outcome.names)
            ).T
            columns |= {
                name: values,
                f"{prefix}standard_error": errors,
                f"{prefix}lower_95": np.maximum(values - outcome.coverage * errors, 0),
                f"{prefix}upper_95": np.minimum(values + outcome.coverage * errors, 1),
            }
        return pd.DataFrame(columns, pd.Index(outcome.names, name="component"))

    @property
    def mole_fractions(self) -> "pd.Series[float]":
        """Each component's share of the molecules."""
        return self.to_frame()["mole_fraction"]

    @property
    def standard_errors(self) -> "pd.Series[float]":
        """The standard errors of the mole fractions. ``notes`` says what they cover."""
        return self.to_frame()["standard_error"]

    @property
    def weight_fractions(self) -> "pd.Series[float]":
        """Each component's share of the components' mass. NaN without molar masses."""
        return self.to_frame()["weight_fraction"]

    @property
    def residual_regions(self) -> pd.DataFrame:
        """Where the residual is more than noise, and what it looks like. Empty if nowhere."""
        rows = [asdict(region) for region in self._outcome.regions]
        return pd.DataFrame(rows, columns=["high", "low", "position", "size", "kind"])

    @property
    def shift_tolerance(self) -> float | None:
        """The tolerance that was used, if any."""
        matching = self._outcome.matching
        return None if matching is None else matching.tolerance

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt the result."""
        return tuple(self._outcome.warnings)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the errors cover, and what was assumed."""
        return tuple(self._outcome.notes)

    @property
    def settings(self) -> dict[str, Any]:
        """The options of ``fit_references`` that give this result."""
        return self._inputs.settings.options()

    def spectra(self) -> pd.DataFrame:
        """Return the mixture, the fit, the residual and each contribution in the fitted range."""
        curves = curves_of(self)
        table = {"mixture": curves.mixture, "fit": curves.fit, "residual": curves.residual}
        for name, row in zip(self._outcome.names, curves.contributions, strict=True):
            table[f"{name} (reference)" if name in table else name] = row
        frame = pd.DataFrame(table, pd.Index(curves.x, name=self._inputs.mixture.unit))
        return frame.loc[curves.fitted]

    def _title(self) -> str:
        return f"Composition of {self._inputs.mixture_name}"

    def _table(self) -> list[list[str]]:
        outcome, frame = self._outcome, 100 * self.to_frame()
        rows = [["Component", "mol %", "95 % interval"] + ["weight %"] * bool(outcome.weights)]
        for place, (name, share) in enumerate(zip(outcome.names, outcome.moles, strict=True)):
            digits = decimals_for(100 * share.error, least=1, most=4)
            low, high = frame[["lower_95", "upper_95"]].to_numpy()[place]
            rows.append(
                [name, percent(share.value, share.error), f"{low:.{digits}f} to {high:.{digits}f}"]
                + [percent(item.value, item.error) for item in outcome.weights[place : place + 1]]
            )
        return rows

    def _notes(self) -> Sequence[str]:
        alignment, unit = self._outcome.alignment, self._inputs.mixture.unit
        if alignment is None:
            return self.notes
        pairs = zip(self._outcome.names, alignment.shifts, strict=True)
        shifts = ", ".join(f"{name} {shift:+.3g} {unit}" for name, shift in pairs)
        phases = f"Phases: {alignment.ph0:z.1f}° and {alignment.ph1:z.1f}°"
        phases = f"{phases} (pivot {alignment.pivot:.4g} {unit})."
        real = "The mixture is real-only, so no phase was fitted."
        return (
            *self.notes,
            phases if self._inputs.mixture.is_complex else real,
            f"Shifts: {shifts}.",
        )


@dataclass(frozen=True, eq=False)
class Curves:
    """A fit on all points that the spectra share. With a shift tolerance, those are bins."""

    x: Array
    mixture: Array
    contributions: Array
    offset: float
    fitted: Array

    @property
    def fit(self) -> Array:
        """The sum of the contributions and the offset."""
        return np.asarray(self.contributions.sum(axis=0) + self.offset)

    @property
    def residual(self) -> Array:
        """The mixture minus the fit."""
        return np.asarray(self.mixture - self.fit)


def curves_of(fit: ReferenceFit) -> Curves:
    """Return what to plot."""
    inputs, outcome = fit._inputs, fit._outcome
    if outcome.matching is None:
        index = inputs.shared(outcome.alignment)
        x, mixture = inputs.mixture.x[index], inputs.phased(outcome.alignment).real[index]
        rows = inputs.curves(outcome.alignment, index) * np.array(outcome.multipliers)[:, None]
    else:
        binned = Binned(inputs, outcome.alignment, outcome.matching.step)
        x, mixture, rows = binned.x, binned.mixture, binned.contributions(outcome.matching)
    return Curves(x, mixture, rows, outcome.offset, within(x, inputs.settings.ppm_range))


def quoted(outcome: Outcome, share: Share) -> str:
    """Return a percentage as it is quoted: "2.84 ± 0.05", or "< 0.10" if it is not detected."""
    reach = outcome.coverage * share.error
    if share.value > reach:
        return percent(share.value, share.error)
    digits = decimals_for(100 * share.error, least=1, most=4)
    limit = math.ceil(min(share.value + reach, 1) * 10 ** (digits + 2)) / 10**digits
    return f"< {limit:.{digits}f}"


def from_record(
    mixture: Spectrum,
    references: Iterable[Reference],
    options: Mapping[str, Any],
    record: Mapping[str, Any],
) -> ReferenceFit:
    """Rebuild a stored result. Nothing is fitted again, so it has the saved numbers."""
    inputs = prepare(mixture, references, Settings(**options))
    return ReferenceFit(inputs, Outcome.from_record(record))
