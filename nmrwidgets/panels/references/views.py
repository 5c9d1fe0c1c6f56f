"""A fit as spectra, as a chart and as a table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from nmrwidgets.analyses.references.adapter import statement_of
from nmrwidgets.methods.references.outcome import EXTRA, MOVED, SHAPE
from nmrwidgets.methods.references.reference import distinct_names
from nmrwidgets.methods.references.result import ReferenceFit, curves_of
from nmrwidgets.widgets.answer import Answer
from nmrwidgets.widgets.plot import SpectrumPlot
from nmrwidgets.widgets.xy_plot import Axis, Bars, XYPlot

_MARKS = {EXTRA: "extra", MOVED: "moved", SHAPE: "shape"}


def show_answer(
    answer: Answer, fits: Sequence[ReferenceFit], names: Sequence[str], shown: int
) -> None:
    """Show one mixture's composition, and say if others are doubtful."""
    statement = statement_of(fits[shown], names[shown])
    warnings = list(statement.warnings)
    doubtful = [name for name, other in zip(names, fits, strict=True) if other.warnings]
    if others := [name for name in doubtful if name != names[shown]]:
        warnings.append(f"Other mixtures have warnings: {', '.join(others[:12])}.")
    answer.show(statement.figures, statement.caption, warnings)


def show_spectra(plot: SpectrumPlot, fit: ReferenceFit, name: str, *, stacked: bool) -> None:
    """Show the mixture, the fit, each contribution, and where the residual is not noise."""
    curves, rows = curves_of(fit), []
    floor, gap = min(curves.mixture.min(), 0.0), 0.05 * np.ptp(curves.mixture)
    for row in curves.contributions:
        floor -= row.max() + gap
        rows.append(row + (floor if stacked else curves.offset))
    *components, own = distinct_names([*fit._outcome.names, name], "mixture")
    plot.show_fit(
        curves.x,
        {own: curves.mixture, **dict(zip(components, rows, strict=True))},
        fit=curves.fit,
        residual=np.where(curves.fitted, curves.residual, 0.0),
        unit=fit._inputs.mixture.unit,
    )
    plot.markers = tuple(
        (region.position, _MARKS[region.kind]) for region in fit._outcome.regions[:4]
    )


def show_composition(
    plot: XYPlot, fits: Sequence[ReferenceFit], names: Sequence[str], basis: str
) -> None:
    """Show each component's percentage with its 95 % interval."""
    shares = [fit._outcome.moles if basis == "mol %" else fit._outcome.weights for fit in fits]
    if not (shares and shares[0]):
        plot.show(x="Weight % needs every molar mass." if fits else "Press Fit.")
        return
    values = 100 * np.array([[share.value for share in row] for row in shares])
    errors = 100 * np.array([[share.error for share in row] for row in shares])
    errors *= np.array([[fit._outcome.coverage] for fit in fits])
    components = fits[0]._outcome.names
    if len(fits) == 1:
        bars = [
            Bars(name, [at], values[:, at], errors=errors[:, at])
            for at, name in enumerate(components)
        ]
    else:
        bars = [
            Bars(name, np.arange(len(fits)), values[:, at], errors=errors[:, at])
            for at, name in enumerate(components)
        ]
    plot.show(
        *bars,
        x=Axis(categories=components if len(fits) == 1 else names),
        y=Axis(f"{basis}, with 95 % interval", limits=(0, None)),
    )


def result_table(fits: Sequence[ReferenceFit], names: Sequence[str]) -> pd.DataFrame:
    """Return a row for each mixture and component, as text."""
    rows: list[list[Any]] = []
    for name, fit in zip(names, fits, strict=True):
        rows += [[name, *row, len(fit.warnings) or ""] for row in fit._table()[1:]]
    return pd.DataFrame(rows, columns=["Mixture", *fits[0]._table()[0], "Warnings"])


def export(fits: Sequence[ReferenceFit], names: Sequence[str]) -> pd.DataFrame:
    """Return the same as numbers, with the warnings in full."""
    frames = [fit.to_frame().assign(warnings=" ".join(fit.warnings)) for fit in fits]
    return pd.concat(frames, keys=names, names=["mixture"])
