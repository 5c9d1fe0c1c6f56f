"""Counting species, as rows of a history."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from nmrwidgets.analyses.method import Data, Method, Quantity, Record, Statement, Table, known
from nmrwidgets.analyses.script import Script
from nmrwidgets.core.display import with_error
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.examples.marking import labelled
from nmrwidgets.fitting.progress import Progress
from nmrwidgets.methods.species import result as counts
from nmrwidgets.methods.species import separation
from nmrwidgets.methods.species.curves import peak_decays, with_gaps
from nmrwidgets.methods.species.result import D_UNIT, SERIES, UNIT, SpeciesCount
from nmrwidgets.methods.species.separate import analyse, from_record
from nmrwidgets.methods.species.separation import SpeciesSeparation
from nmrwidgets.methods.species.settings import Settings
from nmrwidgets.records.charts import COLOURS, FIT, INK, Chart, Mark, spectrum_chart
from nmrwidgets.records.history import Row

_MOST_BARS = 16


def series_of(row: Row) -> SpectrumSeries:
    """Return the series that is counted."""
    if not row.inputs or not isinstance(series := row.inputs[0][0], SpectrumSeries):
        raise InputError("Load a diffusion series first.")
    return series


def reasons(result: SpeciesCount) -> counts.Table:
    """Return the table that the count rests on."""
    return counts.evidence_table(result) if result.basis == "decays" else counts.lhfer_table(result)


class _Species(Method):
    name = counts.METHOD
    title = "Species in a diffusion experiment"
    citation = (
        "W. Wang, L. Shao, B. Yuan, X. Zhang and M. Liu, “Determining the number of chemical "
        "species in nuclear magnetic resonance data matrix by taking advantage of collinearity and "
        "noise”, Anal. Chim. Acta 2018."
    )
    sample_role = SERIES
    takes_series = True

    def compute(self, row: Row, progress: Progress) -> SpeciesCount:
        return analyse(series_of(row), Settings(**row.settings), progress)

    def record(self, row: Row, result: SpeciesCount) -> tuple[Record, str]:
        return separation.record_of(result), separation.summary_of(result)

    def revive(self, row: Row, record: Record) -> SpeciesCount:
        return from_record(series_of(row), row.settings, record)

    def columns(self, record: Record) -> Mapping[str, Any]:
        return separation.columns_of(record)

    def quantities(self, row: Row, result: SpeciesCount) -> list[Quantity]:
        sample, outcome = result._inputs.name, result._outcome
        found = [Quantity(sample, "count", "", known(result.count))]
        freedom = max(len(result._inputs.y) - 1, 1)  # the jackknife leaves out one step at a time
        pairs = zip(outcome.coefficients, outcome.errors, strict=True)
        for number, (value, error) in enumerate(pairs, 1):
            half = error * float(special.stdtrit(freedom, 0.975))
            numbers = (value, error, max(value - half, 0.0), value + half)
            found.append(Quantity(sample, "D", f"species {number}", *numbers, unit="m²/s"))
        return found

    def details(self, row: Row, result: SpeciesCount) -> list[Quantity]:
        sample, outcome = result._inputs.name, result._outcome
        least, most = result.plausible or (None, None)
        counted = {"least count": least, "most count": most, "LHFER count": result.lhfer_count}
        return [
            *(Quantity(sample, name, "", known(count)) for name, count in counted.items()),
            # Past the count, eigenvectors can be rounding noise, which no two machines share.
            *(
                Quantity(sample, "LHFER", f"eigenvector {number}", ratio)
                for number, ratio in enumerate(outcome.lhfer[: result.count or 0], 1)
            ),
            *(
                Quantity(sample, "D", f"peak {number}", peak.coefficient, peak.error)
                for number, peak in enumerate(outcome.peaks, 1)
            ),
        ]

    def statements(self, row: Row, result: SpeciesCount) -> list[Statement]:
        label = "species by LHFER" if result.basis == "lhfer" else "species"
        figures = {"": "Cannot tell"} if result.count is None else {label: str(result.count)}
        values, errors = result._outcome.coefficients, result._outcome.errors
        for number, (value, error) in enumerate(zip(values, errors, strict=True)):
            unit = f" ({D_UNIT})" * (number == len(values) - 1)
            figures[f"D{'₁₂₃₄₅₆'[number]}{unit}"] = with_error(
                value / UNIT, error / UNIT, least=2, most=8
            )
        where = f"In {labelled(result._inputs.series, result._inputs.name)}."
        return [Statement(figures, " ".join([where, *result.notes]), result.warnings)]

    def tables(self, row: Row, result: SpeciesCount) -> list[Table]:
        found = {
            "Species": separation.species_table(result),
            f"Why {counts.count_in_words(result._outcome)}": reasons(result),
            "Peaks": separation.peak_table(result),
        }
        return [Table(title, *table) for title, table in found.items() if table[1]]

    def charts(self, row: Row, result: SpeciesCount) -> list[Chart]:
        inputs, ratios = result._inputs, result.lhfer[:_MOST_BARS]
        x, rows = with_gaps(inputs.x, inputs.scale * inputs.y[:: -(-len(inputs.y) // 8)])
        unit, steps = inputs.series.unit, [Mark("", x, y, colour=INK) for y in rows]
        found = [spectrum_chart(f"{inputs.name}: {len(rows)} of the steps", steps, unit)]
        if isinstance(result, SpeciesSeparation):
            found = [*_separated(result), *found]
        threshold = [result.settings["threshold"]] * 2
        marks = [
            Mark("LHFER", np.arange(len(ratios)), ratios, kind="bars"),
            Mark("threshold", [-1, len(ratios)], threshold, kind="dashed", colour=FIT),
        ]
        numbers = [str(number + 1) for number in range(len(ratios))]
        title = f"LHFER counts {result.lhfer_count}"
        return [*found, Chart(title, marks, x="Eigenvector", y="LHFER", categories=numbers)]

    def write_script(self, row: Row, result: SpeciesCount, script: Script) -> None:
        script.assign("series", script.one(SERIES))
        verb = "separate" if isinstance(result, SpeciesSeparation) else "count"
        options = script.changed(result.settings, Settings().options())
        script.assign("result", script.call(f"nw.{verb}_species", "series", **options))

    def routine(self, row: Row, result: SpeciesCount | None) -> tuple[Row, list[str]]:
        settings, notes = Settings(**row.settings), []
        if settings.b_values or settings.timing:
            what = "b values" if settings.b_values else "gradient timing"
            notes.append(f"Every series is taken to have the {what} entered here.")
        if settings.exclude_steps:
            steps = ", ".join(map(str, settings.exclude_steps))
            notes.append(f"Left out of every series: step {steps}.")
        if settings.count:
            notes.append(f"Every series is separated into {settings.count}, whatever its count.")
        return row, notes

    def with_sample(self, row: Row, sample: Data) -> Row:
        steps = getattr(sample, "steps", None)
        typed = row.settings["b_values"] and row.inputs and steps is not None
        if typed and not np.array_equal(np.asarray(series_of(row).steps), np.asarray(steps)):
            raise InputError(
                f"{sample.name}: its steps differ from those that the b values were entered for."
            )
        return replace(row, inputs=((sample, SERIES),))


def _separated(result: SpeciesSeparation) -> list[Chart]:
    inputs, spectra, decays = result._inputs, result.spectra(), []
    x, rows = with_gaps(inputs.x, spectra.to_numpy().T)
    floors = np.cumsum([0, *(1.05 * np.nanmax(np.abs(y)) for y in rows[:0:-1])])[::-1]
    stacked = [
        Mark(str(name), x, y + floor) for name, y, floor in zip(spectra, rows, floors, strict=True)
    ]
    for decay in peak_decays(result) if result._outcome.peaks else ():
        name = f"{decay.position:.3f} {inputs.series.unit}"
        colour = COLOURS[decay.species or 0]
        b = np.asarray(inputs.b) / 1e9
        decays.append(Mark(name, b, decay.measured, kind="points", colour=colour))
        decays.append(Mark(name, decay.b / 1e9, decay.fitted, colour=colour))
    title = "Each species' purest peak, with the global fit"
    return [
        spectrum_chart("The separated spectra, displaced", stacked, inputs.series.unit),
        *([Chart(title, decays, x="b (10⁹ s/m²)", y="Share of the signal")] if decays else []),
    ]


METHOD = _Species()
