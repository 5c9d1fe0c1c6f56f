"""Curves to draw."""

from dataclasses import dataclass

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.methods.species.peaks import gaps_in
from nmrwidgets.methods.species.result import SpeciesCount
from nmrwidgets.methods.species.separation import curves_at, resolve


@dataclass(frozen=True, eq=False)
class Decay:
    """A peak's sums and their fit, over the fit at b = 0. ``species`` is the one it stands for."""

    position: float
    species: int | None
    measured: Array
    b: Array
    fitted: Array


def peak_decays(result: SpeciesCount, also: int | None = None) -> list[Decay]:
    """Return the decay of each separated species' purest strong peak, and ``also`` that of one."""
    inputs, peaks = result._inputs, result._outcome.peaks
    inside = [(inputs.x <= peak.high) & (inputs.x >= peak.low) for peak in peaks]
    sums = np.array([inputs.y[:, points].sum(axis=1) for points in inside]).T
    parts = resolve(result, sums)
    totals = np.where(parts.any(axis=0), parts.sum(axis=0), 1.0)
    merit = (parts / totals) ** 6 * np.sqrt(np.abs(parts))
    chosen: dict[int, int | None] = {int(np.argmax(row)): at for at, row in enumerate(merit)}
    if also is not None:
        chosen.setdefault(also, None)
    b = np.linspace(0, np.max(np.asarray(inputs.b)), 80)
    fitted = curves_at(result, b) @ parts / totals
    return [
        Decay(peaks[at].position, species, sums[:, at] / totals[at], b, fitted[:, at])
        for at, species in chosen.items()
    ]


def with_gaps(x: Array, rows: Array) -> tuple[Array, Array]:
    """Bring the rows to zero in each gap of the axis, so that no line is drawn across it."""
    after = gaps_in(x)
    step = np.median(-np.diff(x))
    inset = np.minimum(step, (x[after - 1] - x[after]) / 3)
    edges = np.column_stack([x[after - 1] - inset, x[after] + inset]).ravel()
    places = np.repeat(after, 2)
    return np.insert(x, places, edges), np.insert(rows, places, 0.0, axis=1)
