"""The result of template deconvolution."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from nmrwidgets.core.display import (
    decimals_for,
    html_report,
    text_report,
    warning_count,
    with_error,
)
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.methods.templates.curves import Curves, curves_of
from nmrwidgets.methods.templates.inputs import Inputs, prepare
from nmrwidgets.methods.templates.model import Model
from nmrwidgets.methods.templates.outcome import Estimate, Outcome
from nmrwidgets.methods.templates.parameters import Layout
from nmrwidgets.methods.templates.settings import Settings

METHOD = "templates"
HEADER = ("Parameter", "Value ± standard error", "95 % interval", "Status")


@dataclass(frozen=True, eq=False, repr=False)
class TemplateFit:
    """What ``fit_templates`` returns. Fractions are shares of the signal, from 0 to 1."""

    _inputs: Inputs
    _settings: Settings
    _outcome: Outcome

    def to_frame(self) -> pd.DataFrame:
        """Return each template's fraction, standard error and 95 % interval."""
        names = self._inputs.names
        rows = [
            (item.value, _or_nan(item.error), *np.clip(_interval(item), 0, 1))
            for item in self._outcome.estimates[: len(names)]
        ]
        columns = ["fraction", "standard_error", "lower_95", "upper_95"]
        return pd.DataFrame(rows, pd.Index(names, name="template"), columns)

    @property
    def fractions(self) -> "pd.Series[float]":
        """The fractions, by name, in the order given."""
        return self.to_frame()["fraction"]

    @property
    def standard_errors(self) -> "pd.Series[float]":
        """Their standard errors, which allow for correlated noise. NaN for a held fraction."""
        return self.to_frame()["standard_error"]

    @property
    def upper_limits(self) -> "pd.Series[float]":
        """The top of the 95 % interval where it includes zero, and NaN for a detected form."""
        frame = self.to_frame()
        return frame["upper_95"].where(frame["lower_95"] == 0).rename("upper_limit")

    @property
    def parameters(self) -> pd.DataFrame:
        """Every parameter's value, standard error and status, by name."""
        estimates = self._outcome.estimates
        return pd.DataFrame(
            [(item.value, _or_nan(item.error), item.status) for item in estimates],
            pd.Index([item.name for item in estimates], name="parameter"),
            ["value", "standard_error", "status"],
        )

    @property
    def pivot(self) -> float:
        """The pivot that the phases refer to."""
        return self._outcome.pivot

    @property
    def loss(self) -> float:
        """The mean square (L2) or mean absolute (L1) residual of spectra scaled to unit sum."""
        return self._outcome.loss

    @property
    def converged(self) -> bool:
        """Whether the solver reached a minimum."""
        return self._outcome.converged

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt the result."""
        return self._outcome.warnings

    @property
    def notes(self) -> tuple[str, ...]:
        """What the errors cover."""
        return self._outcome.notes

    @property
    def settings(self) -> dict[str, Any]:
        """The options of ``fit_templates`` that give this result."""
        return self._settings.options()

    def spectra(self) -> pd.DataFrame:
        """Return the corrected mixture, the scaled templates, the fit and the residual."""
        curves, inputs = fitted_curves(self, whole_axis=False), self._inputs
        columns = {"mixture": curves.mixture.real, "fit": curves.fit, "residual": curves.residual}
        for name, curve in zip(inputs.names, curves.templates, strict=True):
            columns[f"{name} (template)" if name in columns else name] = curve
        return pd.DataFrame(columns, pd.Index(curves.x, name=inputs.unit))

    def __repr__(self) -> str:
        return text_report(title_of(self), [(HEADER, table_rows(self))], self.notes, self.warnings)

    def _repr_html_(self) -> str:
        return html_report(title_of(self), [(HEADER, table_rows(self))], self.notes, self.warnings)


def fitted_curves(fit: TemplateFit, *, whole_axis: bool) -> Curves:
    """Return the curves on the fitted points, or on all that the spectra share."""
    inputs, settings, outcome = fit._inputs, fit._settings, fit._outcome
    grid = inputs.grid(outcome.span, settings.ppm_range)
    model = Model(inputs, grid, outcome.pivot, settings.free_scale)
    values = np.zeros(len(model.layout.names))
    for estimate in outcome.estimates:
        values[model.layout.index(estimate.name)] = estimate.value
    values[model.layout.scale :] /= inputs.intensity
    return curves_of(model, values, inputs.grid(outcome.span, ()) if whole_axis else None)


def record_of(fit: TemplateFit) -> dict[str, Any]:
    """Return what an analysis file stores of the result."""
    return asdict(fit._outcome)


def summary_of(fit: TemplateFit) -> str:
    """Return the result in a line."""
    figures = ", ".join(f"{name} {figure}" for name, figure in percentages(fit).items())
    return f"{fit._inputs.mixture_name}: {figures}{warning_count(fit.warnings)}"


def columns_of(record: Mapping[str, Any]) -> dict[str, Any]:
    """Spread a stored result over the columns of a table."""
    outcome, columns = Outcome.from_record(record), dict[str, Any]()
    for item in outcome.estimates:
        columns |= {item.name: item.value, f"{item.name} error": item.error}
    return columns | {
        "pivot used": outcome.pivot,
        "loss reached": outcome.loss,
        "converged": outcome.converged,
        "warnings": " ".join(outcome.warnings),
        "notes": " ".join(outcome.notes),
    }


def from_record(
    mixture: Spectrum,
    templates: Sequence[Spectrum],
    options: Mapping[str, Any],
    record: Mapping[str, Any],
) -> TemplateFit:
    """Rebuild a stored result. Nothing is fitted again, so it has the saved numbers."""
    settings = Settings(**options)
    return TemplateFit(prepare(mixture, templates, settings), settings, Outcome.from_record(record))


def percentages(fit: TemplateFit) -> dict[str, str]:
    """Return each fraction as it is quoted: "2.84 ± 0.05 %", or "< 0.10 %" if not detected."""
    pairs = zip(fit._inputs.names, fit._outcome.estimates, strict=False)
    return {name: _percentage(estimate, limit=True) for name, estimate in pairs}


def table_rows(fit: TemplateFit) -> list[tuple[str, str, str, str]]:
    """Return the rows that go under ``HEADER``."""
    inputs, rows = fit._inputs, []
    layout = Layout(inputs.names)
    for item in fit._outcome.estimates:
        index, error = layout.index(item.name), _or_nan(item.error)
        ends, unit = np.array(_interval(item)), layout.units(inputs.unit)[index]
        if index < layout.count:
            value, unit = _percentage(item, limit=False), "%"
            ends, form = (
                100 * np.clip(ends, 0, 1),
                f"z.{decimals_for(100 * error, least=2, most=4)}f",
            )
        elif index >= layout.scale:
            value, form = f"{item.value:.5g}" + (f" ± {error:.1g}" if item.error else ""), ".5g"
        else:
            least = 1 if unit == "°" else 3
            value = f"{with_error(item.value, error, least=least, most=least + 2)} {unit}"
            form = f"z.{decimals_for(error, least=least, most=least + 2)}f"
        interval = "" if item.error is None else f"{ends[0]:{form}} to {ends[1]:{form}} {unit}"
        rows.append((label_of(item.name), value, interval.strip(), item.status))
    return rows


def label_of(parameter: str) -> str:
    """Return a parameter's name in words."""
    kind, _, name = parameter.partition(":")
    words = {"ph0": "Zero-order phase", "ph1": "First-order phase", "offset": "Baseline offset"}
    return f"{kind.capitalize()} of {name}" if name else words.get(kind, kind.capitalize())


def title_of(fit: TemplateFit) -> str:
    """Return what was fitted, and the loss that was reached."""
    loss = f"{fit._settings.loss.upper()} loss {fit.loss:.5g}"
    return f"Template deconvolution of {fit._inputs.mixture_name} ({loss})"


def _percentage(item: Estimate, *, limit: bool) -> str:
    low, high = _interval(item)
    if limit and low <= 0:
        digits = decimals_for(100 * _or_nan(item.error), least=2, most=4)
        return f"< {math.ceil(min(high, 1) * 10 ** (digits + 2)) / 10**digits:.{digits}f} %"
    return with_error(100 * item.value, 100 * _or_nan(item.error), least=2, most=4) + " %"


def _interval(item: Estimate) -> tuple[float, float]:
    return item.value - _or_nan(item.half_width), item.value + _or_nan(item.half_width)


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else value
