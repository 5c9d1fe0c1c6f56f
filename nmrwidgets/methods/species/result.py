"""The result of a count."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nmrwidgets.core.display import html_report, text_report
from nmrwidgets.methods.species import classical, rule
from nmrwidgets.methods.species.inputs import Inputs
from nmrwidgets.methods.species.lhfer import principal_axes
from nmrwidgets.methods.species.outcome import Outcome
from nmrwidgets.methods.species.settings import MOST_SPECIES, Settings

METHOD, SERIES = "species", "series"
UNIT, D_UNIT = 1e-10, "10⁻¹⁰ m²/s"
Table = tuple[tuple[str, ...], list[tuple[str, ...]]]


@dataclass(frozen=True, eq=False, repr=False)
class SpeciesCount:
    """What ``count_species`` returns."""

    _inputs: Inputs
    _settings: Settings
    _outcome: Outcome

    @property
    def count(self) -> int | None:
        """The recommended number of species, or None if there are too few steps to tell."""
        return self._outcome.count

    @property
    def plausible(self) -> tuple[int, int] | None:
        """The least and the most species that the data allow, by stricter and laxer demands."""
        return self._outcome.plausible

    @property
    def basis(self) -> str:
        """What ``count`` rests on: "decays", "lhfer", "no signal" or "too few steps"."""
        return self._outcome.basis

    @property
    def lhfer(self) -> "np.ndarray[Any, np.dtype[np.float64]]":
        """Each eigenvector's ratio of low- to high-frequency amplitude, the first first."""
        return np.array(self._outcome.lhfer)

    @property
    def lhfer_count(self) -> int:
        """The published count: how many of ``lhfer`` are above the threshold."""
        return self._outcome.lhfer_count

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt the result."""
        return self._outcome.warnings

    @property
    def notes(self) -> tuple[str, ...]:
        """Why this count, where b comes from, and what the errors cover."""
        said = self.basis == "too few steps"
        return self._outcome.notes if said else (self._outcome.reason, *self._outcome.notes)

    @property
    def settings(self) -> dict[str, Any]:
        """The options that give this result."""
        return {key: value for key, value in self._settings.options().items() if key != "count"}

    @property
    def evidence(self) -> pd.DataFrame:
        """For each number of decays fitted: the residual, its fall, and the distinct species."""
        trials = self._outcome.trials
        return pd.DataFrame(
            [(trial.misfit, trial.fall, trial.species) for trial in trials],
            pd.RangeIndex(1, len(trials) + 1, name="decays"),
            ["residual", "fall", "species"],
        )

    @property
    def peaks(self) -> pd.DataFrame:
        """Each peak's own diffusion coefficient in m²/s. Empty without b values."""
        rows = [
            (peak.position, peak.high, peak.low, peak.coefficient, peak.error, peak.remark)
            for peak in self._outcome.peaks
        ]
        columns = ["position", "high", "low", "D", "standard_error", "remark"]
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="peak"), columns)

    def to_frame(self) -> pd.DataFrame:
        """Return ``components``."""
        return self.components

    @property
    def components(self) -> pd.DataFrame:
        """Each eigenvector's share of the variance, its LHFER, and its share in decays."""
        outcome = self._outcome
        columns = {
            "variance": outcome.eigenvalues,
            "lhfer": outcome.lhfer,
            "above_threshold": self.lhfer > self._settings.threshold,
            "in_decays": outcome.decay_shares or np.nan,
        }
        return pd.DataFrame(columns, pd.RangeIndex(1, len(outcome.lhfer) + 1, name="eigenvector"))

    def eigenvectors(self) -> pd.DataFrame:
        """Return one column per eigenvector and one row per step, in order of rising b."""
        vectors = principal_axes(self._inputs.y)[1]
        columns = pd.RangeIndex(1, len(vectors) + 1, name="eigenvector")
        return pd.DataFrame(vectors.T, pd.Index(self._inputs.numbers, name="step"), columns)

    def scores(self) -> pd.DataFrame:
        """Return the principal components: one column per eigenvector and one row per point."""
        inputs, vectors = self._inputs, self.eigenvectors()
        scores = inputs.y.T @ vectors.to_numpy()
        axis = pd.Index(inputs.x, name=inputs.series.unit)
        return pd.DataFrame(inputs.scale * (scores - scores.mean(axis=0)), axis, vectors.columns)

    def compare(self) -> "pd.Series[int]":
        """Return the count by each method. RESO, OPALS, NPFPCA and MS are not implemented."""
        y, values = self._inputs.y, np.array(self._outcome.eigenvalues)
        counts: dict[str, Any] = {"recommended": self.count, "LHFER": self.lhfer_count}
        counts |= dict.fromkeys(["IND", "F-test", "DRAUG"])
        if self.count is not None and values.any():
            counts["IND"] = classical.indicator(values, max(y.shape))
            counts["F-test"] = classical.f_test(values, max(y.shape))
            counts["DRAUG"] = classical.draug(y - y.mean(axis=1, keepdims=True))
        return pd.Series(counts, dtype="Int64", name="count").rename_axis("method")

    def _tables(self) -> list[Table]:
        return [evidence_table(self)] if self._outcome.trials else [lhfer_table(self)]

    def __repr__(self) -> str:
        return text_report(_title(self), self._tables(), self.notes, self.warnings)

    def _repr_html_(self) -> str:
        return html_report(_title(self), self._tables(), self.notes, self.warnings)


def evidence_table(result: SpeciesCount) -> Table:
    """Return the global fits as people read them."""
    inputs, rows = result._inputs, list[tuple[str, ...]]()
    factor = 1 / (inputs.b.max() * UNIT) if inputs.b is not None and inputs.absolute else 1.0
    for trial in result._outcome.trials:
        decays, verdict = len(trial.rates), "no improvement"
        if trial.fall >= rule.USUAL.fall:
            verdict = "better" + f", but only {trial.species} distinct" * (trial.species < decays)
        elif trial.fall >= rule.LENIENT.fall:
            verdict = "too slight an improvement"
        rates = ", ".join(f"{rate * factor:.3g}" for rate in trial.rates)
        fall = f"{trial.fall:z,.{0 if trial.fall > 100 else 2}f}"
        rows.append((str(decays), rates, f"{trial.misfit:.2f}", fall, verdict))
    heading = f"Trial D ({D_UNIT})" if inputs.absolute else "D × largest b"
    needed = f"Fall in misfit (needs {rule.USUAL.fall:g})"
    return ("Decays", heading, "Residual / expected", needed, "Verdict"), rows


def lhfer_table(result: SpeciesCount) -> Table:
    """Return the leading eigenvectors, and any later ones above the threshold."""
    frame = result.components
    rows: list[tuple[str, ...]] = [
        (str(number), f"{100 * variance:.3g} %", f"{ratio:.2f}", "counts" if above else "")
        for number, variance, ratio, above, _ in frame.itertuples()
        if above or number <= MOST_SPECIES
    ]
    return ("Eigenvector", "Variance", "LHFER", "Verdict"), rows


def comparison_table(result: SpeciesCount) -> Table:
    """Return the counts of all methods as people read them."""
    counts = result.compare()
    rows: list[tuple[str, ...]] = [
        (str(method), "cannot tell" if pd.isna(count) else str(count))
        for method, count in counts.items()
    ]
    return ("Method", "Count"), [*rows, ("RESO, OPALS, NPFPCA, MS", "not implemented")]


def count_in_words(outcome: Outcome) -> str:
    """Return "3 species (plausible: 3 to 4)", or the like."""
    if outcome.plausible is None:
        return "cannot tell"
    low, high = outcome.plausible
    by = " by LHFER" if outcome.basis == "lhfer" else ""
    return f"{outcome.count} species{by}" + (f" (plausible: {low} to {high})" if low < high else "")


def _title(result: SpeciesCount) -> str:
    words = count_in_words(result._outcome)
    published = f"; LHFER counts {result.lhfer_count}" if result.basis == "decays" else ""
    return f"{result._inputs.name}: {words}{published}"
