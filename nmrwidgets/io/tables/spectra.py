"""From a grid of numbers to spectra."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.provenance import Acquisition
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.io.entry import Data
from nmrwidgets.io.tables.axes import assumed_unit, checked_axis, unit_doubts
from nmrwidgets.io.tables.grid import Grid
from nmrwidgets.io.tables.headings import axis_unit, quantity, role, step_unit
from nmrwidgets.io.tables.layout import Layout, layouts
from nmrwidgets.io.tables.numerals import parse_number, with_point
from nmrwidgets.io.tables.topspin import read_export


@dataclass(frozen=True)
class Reading:
    """One way to read a grid, and whether ``read`` and ``read_series`` take it unasked."""

    label: str
    data: Data
    for_one: bool = True
    for_series: bool = True
    doubt: str = ""


def readings(grid: Grid, name: str) -> list[Reading]:
    """Return the ways to read a grid as spectra called ``name``. Mostly there is one."""
    if (export := read_export(grid, name)) is not None:
        return [Reading("", export)]
    found, above = layouts(grid)
    if len(found) == 1:
        return _Traces(grid, found[0], above.notes, name).readings()
    doubt = f"{grid.sheet.name}: more than one column or row could be the axis."
    return [
        replace(reading, label=f"{layout.label}, {reading.label}".strip(", "), doubt=doubt)
        for layout in found
        for reading in _Traces(grid, layout, above.notes, name).readings()
    ]


class _Traces:
    """Decides which traces of a layout are spectra, and which are imaginary parts."""

    def __init__(self, grid: Grid, layout: Layout, notes: dict[str, str], name: str) -> None:
        self.grid, self.layout, self.notes = grid, layout, notes
        self.x = checked_axis(layout.x, layout.where)
        points = self._number("points")
        if points is not None and points != len(self.x):
            raise InputError(
                f"{grid.sheet.name}: it declares {points:,.0f} points but holds {len(self.x):,}. "
                "If it was shortened on purpose, remove the line '# points'."
            )
        scans, unit = self._number("scans"), self._stated_unit()
        self.fields: dict[str, Any] = {
            "name": name,
            "unit": unit or assumed_unit(self.x),
            "processing": () if unit else unit_doubts(self.x),
            "frequency_mhz": self._number("frequency_mhz"),
            "nucleus": notes.get("nucleus"),
            "acquisition": Acquisition(
                scans=None if scans is None else int(scans),
                recycle_delay=self._number("recycle_delay"),
                receiver_gain=self._number("receiver_gain"),
                contact_time=self._number("contact_time"),
                pulse_program=notes.get("pulse_program"),
                solvent=notes.get("solvent"),
                title=notes.get("title"),
            ),
        }

    def readings(self) -> list[Reading]:
        names = self.layout.names
        roles = [role(name) for name in names]
        everything = range(len(names))
        real = [n for n in everything if roles[n] == "real"]
        real = real or [n for n in everything if roles[n] == "intensity"]
        if imaginary := [n for n in everything if roles[n] == "imaginary"]:
            real = real or [n for n in everything if n not in imaginary]
            return [Reading("", self._complex(real, imaginary))]
        if len(names) == 1:
            return [Reading("", self._spectrum(self._traces([0])[0]))]
        if len(real) == 1:
            only = self._spectrum(self._traces(real)[0])
            try:
                series = self._series(self._traces(everything), names)
            except InputError:  # the other columns hold remarks
                return [Reading("", only)]
            return [
                Reading(names[real[0]], only, for_series=False),
                Reading(f"{len(names)} spectra", series, for_one=False),
            ]
        y = self._traces(everything)
        if len(y) == 2 and not any(names) and not np.iscomplexobj(y):
            return self._unnamed_pair(y)
        return [Reading("", self._series(y, names))]

    def _complex(self, real: list[int], imaginary: list[int]) -> Data:
        if len(real) != len(imaginary):
            raise InputError(
                f"{self.grid.sheet.name}: the headings name {len(real)} real and "
                f"{len(imaginary)} imaginary parts, which do not pair up."
            )
        parts = self._traces(real + imaginary).real
        y = parts[: len(real)] + 1j * parts[len(real) :]
        if len(y) == 1:
            return self._spectrum(y[0])
        word = r"(?i)[\s_:(\[]*(?<![a-z])(real|re)(?![a-z])[)\]]?"
        return self._series(y, [re.sub(word, "", self.layout.names[n]).strip(" _") for n in real])

    def _unnamed_pair(self, y: Array) -> list[Reading]:
        separate, joined = _plainly_separate(y), _plainly_complex(y)
        separate &= not joined
        doubt = f"{self.grid.sheet.name}: it holds two spectra, not a real and an imaginary part."
        return [
            Reading("real and imaginary", self._spectrum(y[0] + 1j * y[1]), not separate, joined),
            Reading("2 spectra", self._series(y, []), False, not joined),
            Reading("first spectrum", self._spectrum(y[0]), separate, False, doubt * separate),
            Reading("second spectrum", self._spectrum(y[1]), separate, False, doubt * separate),
        ]

    def _traces(self, indices: Sequence[int]) -> Array:
        y = self.layout.traces(indices)
        return y if y.imag.any() else y.real

    def _spectrum(self, y: Array) -> Spectrum:
        return Spectrum(self.x, y, **self.fields)

    def _series(self, y: Array, names: list[str]) -> SpectrumSeries:
        names = [re.sub(r"^'(?=\s*[-=+@])", "", name) for name in names]
        amounts = [amount for name in names if (amount := quantity(name, self.grid.mark))]
        if len(amounts) == len(y) and not any(axis_unit(unit) for _, unit in amounts):
            stated = self.notes.get("step_unit") or self.layout.corner
            units = [step_unit(unit or stated) for _, unit in amounts]
            if len({unit for unit, _ in units}) == 1:
                steps = np.array([a[0] * u[1] for a, u in zip(amounts, units, strict=True)])
                return SpectrumSeries(self.x, y, steps, step_unit=units[0][0], **self.fields)
        labels = [name or f"spectrum {n}" for n, name in enumerate(names, 1)] if any(names) else []
        return SpectrumSeries(self.x, y, labels=tuple(labels), **self.fields)

    def _stated_unit(self) -> str | None:
        notes = self.notes
        stated = notes.get("unit") or notes.get("xunits") or notes.get("x_units")
        unit = stated and (axis_unit(stated) or stated)
        if unit and self.layout.unit and unit != self.layout.unit:
            raise InputError(
                f"{self.grid.sheet.name}: the unit is given as {unit[:20]} above the table, "
                f"but as {self.layout.unit} in the heading."
            )
        return unit or self.layout.unit

    def _number(self, key: str) -> float | None:
        if key not in self.notes:
            return None
        text, whole = self.notes[key].split()[0], key in ("points", "scans")
        # No spectrometer has a thousand times its frequency.
        decimal = key == "frequency_mhz" or self.grid.mark == ","
        try:
            number = (whole and parse_number(text, self.grid.mark or ".")) or parse_number(
                text.replace(",", ".") if decimal else with_point(text), ""
            )
        except InputError as error:
            raise InputError(f"{self.grid.sheet.name}: {key} {error}") from None
        if not isinstance(number, float) or (whole and not number.is_integer()):
            raise InputError(
                f"{self.grid.sheet.name}: {key} must be a {'whole ' * whole}number, "
                f"not {self.notes[key][:40]!r}."
            )
        return number


def _scaled(y: Array) -> Array:
    scaled: Array = y / (np.abs(y).max() or 1)
    return scaled


def _plainly_separate(y: Array) -> bool:
    """Real and imaginary parts are uncorrelated, and never both keep to one side of zero."""
    y = _scaled(y)
    if y.shape[1] < 32 or not y.std(axis=1).all():
        return False
    one_sided = (np.minimum(y, 0) ** 2).sum(axis=1) < 0.002 * (y**2).sum(axis=1)
    return bool(one_sided.all() or abs(np.corrcoef(y)[0, 1]) > 0.9)


def _plainly_complex(y: Array) -> bool:
    """A complex spectrum comes from a decay, so half of its inverse transform is empty."""
    if y.shape[1] < 32:
        return False
    y = _scaled(y)
    power = np.abs(np.fft.ifft(y[0] + 1j * y[1])[1:]) ** 2
    half = power[: len(power) // 2].sum()
    return bool(min(half, power.sum() - half) < 0.03 * power.sum())
