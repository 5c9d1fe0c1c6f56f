"""Template deconvolution, as rows of a history."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from nmrwidgets.analyses.method import Data, Method, Quantity, Record, Statement, Table, known
from nmrwidgets.analyses.script import Script
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.examples.marking import labelled
from nmrwidgets.fitting.progress import Progress
from nmrwidgets.methods.templates import result as results
from nmrwidgets.methods.templates.doubts import NOTHING_SEEN
from nmrwidgets.methods.templates.fit import fit_templates
from nmrwidgets.methods.templates.result import TemplateFit
from nmrwidgets.methods.templates.roles import MIXTURE, TEMPLATE
from nmrwidgets.methods.templates.settings import Settings
from nmrwidgets.records.charts import FIT, INK, Chart, Mark, spectrum_chart
from nmrwidgets.records.history import Inputs, Row


def having(inputs: Inputs, role: str) -> list[Spectrum]:
    """Return the spectra in a role."""
    return [data for data, given in inputs if given == role and isinstance(data, Spectrum)]


def cast(inputs: Inputs) -> tuple[Spectrum, list[Spectrum]]:
    """Return the mixture and the templates, or say what is still missing."""
    if missing := lacking(inputs):
        raise InputError(missing)
    return having(inputs, MIXTURE)[0], having(inputs, TEMPLATE)


def lacking(inputs: Inputs) -> str:
    """Say what has to be loaded before a fit, if anything."""
    templates = len(having(inputs, TEMPLATE))
    needs = [
        *([] if having(inputs, MIXTURE) else ["the mixture"]),
        *(["at least two templates"], ["a second template"], [])[min(templates, 2)],
    ]
    return f"Load {' and '.join(needs)}, or change a role in the list." if needs else ""


class _Templates(Method):
    name = results.METHOD
    title = "Solid forms by template deconvolution"
    citation = (
        "P. Prostko, J. Pikkemaat, P. Selter, M. Lukaschek, R. Wechselberger, T. Khamiakova and "
        "D. Valkenborg, “R Shiny App for the Automated Deconvolution of NMR Spectra to Quantify "
        "the Solid-State Forms of Pharmaceutical Mixtures”, Metabolites 2022, 12, 1248. "
        "doi:10.3390/metabo12121248"
    )
    sample_role = MIXTURE

    def compute(self, row: Row, progress: Progress) -> TemplateFit:
        return fit_templates(*cast(row.inputs), **row.settings, progress=progress)

    def record(self, row: Row, result: TemplateFit) -> tuple[Record, str]:
        return results.record_of(result), results.summary_of(result)

    def revive(self, row: Row, record: Record) -> TemplateFit:
        return results.from_record(*cast(row.inputs), row.settings, record)

    def columns(self, record: Record) -> Mapping[str, Any]:
        return results.columns_of(record)

    def quantities(self, row: Row, result: TemplateFit) -> list[Quantity]:
        sample = result._inputs.mixture_name
        return [Quantity(sample, "fraction", *line) for line in result.to_frame().itertuples()]

    def details(self, row: Row, result: TemplateFit) -> list[Quantity]:
        sample, others = result._inputs.mixture_name, slice(len(result._inputs.names), None)
        return [
            *(
                Quantity(sample, item.name, "", item.value, known(item.error))
                for item in result._outcome.estimates[others]
            ),
            Quantity(sample, "pivot", "", result.pivot),
            Quantity(sample, "loss", "", result.loss),
        ]

    def statements(self, row: Row, result: TemplateFit) -> list[Statement]:
        where = f"In {labelled(cast(row.inputs)[0], 'the mixture')}."
        caption = " ".join([where, *result.notes])
        return [Statement(results.percentages(result), caption, result.warnings)]

    def tables(self, row: Row, result: TemplateFit) -> list[Table]:
        return [Table(results.title_of(result), results.HEADER, results.table_rows(result))]

    def charts(self, row: Row, result: TemplateFit) -> list[Chart]:
        curves, inputs = results.fitted_curves(result, whole_axis=True), result._inputs
        parts = zip(inputs.names, curves.templates, strict=True)
        marks = [
            Mark("mixture", curves.x, curves.mixture, colour=INK),
            *(Mark(name, curves.x, curve) for name, curve in parts),
            Mark("fit", curves.x, curves.fit, colour=FIT),
        ]
        bands = row.settings["ppm_range"]
        title = f"{inputs.mixture_name} and its fit" + ", on the shaded ranges" * bool(bands)
        residual = Mark("", curves.x, curves.residual)
        return [spectrum_chart(title, marks, inputs.unit, residual=residual, bands=bands)]

    def write_script(self, row: Row, result: TemplateFit, script: Script) -> None:
        script.assign("mixture", script.one(MIXTURE))
        script.assign("templates", script.every(TEMPLATE))
        options = script.changed(row.settings, Settings().options())
        script.assign("result", script.call("nw.fit_templates", "mixture", "templates", **options))

    def routine(self, row: Row, result: TemplateFit | None) -> tuple[Row, list[str]]:
        if len(having(row.inputs, TEMPLATE)) < 2:
            raise InputError("Load at least two templates first.")
        settings = Settings(**row.settings)
        if settings.mode == "fixed":
            raise InputError(
                "These settings fit nothing, so every sample would get the same fractions. "
                "Choose a mode that fits them."
            )
        notes = []
        if settings.mode == "proportions":
            notes.append("Only the proportions are fitted: all samples get one phase and shift.")
        if settings.fixed:
            notes.append(f"Held for every sample: {', '.join(settings.fixed)}.")
        return row, notes

    def with_sample(self, row: Row, sample: Data) -> Row:
        templates = (item for item in row.inputs if item[1] == TEMPLATE)
        return replace(row, inputs=((sample, MIXTURE), *templates))

    def refusal(self, row: Row, result: TemplateFit) -> str:
        return " ".join(text for text in result.warnings if text.startswith(NOTHING_SEEN))


METHOD = _Templates()
