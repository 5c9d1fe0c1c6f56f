"""Bring new spectra to the axis of the calibration."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from nmrwidgets.core.arrays import Array, finite_array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.provenance import export_scale
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries

_SAME = 0.02  # of a step: the axis was merely rounded differently
_COARSEST = 1.5


@dataclass(frozen=True, eq=False)
class Block:
    """Real spectra in rows, with their names. ``x`` is None for a bare array."""

    y: Array
    x: Array | None
    unit: str
    name: str
    labels: tuple[str, ...]
    nucleus: str | None = None
    sources: tuple[Spectrum | SpectrumSeries, ...] = ()
    note: str = ""

    @classmethod
    def of(cls, spectra: Any, what: str) -> "Block":
        """Take a series, a spectrum, a list of these or an array. Only real parts are used."""
        if isinstance(spectra, Spectrum | SpectrumSeries):
            name, y = spectra.name or what, np.atleast_2d(spectra.y.real)
            if (scale := export_scale(spectra.processing)) != 1:
                y = y * scale
            labels = (name,) if isinstance(spectra, Spectrum) else _labels(spectra)
            return cls(y, spectra.x, spectra.unit, name, labels, spectra.nucleus, (spectra,))
        if isinstance(spectra, list | tuple) and spectra and hasattr(spectra[0], "acquisition"):
            return _joined([cls.of(item, what) for item in spectra], what)
        y = finite_array(spectra, what, "intensities (a row for each spectrum)", ndim=2).real
        if not y.size:
            raise InputError(f"{what}: there are none.")
        return cls(y, None, "", what, _numbers(len(y)))

    @property
    def axis(self) -> Array:
        """The axis, or for a bare array the index of each point."""
        return np.arange(self.y.shape[1], dtype=float) if self.x is None else self.x


def _labels(series: SpectrumSeries) -> tuple[str, ...]:
    """Sample or lot numbers above a table's spectra are read as its steps."""
    if series.labels or series.steps is None or series.step_unit:
        return series.labels or _numbers(len(series))
    return tuple(f"{step:.15g}" for step in series.steps)


def _numbers(count: int) -> tuple[str, ...]:
    return tuple(f"spectrum {number}" for number in range(1, count + 1))


def _joined(blocks: list[Block], name: str) -> Block:
    """Stack spectra on the axis of the first, as far as all of them cover it."""
    first, *others = blocks
    if not others:
        return first
    x, slack = first.axis, _SAME * np.abs(np.gradient(first.axis))
    high, low = min(b.axis[0] for b in blocks), max(b.axis[-1] for b in blocks)
    shared = (x <= high + slack) & (x >= low - slack)
    if shared.sum() < max(3, len(x) / 2):
        raise InputError(
            f"{name}: they share only {shared.sum():,} of the {len(x):,} points of {first.name}."
        )
    base = replace(first, x=x[shared], y=first.y[:, shared])
    parts = [onto_axis(block, base, np.ones(shared.sum(), bool)) for block in blocks]
    moved = sum(bool(note) for _, _, note in parts)
    return replace(
        base,
        y=np.vstack([y for y, _, _ in parts]),
        name=name,
        labels=tuple(
            label if len(block.y) == 1 else f"{block.name}: {label}"
            for block in blocks
            for label in block.labels
        ),
        sources=tuple(source for block in blocks for source in block.sources),
        note=f"{moved} of the files were interpolated to the axis of {first.name}." * bool(moved),
    )


def onto_axis(new: Block, known: Block, needed: Array) -> tuple[Array, Array, str]:
    """Return ``new`` at the points of ``known``, which of these it covers, and what was done.

    Raises:
        InputError: It does not cover the ``needed`` points, or is too coarse there.
    """
    points = known.y.shape[1]
    if new.x is None or known.x is None:
        if new.y.shape[1] != points:
            raise InputError(
                f"{new.name}: there are {new.y.shape[1]:,} points in a spectrum, and the model "
                f"was made from {points:,}. Without both axes they cannot be matched."
            )
        return new.y, np.ones(points, bool), ""
    for mine, theirs in ((new.unit, known.unit), (new.nucleus, known.nucleus)):
        if mine and theirs and mine != theirs:
            raise InputError(
                f"{new.name}: the axis is {mine}, and that of {known.name} is {theirs}."
            )
    x, step = known.x, np.abs(np.gradient(known.x))
    if len(new.x) == points and (np.abs(new.x - x) <= _SAME * step).all():
        return new.y, np.ones(points, bool), ""
    covered = (x <= new.x[0] + step * (1 - _SAME)) & (x >= new.x[-1] - step * (1 - _SAME))
    if (needed & ~covered).any():
        raise InputError(
            f"{new.name}: the axis runs from {new.x[0]:g} to {new.x[-1]:g}, and the model reads "
            f"bands from {x[needed].max():g} to {x[needed].min():g} {known.unit}".rstrip()
            + "."
        )
    rising, wanted = new.x[::-1], x.clip(new.x[-1], new.x[0])
    after = np.searchsorted(rising, wanted).clip(1, len(rising) - 1)
    gap = rising[after] - rising[after - 1]
    nearest = np.where(rising[after] - wanted < gap / 2, after, after - 1)
    between = np.abs(rising[nearest] - x) > _SAME * step
    if not (between & covered).any():
        return new.y[:, ::-1][:, nearest], covered, ""
    if (coarse := needed & between & (gap > _COARSEST * step)).any():
        at = int(np.argmax(coarse))
        raise InputError(
            f"{new.name}: near {x[at]:g} the points are {gap[at]:.3g} apart, and the model's are "
            f"{step[at]:.3g} apart. Measure with the resolution of the calibration."
        )
    # Straight lines between points would flatten the narrow bands that short baselines measure.
    values = CubicSpline(rising, new.y[:, ::-1], axis=1)(wanted)
    note = (
        f"{new.name} was interpolated from its {len(new.x):,} points to the axis of the "
        "calibration. The intervals do not cover any difference between instruments."
    )
    return values, covered, note
