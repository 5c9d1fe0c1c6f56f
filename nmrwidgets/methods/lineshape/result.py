"""The result of a lineshape fit."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.methods.lineshape import report, standard
from nmrwidgets.methods.lineshape.doubts import listed
from nmrwidgets.methods.lineshape.inputs import as_spectra
from nmrwidgets.methods.lineshape.outcome import Outcome, Peak
from nmrwidgets.methods.lineshape.settings import Settings

METHOD = "lineshape"
ROLES = SAMPLE, UNUSED = ("sample", "unused")
_AREA = ("area", "standard_error", "lower_95", "upper_95", "noise_error", "share")
_COLUMNS = (*_AREA, "position", "position_error", "width", "width_error", "gaussian_width")


@dataclass(frozen=True, eq=False, repr=False)
class LineshapeFit:
    """What ``fit_lineshapes`` returns.

    An area is the integral of the phased real part along the axis, wings included. If several
    spectra were given, tables gain the spectrum's name, and ``fit[0]`` or ``fit[name]`` is the fit
    of one.
    """

    _spectra: tuple[Spectrum, ...]
    _settings: Settings
    _peaks: tuple[tuple[str, ...], ...]
    _outcomes: tuple[Outcome, ...]
    _single: bool

    def __getitem__(self, which: int | str) -> "LineshapeFit":
        names = [spectrum.name for spectrum in self._spectra]
        if isinstance(which, str) and which not in names:
            raise KeyError(f"{which!r} is not one of the spectra: {listed(names)}")
        index = names.index(which) if isinstance(which, str) else which
        one: dict[str, Any] = {"_spectra": (self._spectra[index],)}
        return replace(self, _outcomes=(self._outcomes[index],), _single=True, **one)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each peak: its area, position, width and couplings, with errors.

        ``noise_error`` is the part of the standard error that repeats would show. ``share`` is of
        the sum of the listed areas. With an internal standard, its quantity is there too.
        """
        return self._joined(map(self._frame, self._outcomes))

    @property
    def areas(self) -> Any:
        """A Series by name, in the order given; for several spectra, a row for each."""
        return self._column("area")

    @property
    def standard_errors(self) -> Any:
        """Those of ``areas``, in the same form. NaN where an area is undetermined."""
        return self._column("standard_error")

    @property
    def peaks(self) -> dict[str, str]:
        """The peak list that was fitted, with any peaks that were picked or added."""
        return {pair[0]: pair[1] for pair in self._peaks}

    @property
    def regions(self) -> pd.DataFrame:
        """Each region's limits, phase error in degrees, baseline, noise and residual."""
        return self._joined(map(_regions, self._outcomes))

    @property
    def converged(self) -> bool:
        """Whether the solver reached a minimum in every region."""
        return all(region.converged for outcome in self._outcomes for region in outcome.regions)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt the result."""
        where: dict[str, list[str]] = {}
        for outcome in self._outcomes:
            for text in (*outcome.warnings, *report.standard_doubts(outcome, self._settings)):
                where.setdefault(text, []).append(outcome.spectrum)
        if len(self._outcomes) == 1:
            return tuple(where)
        found = [f"In {listed(names)}: {text}" for text, names in where.items()]
        return (*found, *report.scale_doubts(self._spectra))

    @property
    def notes(self) -> tuple[str, ...]:
        """What the numbers and their errors cover."""
        return report.notes(self._outcomes, self._settings)

    @property
    def settings(self) -> dict[str, Any]:
        """The keyword arguments of ``fit_lineshapes`` that give this result."""
        return self._settings.options()

    def summary(self) -> pd.DataFrame:
        """Return each peak's mean and CV (a fraction) over the spectra.

        They are given for the area, for its share of the total, in which differences of gain
        cancel, and for the quantity of an internal standard.
        """
        frames = [self._frame(outcome) for outcome in self._outcomes]
        given, columns = self._settings.standard, dict[str, Any]()
        for name in ("area", "share", *([standard.quantity_of(given)] if given else [])):
            table = pd.concat([frame[name] for frame in frames], axis=1)
            mean = table.mean(axis=1, skipna=False)
            columns |= {f"mean_{name}": mean, f"cv_{name}": table.std(axis=1) / mean.abs()}
        return pd.DataFrame(columns)

    def spectra(self) -> pd.DataFrame:
        """Return the fitted points: data, fit, baseline, residual and each peak, all phased."""

        def frame(outcome: Outcome, spectrum: Spectrum) -> pd.DataFrame:
            parts = []
            for curves in outcome.curves(spectrum):
                whole = {"data": curves.data, "fit": curves.fit, "baseline": curves.baseline}
                whole["residual"] = curves.data - curves.fit
                columns = {name: values.real for name, values in whole.items()}
                if np.iscomplexobj(curves.data):
                    columns |= {f"{name} imaginary": values.imag for name, values in whole.items()}
                for name, values in curves.components:
                    key = f"peak {name}" if name else "unlisted peaks"
                    columns[key] = columns.get(key, 0) + values.real
                parts.append(pd.DataFrame(columns, pd.Index(curves.x, name=spectrum.unit)))
            return pd.concat(parts) if parts else pd.DataFrame()

        return self._joined(map(frame, self._outcomes, self._spectra))

    def __repr__(self) -> str:
        return report.as_text(self)

    def _repr_html_(self) -> str:
        return report.as_html(self)

    def _joined(self, frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
        if self._single:
            return next(iter(frames))
        return pd.concat(frames, keys=[each.name for each in self._spectra], names=["spectrum"])

    def _column(self, name: str) -> Any:
        rows = [self._frame(outcome)[name] for outcome in self._outcomes]
        if self._single:
            return rows[0]
        return pd.DataFrame(rows).set_axis(
            pd.Index([s.name for s in self._spectra], name="spectrum")
        )

    def _frame(self, outcome: Outcome) -> pd.DataFrame:
        peaks, given = outcome.peaks, self._settings.standard
        total = sum(peak.area for peak in peaks.values())
        rows = [_row(peaks[name], total) for name in self.peaks]
        if given:
            found, quantity = standard.amounts(outcome, given), standard.quantity_of(given)
            for name, row in zip(self.peaks, rows, strict=True):
                row[quantity], row[f"{quantity}_error"] = found.get(name, (None, None))
        index = pd.Index(list(self.peaks), name="peak")
        return pd.DataFrame(rows, index, None if rows else list(_COLUMNS), dtype=float)


def _regions(outcome: Outcome) -> pd.DataFrame:
    rows = [
        {
            "high": region.high,
            "low": region.low,
            "phase": region.phase[0],
            "baseline_degree": region.degree if region.baseline else None,
            "baseline_knots": region.knots if region.baseline else None,
            "noise": region.noise,
            "residual_rms": region.residual_rms,
            "neighbours": sum(not peak.name for peak in region.peaks),
        }
        for region in outcome.regions
    ]
    return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="region"))


def _row(peak: Peak, total: float) -> dict[str, float | None]:
    error = np.nan if peak.area_error is None else peak.area_error
    half = error * float(special.stdtrit(peak.freedom, 0.975))
    values = (
        *(peak.area, error, peak.area - half, peak.area + half, peak.noise_error),
        peak.area / total if total else None,
        *(peak.position, peak.position_error, peak.width, peak.width_error, peak.gaussian_width),
    )
    row = dict(zip(_COLUMNS, values, strict=True))
    for number, pair in enumerate(zip(peak.couplings, peak.coupling_errors, strict=True), 1):
        row[f"coupling_{number}"], row[f"coupling_{number}_error"] = pair
    return row


def record_of(fit: LineshapeFit) -> dict[str, Any]:
    """Return what an analysis file stores of the result."""
    return {"peaks": list(map(list, fit._peaks)), "spectra": list(map(asdict, fit._outcomes))}


def from_record(
    spectra: Sequence[Spectrum], options: Mapping[str, Any], record: Mapping[str, Any]
) -> LineshapeFit:
    """Rebuild a stored result. Nothing is fitted again, so it has the saved numbers."""
    outcomes = tuple(map(Outcome.from_record, record["spectra"]))
    if len(outcomes) != len(spectra):
        raise InputError("The stored result is not one of these spectra. Fit again.")
    peaks = tuple(map(tuple, record["peaks"]))
    return LineshapeFit(
        as_spectra(spectra), Settings(**options), peaks, outcomes, len(spectra) == 1
    )


def columns_of(record: Mapping[str, Any]) -> dict[str, Any]:
    """Spread a stored result over the columns of a table."""
    outcomes, columns = list(map(Outcome.from_record, record["spectra"])), dict[str, Any]()
    for outcome in outcomes:
        where = f" in {outcome.spectrum}" if len(outcomes) > 1 else ""
        for name, peak in outcome.peaks.items():
            columns[f"area of {name}{where}"] = peak.area
            columns[f"error of {name}{where}"] = peak.area_error
    warnings = dict.fromkeys(text for outcome in outcomes for text in outcome.warnings)
    return columns | {"warnings": " ".join(warnings)}
