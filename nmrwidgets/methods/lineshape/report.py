"""A lineshape fit as people read it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from nmrwidgets.core.display import (
    decimals_for,
    html_report,
    text_table,
    warning_count,
    with_error,
)
from nmrwidgets.core.provenance import export_scale
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.methods.lineshape import standard
from nmrwidgets.methods.lineshape.outcome import Outcome
from nmrwidgets.methods.lineshape.settings import Settings

if TYPE_CHECKING:
    from nmrwidgets.methods.lineshape.result import LineshapeFit

Table = tuple[list[str], list[list[str]]]
_QUANTITIES = {"concentration": "Concentration", "purity": "Purity (%)", "mole_ratio": "Mole ratio"}


def quoted(value: float, error: float | None) -> str:
    """Format a number of any size with its standard error."""
    if not math.isfinite(value):
        return "undetermined"
    if error is None or not math.isfinite(error):
        return f"{value:.4g} ± unknown"
    size = max(abs(value), error)
    if not error:
        return f"{value:.6g}"
    if not 1e-3 <= size < 1e7:
        power = math.floor(math.log10(size))
        return f"({with_error(value / 10**power, error / 10**power)})e{power}"
    if error >= 100:
        digits = 1 - math.floor(math.log10(error))
        return f"{round(value, digits):z.0f} ± {round(error, digits):.0f}"
    return with_error(value, error, most=8)


def _percent(fraction: float) -> str:
    if not math.isfinite(fraction):
        return ""
    return f"{100 * fraction:.{decimals_for(10 * abs(fraction), most=3)}f}"


def _amount(value: float, error: float, quantity: str) -> str:
    return quoted(*(100 * n if quantity == "purity" else n for n in (value, error)))


def peak_table(fit: LineshapeFit) -> Table:
    """Return a row for each peak of each spectrum."""
    given, many, outcomes = fit._settings.standard, len(fit._outcomes) > 1, fit._outcomes
    quantity = standard.quantity_of(given) if given else ""
    unit, hertz = fit._spectra[0].unit, outcomes[0].width_unit
    rows = []
    for outcome in outcomes:
        peaks, found = outcome.peaks, standard.amounts(outcome, given) if given else {}
        total = sum(peak.area for peak in peaks.values()) or math.nan
        for peak in (peaks[name] for name in fit.peaks):
            noise = (peak.noise_error or math.nan) / (abs(peak.area) or math.nan)
            couplings = zip(peak.couplings, peak.coupling_errors, strict=True)
            other = "" if outcome.width_unit == hertz else f" {outcome.width_unit}"
            cells = {
                "Spectrum": outcome.spectrum if many else "",
                "Peak": peak.name,
                _QUANTITIES.get(quantity, ""): _amount(*found[peak.name], quantity)
                if peak.name in found
                else "",
                "Area ± standard error": quoted(peak.area, peak.area_error),
                "Noise alone (%)": _percent(noise),
                "Share (%)": f"{100 * peak.area / total:.2f}" if math.isfinite(total) else "",
                f"Position ({unit})": quoted(peak.position, peak.position_error),
                f"Width ({hertz})": quoted(peak.width, peak.width_error) + other,
                f"Couplings ({hertz})": ", ".join(quoted(*pair) for pair in couplings),
            }
            rows.append(cells)
    header = [title for title in (rows[0] if rows else ()) if any(row[title] for row in rows)]
    return header or ["Peak"], [[row[title] for title in header] for row in rows]


def summary_table(fit: LineshapeFit) -> Table:
    """Return each peak's mean and CV over the spectra."""
    given = fit._settings.standard
    header, rows = ["Peak", "Mean area", "CV (%)", "Mean share (%)", "CV of share (%)"], []
    quantity = standard.quantity_of(given) if given else ""
    for name, row in fit.summary().iterrows():
        area, area_cv, share, share_cv, *amount = row
        cells = [
            str(name),
            f"{area:.6g}",
            _percent(area_cv),
            f"{100 * share:.3f}",
            _percent(share_cv),
        ]
        if amount:
            mean = amount[0] * (100 if quantity == "purity" else 1)
            cells += [f"{mean:.5g}" if math.isfinite(mean) else "", _percent(amount[1])]
        rows.append(cells)
    more = [f"Mean {_QUANTITIES[quantity].lower()}", "Its CV (%)"] if given else []
    return header + more, rows


def figures(fit: LineshapeFit, index: int = 0) -> dict[str, str]:
    """Return the few numbers that answer the question for one spectrum, by label."""
    outcome, given, count = fit._outcomes[index], fit._settings.standard, len(fit.peaks)
    if given:
        quantity = standard.quantity_of(given)
        unit = " %" if quantity == "purity" else ""
        found = standard.amounts(outcome, given)
        return {name: _amount(*found[name], quantity) + unit for name in fit.peaks if name in found}
    if len(fit._outcomes) > 1 and count:
        column = "share" if count > 1 else "area"
        spread = _percent(float(fit.summary()[f"cv_{column}"].mean(skipna=False)))
        return {
            f"peak{'s' * (count > 1)} in {len(fit._outcomes)} spectra": str(count),
            f"mean CV of the {column}s": f"{spread} %" if spread else "unknown",
        }
    if 0 < count <= 4:
        peaks = outcome.peaks
        return {name: quoted(peaks[name].area, peaks[name].area_error) for name in fit.peaks}
    regions = len(outcome.regions)
    return {f"peaks fitted in {regions} region{'s' * (regions != 1)}": str(count)}


def subject(fit: LineshapeFit, index: int = 0) -> str:
    """Say what ``figures`` are, unless their labels do."""
    given, name = fit._settings.standard, fit._outcomes[index].spectrum
    if given:
        quantity = standard.quantity_of(given)
        unit = ", in its unit" if quantity == "concentration" else ""
        return f"{quantity.replace('_', ' ').capitalize()} in {name} against {given['peak']}{unit}."
    return f"Areas in {name}." if len(fit._outcomes) == 1 else ""


def summary_of(fit: LineshapeFit) -> str:
    """Return the result in a line."""
    line = "; ".join(map(": ".join, figures(fit).items()))
    return f"{subject(fit)} {line}{warning_count(fit.warnings)}".strip()


def standard_doubts(outcome: Outcome, settings: Settings) -> Iterator[str]:
    """Warn of a purity that cannot be."""
    if settings.standard and standard.quantity_of(settings.standard) == "purity":
        for name, (value, error) in standard.amounts(outcome, settings.standard).items():
            if value - 3 * error > 1.001:
                yield (
                    f"The purity from {name} is above 100 %. Check the masses and the numbers of "
                    "nuclei, and look for a peak hidden under it."
                )


def scale_doubts(spectra: Sequence[Spectrum]) -> Iterator[str]:
    """Warn if the files were scaled differently when they were exported."""
    if len({export_scale(each.processing) for each in spectra}) > 1:
        yield (
            "These spectra were scaled by different powers of two on export. Compare shares or "
            "concentrations between them, and not areas."
        )


def notes(outcomes: Sequence[Outcome], settings: Settings) -> tuple[str, ...]:
    """Say what the numbers cover."""
    peaks = [peak for outcome in outcomes for region in outcome.regions for peak in region.peaks]
    raised = any((p.area_error or 0) > (p.noise_error or 0) for p in peaks if p.name)
    stated = any(key.endswith("_error") for key in settings.standard or ())
    covered = "noise and the misfit of the lineshape" if raised else "noise"
    covered += ", and the standard's stated errors" * stated
    found = [f"± is one standard error. It covers {covered}, but not incomplete relaxation."]
    if not settings.reference_line and any(
        outcome.kernel["terms"] != [[1, 0, 0, 0]] or outcome.kernel["variance"]
        for outcome in outcomes
    ):
        found.append("Widths are those before apodisation.")
    if settings.shape == "auto" and any(peak.v for peak in peaks):
        found.append("Voigt lines were used where Lorentz lines did not fit.")
    if any(not peak.name for peak in peaks):
        found.append("Unlisted peaks nearby were fitted too, and are in no area.")
    return tuple(found)


def _parts(fit: LineshapeFit) -> tuple[str, list[Table]]:
    many = len(fit._outcomes) > 1
    what = f"{len(fit._outcomes)} spectra" if many else fit._outcomes[0].spectrum
    title = f"Lineshapes fitted to {what}"
    return title, [peak_table(fit), *([summary_table(fit)] if many else [])]


def as_text(fit: LineshapeFit) -> str:
    """Return the report for a terminal."""
    title, tables = _parts(fit)
    shown = "\n\n".join(text_table(*table) for table in tables)
    return "\n".join([title, shown, *fit.notes, *(f"Warning: {text}" for text in fit.warnings)])


def as_html(fit: LineshapeFit) -> str:
    """Return the report for a notebook."""
    return html_report(*_parts(fit), fit.notes, fit.warnings)
