"""Lineshape fitting, as rows of a history."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from nmrwidgets.analyses.method import Data, Method, Quantity, Record, Statement, Table, known
from nmrwidgets.analyses.script import Script
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.provenance import export_scale
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.examples.marking import is_simulated
from nmrwidgets.fitting.progress import Progress
from nmrwidgets.methods.lineshape import report, standard
from nmrwidgets.methods.lineshape import result as results
from nmrwidgets.methods.lineshape.fit import fit_lineshapes
from nmrwidgets.methods.lineshape.result import SAMPLE, LineshapeFit
from nmrwidgets.methods.lineshape.settings import Settings
from nmrwidgets.records.charts import COLOURS, FIT, GREY, INK, Chart, Mark, spectrum_chart
from nmrwidgets.records.history import Inputs, Row

_MOST_CLOSE_UPS = 8


def samples_in(inputs: Inputs) -> list[Spectrum]:
    """Return the spectra that are fitted."""
    return [data for data, role in inputs if role == SAMPLE and isinstance(data, Spectrum)]


def statement_of(fit: LineshapeFit, index: int) -> Statement:
    """Return the answer for one of the spectra."""
    spectrum = fit._spectra[index]
    origin = f"The data are {spectrum.acquisition.title}." if is_simulated(spectrum) else ""
    scale = export_scale(spectrum.processing)
    exported = f"Areas are as exported; a batch multiplies them by {scale:g}." * (scale != 1)
    caption = " ".join(filter(None, [report.subject(fit, index), origin, exported, *fit.notes]))
    return Statement(report.figures(fit, index), caption, fit.warnings)


class _Lineshape(Method):
    name = results.METHOD
    title = "Peak areas by lineshape fitting"
    citation = (
        "S. Sokolenko, T. Jézéquel, G. Hajjar, J. Farjon, S. Akoka and P. Giraudeau, “Robust 1D "
        "NMR lineshape fitting using real and imaginary data in the frequency domain”, J. Magn. "
        "Reson. 2018, 298, 91–100. doi:10.1016/j.jmr.2018.11.004"
    )
    sample_role = SAMPLE

    def compute(self, row: Row, progress: Progress) -> LineshapeFit:
        if not (samples := samples_in(row.inputs)):
            raise InputError("Load a spectrum, or change a role in the list to sample.")
        given = samples[0] if len(samples) == 1 else samples
        return fit_lineshapes(given, **row.settings, progress=progress)

    def record(self, row: Row, result: LineshapeFit) -> tuple[Record, str]:
        return results.record_of(result), report.summary_of(result)

    def revive(self, row: Row, record: Record) -> LineshapeFit:
        return results.from_record(samples_in(row.inputs), row.settings, record)

    def columns(self, record: Record) -> Mapping[str, Any]:
        return results.columns_of(record)

    def quantities(self, row: Row, result: LineshapeFit) -> list[Quantity]:
        found, given = [], result._settings.standard
        for spectrum, outcome in zip(result._spectra, result._outcomes, strict=True):
            amounts = standard.amounts(outcome, given) if given else {}
            # An export's power of two would make the areas of a batch jump.
            scale, peaks = export_scale(spectrum.processing), outcome.peaks
            areas = {
                name: (scale * peaks[name].area, scale * known(peaks[name].area_error))
                for name in result.peaks
            }
            kind = standard.quantity_of(given).replace("_", " ") if given else ""
            for quantity, pairs in ((kind, amounts), ("area", areas)):
                for name in filter(pairs.__contains__, result.peaks):
                    value, error = pairs[name]
                    half = error * float(special.stdtrit(peaks[name].freedom, 0.975))
                    numbers = (value, error, value - half, value + half)
                    found.append(Quantity(outcome.spectrum, quantity, name, *numbers))
        return found

    def details(self, row: Row, result: LineshapeFit) -> list[Quantity]:
        found = []
        for outcome in result._outcomes:
            for name, peak in outcome.peaks.items():
                couplings = enumerate(zip(peak.couplings, peak.coupling_errors, strict=True), 1)
                pairs = {
                    "position": (peak.position, peak.position_error),
                    "width": (peak.width, peak.width_error),
                    **{f"coupling {number}": pair for number, pair in couplings},
                }
                found += [
                    Quantity(outcome.spectrum, quantity, name, value, known(error))
                    for quantity, (value, error) in pairs.items()
                ]
        return found

    def statements(self, row: Row, result: LineshapeFit) -> list[Statement]:
        if len(result._spectra) == 1 or not result._settings.standard:
            return [statement_of(result, 0)]
        return [statement_of(result[index], 0) for index in range(len(result._spectra))]

    def tables(self, row: Row, result: LineshapeFit) -> list[Table]:
        if len(result._spectra) == 1:
            return [Table("Peaks", *report.peak_table(result))]
        each = [
            Table(f"Peaks of {outcome.spectrum}", *report.peak_table(result[index]))
            for index, outcome in enumerate(result._outcomes)
        ]
        return [Table("Mean and CV over the spectra", *report.summary_table(result)), *each]

    def charts(self, row: Row, result: LineshapeFit) -> list[Chart]:
        whole, close_ups = [], []
        for spectrum, outcome in zip(result._spectra, result._outcomes, strict=True):
            regions, unit = list(outcome.curves(spectrum)), spectrum.unit
            if len(regions) != 1:
                whole.append(_chart(f"{outcome.spectrum}: the fitted regions", regions, unit))
            for region in regions:
                names = ", ".join(dict.fromkeys(name for name, _ in region.components if name))
                close_ups.append(_chart(f"{outcome.spectrum}: {names}", [region], unit))
        return whole + close_ups if len(close_ups) <= _MOST_CLOSE_UPS or not whole else whole

    def write_script(self, row: Row, result: LineshapeFit, script: Script) -> None:
        single = len(samples_in(row.inputs)) == 1
        name = "spectrum" if single else "spectra"
        script.assign(name, script.one(SAMPLE) if single else script.every(SAMPLE))
        options = script.changed(row.settings, Settings().options())
        if peaks := options.pop("peaks", None):
            script.assign("peaks", script.literal(dict(peaks)))
        arguments = [name, "peaks"] if peaks else [name]
        script.assign("result", script.call("nw.fit_lineshapes", *arguments, **options))

    def routine(self, row: Row, result: LineshapeFit | None) -> tuple[Row, list[str]]:
        # Peaks that were picked or added serve for all, so that a name means one peak throughout.
        peaks = row.settings["peaks"] if result is None else result.peaks
        if not peaks:
            raise InputError("List or pick the peaks first, so that all samples get the same ones.")
        settings = Settings(**{**row.settings, "peaks": peaks, "add_peaks": False})
        notes = []
        if settings.standard and standard.quantity_of(settings.standard) == "purity":
            raise InputError(
                "A purity rests on the masses of one sample, so it cannot be applied to others. "
                "Clear the masses to get mole ratios."
            )
        if settings.standard and "concentration" in settings.standard:
            given = f"{settings.standard['concentration']:g} of {settings.standard['peak']}"
            notes.append(f"Every sample is taken to have a concentration {given}.")
        return replace(row, settings=settings.options(), result=None), notes

    def with_sample(self, row: Row, sample: Data) -> Row:
        return replace(row, inputs=((sample, SAMPLE),))


def _chart(title: str, regions: list[Any], unit: str) -> Chart:
    def joined(parts: list[Any]) -> Any:
        return np.concatenate([[], *(np.append(part.real, np.nan) for part in parts)])

    x, data, fit, baseline = (
        joined([getattr(region, name) for region in regions])
        for name in ("x", "data", "fit", "baseline")
    )
    marks = [Mark("data", x, data, colour=INK), Mark("baseline", x, baseline, colour=GREY)]
    marks += [
        Mark("peaks", region.x, curve + region.baseline, colour=COLOURS[0])
        for region in regions
        for _, curve in region.components
    ]
    marks.append(Mark("fit", x, fit, colour=FIT))
    return spectrum_chart(title, marks, unit, residual=Mark("", x, data - fit))


METHOD = _Lineshape()
