"""Mixture analysis using references, behind the interface that all methods share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from nmrwidgets.analyses.method import Data, Difference, Method, Quantity, Record, Statement, Table
from nmrwidgets.analyses.references import checks, state
from nmrwidgets.analyses.script import Script
from nmrwidgets.core.arrays import finite_number
from nmrwidgets.core.errors import InputError
from nmrwidgets.examples.marking import labelled
from nmrwidgets.fitting.progress import Progress
from nmrwidgets.methods.references import study
from nmrwidgets.methods.references.reference import NUMBERS, Reference, checked
from nmrwidgets.methods.references.result import ReferenceFit, curves_of, quoted
from nmrwidgets.methods.references.study import MIXTURE, REFERENCE, spectra_in
from nmrwidgets.methods.references.weighting import weigh
from nmrwidgets.records.charts import FIT, INK, Chart, Mark, spectrum_chart
from nmrwidgets.records.history import Row


def statement_of(fit: ReferenceFit, name: str) -> Statement:
    """Return one mixture's composition."""
    outcome = fit._outcome
    figures = {
        component: f"{quoted(outcome, share)} mol %"
        for component, share in zip(outcome.names, outcome.moles, strict=True)
    }
    where = f"In {labelled(replace(fit._inputs.mixture, name=name), name)}."
    advice = ('use shift_tolerance="auto"', "set the shift tolerance to auto")
    warnings = [text.replace(*advice) for text in fit.warnings]
    return Statement(figures, " ".join([where, *fit._notes()]), warnings)


def _named(row: Row, result: Any) -> list[tuple[str, ReferenceFit]]:
    names = (mixture["name"] for mixture in row.settings["mixtures"])
    return list(zip(names, study.each(result), strict=True))


class _References(Method):
    name = study.METHOD
    title = "Mixture analysis using references"
    citation = (
        "D. Stueber and Z. E. X. Dance, “Component Quantification in Solids with the Mixture "
        "Analysis Using References Method”, Anal. Chem. 2020."
    )
    sample_role = MIXTURE

    def compute(self, row: Row, progress: Progress) -> Any:
        return study.compute(row.inputs, row.settings, progress)

    def record(self, row: Row, result: Any) -> tuple[Record, str]:
        return study.record_of(result), study.summary_of(result)

    def revive(self, row: Row, record: Record) -> Any:
        return study.revive(row.inputs, row.settings, record)

    def columns(self, record: Record) -> Mapping[str, Any]:
        return study.columns_of(record)

    def quantities(self, row: Row, result: Any) -> list[Quantity]:
        found = []
        for sample, fit in _named(row, result):
            numbers = fit.to_frame().to_numpy()
            kinds = ["mole fraction", "weight fraction"][: 1 + bool(fit._outcome.weights)]
            for place, kind in enumerate(kinds):
                part = numbers[:, 4 * place : 4 * place + 4].tolist()
                lines = zip(fit._outcome.names, part, strict=True)
                found += [Quantity(sample, kind, name, *line) for name, line in lines]
        return found

    def details(self, row: Row, result: Any) -> list[Quantity]:
        found = []
        for sample, fit in _named(row, result):
            outcome = fit._outcome
            parts = zip(outcome.names, outcome.multipliers, outcome.moles, strict=True)
            for name, multiplier, share in parts:
                error = abs(multiplier * share.error / share.value) if share.value else np.inf
                found.append(Quantity(sample, "multiplier", name, multiplier, error))
        return found

    def recheck(self, row: Row, result: Any) -> list[Difference] | None:
        return checks.recheck(checks.Scene(row, () if result is None else study.each(result)))

    def statements(self, row: Row, result: Any) -> list[Statement]:
        return [statement_of(fit, name) for name, fit in _named(row, result)]

    def tables(self, row: Row, result: Any) -> list[Table]:
        tables = [(name, fit._table()) for name, fit in _named(row, result)]
        return [Table(f"Composition of {name}", rows[0], rows[1:]) for name, rows in tables]

    def charts(self, row: Row, result: Any) -> list[Chart]:
        found, bands = [], row.settings["ppm_range"]
        for name, fit in _named(row, result):
            curves = curves_of(fit)
            parts = zip(fit._outcome.names, curves.contributions, strict=True)
            marks = [
                Mark("mixture", curves.x, curves.mixture, colour=INK),
                Mark("fit", curves.x, curves.fit, colour=FIT),
            ]
            floor, gap = min(curves.mixture.min(), 0.0), 0.05 * np.ptp(curves.mixture)
            for component, curve in parts:
                floor -= curve.max() + gap
                marks.append(Mark(component, curves.x, curve + floor))
            residual = Mark("", curves.x, np.where(curves.fitted, curves.residual, np.nan))
            title = f"{name}, its fit{' on the shaded ranges' * bool(bands)} and the components"
            unit = fit._inputs.mixture.unit
            found.append(spectrum_chart(title, marks, unit, residual=residual, bands=bands))
        return found

    def write_script(self, row: Row, result: Any, script: Script) -> None:
        script.assign("pure", script.every(REFERENCE, spread=True))
        references = [
            script.call("nw.Reference", f"pure[{place}]", **_stated(entry))
            for place, entry in enumerate(row.settings["references"])
        ]
        script.assign("references", script.listed(references))
        options = script.changed(study.options_of(row.settings), study.options_of({}))
        delays = [entry.get("delay") for entry in row.settings["mixtures"]]
        if len(delays) == 1:
            script.assign("mixture", script.one(MIXTURE, spread=True))
            options |= script.changed({"delay": delays[0]}, {"delay": None})
            script.assign(
                "result", script.call("nw.fit_references", "mixture", "references", **options)
            )
            return
        script.assign("mixtures", script.every(MIXTURE, spread=True))
        script.assign("delays", script.literal(delays))
        call = script.call("nw.fit_references", "mixture", "references", "delay=delay", **options)
        script.assign(
            "result", script.listed([call], "for mixture, delay in zip(mixtures, delays)")
        )
        script.ending = 'print(*result, sep="\\n\\n")'

    def routine(self, row: Row, result: Any) -> tuple[Row, list[str]]:
        spectra = spectra_in(row.inputs, REFERENCE)
        if len(spectra) < 2:
            raise InputError("Load two or more references first.")
        pairs = zip(spectra, row.settings["references"], strict=True)
        weigh(checked([Reference(pure, **_stated(entry)) for pure, entry in pairs]), None)
        delay, stated = _typed_delay(row)
        if delay is None:
            return row, []
        which = "no delay" if stated is None else f"no delay, or {stated:g} s,"
        return row, [f"A sample whose file states {which} is taken to have one of {delay:g} s."]

    def with_sample(self, row: Row, sample: Data) -> Row:
        inputs = ((sample, MIXTURE), *(item for item in row.inputs if item[1] == REFERENCE))
        delay, stated = _typed_delay(row)
        mixture = {
            "name": None,
            "delay": delay if sample.acquisition.recycle_delay in (None, stated) else None,
            "prepared_percent": [None] * len(row.settings["references"]),
        }
        mixtures = state.prefilled([mixture], inputs, MIXTURE)
        settings = {**row.settings, "mixtures": mixtures, "checks": state.CHECKS}
        return replace(row, inputs=inputs, settings=settings)


def _stated(entry: Mapping[str, Any]) -> dict[str, Any]:
    return {key: entry[key] for key in ("name", *NUMBERS) if entry.get(key) is not None}


def _typed_delay(row: Row) -> tuple[float | None, float | None]:
    """Return any delay that was entered for the mixtures, and the one that their files state."""
    entries: Sequence[Mapping[str, Any]] = row.settings["mixtures"]
    pairs = {
        (entry.get("delay"), spectrum.acquisition.recycle_delay)
        for entry, spectrum in zip(entries, spectra_in(row.inputs, MIXTURE), strict=True)
    }
    typed = {pair for pair in pairs if pair[0] not in (None, pair[1])}
    if len(typed) > 1:
        raise InputError(
            "Different delays were entered for the mixtures, so that of a further sample is "
            "unclear. Keep the mixtures of one delay."
        )
    if not typed:
        return None, None
    delay, stated = typed.pop()
    return finite_number(delay, "The mixture's delay"), stated


METHOD = _References()
