"""A spectrum, and a series of spectra on one axis."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from nmrwidgets.core.arrays import Array, finite_array, finite_number, read_only
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.fid import Fid
from nmrwidgets.core.limits import MAX_POINTS, check_limit
from nmrwidgets.core.provenance import (
    GUESSED_PPM,
    OTHER_ROUTE,
    UNLIKE_STEP,
    Acquisition,
    SourceFile,
    Step,
    nucleus_name,
)


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum:
    """Real or complex intensities on an axis. Immutable; ``dataclasses.replace`` makes a variant.

    Attributes:
        x: The axis, evenly spaced or not. It may be given in either order and is kept falling.
        y: The intensities. A complex line is ``1 / (r - 1j * (f - f0))``, f rising with ppm.
        unit: The unit of ``x``, such as "ppm", "Hz", "1/cm" or "nm".
        frequency_mhz: The frequency of 0 ppm, which converts Hz to ppm.
        name: What results and plots call the spectrum.
        nucleus: Such as "19F".
        acquisition: Scans, delays and the like, as far as the file states them.
        processing: The steps applied so far, by the instrument's software or here.
        files: The files it was read from.
        fid: The raw data, where the file holds them.
        parent: The spectrum that ``nmrwidgets.process`` made this one from.
        recipe: The options of that call: ``process(parent, **recipe)`` gives this spectrum.
    """

    x: Array
    y: Array
    unit: str = "ppm"
    frequency_mhz: float | None = None
    name: str = ""
    _: KW_ONLY
    nucleus: str | None = None
    acquisition: Acquisition = field(default_factory=Acquisition)
    processing: tuple[Step, ...] = ()
    files: tuple[SourceFile, ...] = ()
    fid: Fid | None = None
    parent: Spectrum | None = None
    recipe: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _normalise(self, self.name or "The spectrum", ndim=1)

    def __len__(self) -> int:
        return len(self.x)

    def __repr__(self) -> str:
        return f"<Spectrum {self.name!r}: {describe(self)}>{_noted(self)}"

    @property
    def is_complex(self) -> bool:
        """Whether there is an imaginary part."""
        return bool(np.iscomplexobj(self.y))

    def to_frame(self) -> pd.DataFrame:
        """Return the axis, the real part and any imaginary part as columns."""
        columns = {self.unit or "x": self.x, "real": self.y.real}
        return pd.DataFrame(columns | ({"imaginary": self.y.imag} if self.is_complex else {}))


@dataclass(frozen=True, eq=False, repr=False)
class SpectrumSeries:
    """Spectra on one axis, one row of ``y`` each. Indexing and iterating give ``Spectrum``.

    Attributes:
        steps: What changes from row to row: b in s/m², delays in s, or gradients.
        step_unit: The unit of ``steps`` where it is known: "s/m²", "s" or "G/cm".
        labels: A name for each row, where the file has them.

    The other attributes are those of ``Spectrum``.
    """

    x: Array
    y: Array
    steps: Array | None = None
    _: KW_ONLY
    step_unit: str | None = None
    labels: tuple[str, ...] = ()
    unit: str = "ppm"
    frequency_mhz: float | None = None
    name: str = ""
    nucleus: str | None = None
    acquisition: Acquisition = field(default_factory=Acquisition)
    processing: tuple[Step, ...] = ()
    files: tuple[SourceFile, ...] = ()

    def __post_init__(self) -> None:
        name = self.name or "The series"
        _normalise(self, name, ndim=2)
        if not len(self):
            raise InputError(f"{name}: there are no spectra.")
        object.__setattr__(self, "labels", tuple(map(str, self.labels)))
        if self.labels and len(self.labels) != len(self):
            raise InputError(f"{name}: {len(self.labels)} labels for {len(self)} spectra.")
        if self.steps is not None:
            steps = finite_array(self.steps, name, "steps")
            if len(steps) != len(self):
                raise InputError(f"{name}: {len(steps)} steps for {len(self)} spectra.")
            object.__setattr__(self, "steps", steps)

    def __len__(self) -> int:
        return len(self.y)

    def __getitem__(self, index: int) -> Spectrum:
        row = range(len(self))[index]
        return Spectrum(
            self.x,
            self.y[row],
            self.unit,
            self.frequency_mhz,
            self.labels[row] if self.labels else f"{self.name} {row + 1}".strip(),
            nucleus=self.nucleus,
            acquisition=self.acquisition,
            processing=self.processing,
            files=self.files,
        )

    def __iter__(self) -> Iterator[Spectrum]:
        return (self[row] for row in range(len(self)))

    def __repr__(self) -> str:
        return f"<SpectrumSeries {self.name!r}: {describe(self)}>{_noted(self)}"


def describe(data: Spectrum | SpectrumSeries) -> str:
    """Summarise in a line: "19F, 32,768 complex points, 71.6 to -247.1 ppm"."""
    kind = "complex" if np.iscomplexobj(data.y) else "real"
    parts = [
        data.nucleus,
        f"{len(data)} spectra" if isinstance(data, SpectrumSeries) else None,
        f"{len(data.x):,} {kind} points",
        f"{data.x[0]:.5g} to {data.x[-1]:.5g} {data.unit}".strip(),
    ]
    return ", ".join(part for part in parts if part)


def reading_doubts(*data: Spectrum | SpectrumSeries) -> list[str]:
    """Return what a reader noted that can make any method's result wrong."""
    doubts = (
        f"{item.name or 'The data'}: {step}."
        for item in data
        for step in item.processing
        if step.name in (UNLIKE_STEP, OTHER_ROUTE, GUESSED_PPM.name)
    )
    return list(dict.fromkeys(doubts))


def _noted(data: Spectrum | SpectrumSeries) -> str:
    return "".join(f"\nWarning: {doubt}" for doubt in reading_doubts(data))


def _normalise(data: Spectrum | SpectrumSeries, name: str, *, ndim: int) -> None:
    """Check the fields that both classes have, and store them in their standard form."""
    x = finite_array(data.x, name, "axis values")
    y = finite_array(data.y, name, "intensities", ndim=ndim)
    if np.iscomplexobj(x):
        raise InputError(f"{name}: the axis values must be real.")
    if len(x) != y.shape[-1]:
        raise InputError(f"{name}: {len(x):,} axis values for {y.shape[-1]:,} intensities.")
    if len(x) < 2:
        raise InputError(f"{name}: a spectrum needs at least two points.")
    check_limit(name, len(x), MAX_POINTS, "points")
    rising = x[-1] > x[0]
    wrong = x[1:] <= x[:-1] if rising else x[1:] >= x[:-1]
    if wrong.any():
        at = int(np.argmax(wrong)) + 1
        raise InputError(
            f"{name}: the axis repeats or turns back at point {at + 1:,} ({x[at]:g} {data.unit})."
        )
    if rising:
        x, y = read_only(x[::-1]), read_only(y[..., ::-1])
    frequency = data.frequency_mhz
    if frequency is not None:
        frequency = finite_number(frequency, f"{name}: the spectrometer frequency")
        if frequency <= 0:
            raise InputError(f"{name}: the spectrometer frequency must be positive.")
    standard = {
        "x": x,
        "y": y,
        "name": str(data.name),
        "frequency_mhz": frequency,
        "nucleus": nucleus_name(data.nucleus),
        "processing": tuple(data.processing),
        "files": tuple(data.files),
    }
    for key, value in standard.items():
        object.__setattr__(data, key, value)
