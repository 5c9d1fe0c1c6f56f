"""Check that the spectra belong together, and put the references on the mixture's points."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.fitting.features import quiet_parts
from nmrwidgets.fitting.ranges import within
from nmrwidgets.methods.references.reference import Reference, checked, label
from nmrwidgets.methods.references.settings import Settings
from nmrwidgets.processing.phase import apply_phase

_LEAST_POINTS = 16
_NOTABLE_PEAK = 0.03  # of the tallest


@dataclass(frozen=True)
class Alignment:
    """The mixture's phase correction in degrees, and what is added to each reference's axis."""

    ph0: float
    ph1: float
    pivot: float
    shifts: Sequence[float]


@dataclass(frozen=True, eq=False)
class Inputs:
    """Spectra and settings that are ready to fit."""

    mixture: Spectrum
    references: tuple[Reference, ...]
    settings: Settings

    @property
    def names(self) -> tuple[str, ...]:
        """The references' names."""
        return tuple(item.name for item in self.references)

    @property
    def mixture_name(self) -> str:
        """What messages call the mixture."""
        return self.mixture.name or "the mixture"

    @property
    def delay(self) -> float | None:
        """The mixture's recycle delay, if it is known."""
        return self.settings.delay or self.mixture.acquisition.recycle_delay or None

    @cached_property
    def reals(self) -> tuple[Array, ...]:
        """The references' real parts."""
        return tuple(np.ascontiguousarray(item.spectrum.y.real) for item in self.references)

    @cached_property
    def quiet(self) -> Array:
        """The references' noise variances, and their baseline levels."""
        return np.array([quiet_parts(y) for y in self.reals]).T

    @cached_property
    def extremes(self) -> list[tuple[float, float]]:
        """The least and greatest real intensity of the mixture, and then of each reference."""
        return [(float(y.min()), float(y.max())) for y in (self.mixture.y.real, *self.reals)]

    def row(self, place: int) -> str:
        """Name a reference in a message."""
        return label(place, self.references[place].name)

    def phased(self, alignment: Alignment | None) -> Array:
        """Return the mixture's intensities, with any phase correction."""
        x, y = self.mixture.x, self.mixture.y
        if alignment is None or not self.mixture.is_complex:
            return y
        return apply_phase(x, y, alignment.ph0, alignment.ph1, alignment.pivot)

    def shifts(self, alignment: Alignment | None) -> Sequence[float]:
        """Return each reference's shift."""
        return [0.0] * len(self.references) if alignment is None else alignment.shifts

    def shared(self, alignment: Alignment | None) -> slice:
        """Return the mixture's points that every reference reaches."""
        x, unit = self.mixture.x, self.mixture.unit
        start, stop, slack = 0, len(x), 1e-6 * (x[0] - x[1])
        for place, shift in enumerate(self.shifts(alignment)):
            top, bottom = self.references[place].spectrum.x[[0, -1]] + shift
            if top + slack < x[0] or bottom - slack > x[-1]:
                start = max(start, int(np.count_nonzero(x > top + slack)))
                stop = min(stop, int(np.count_nonzero(x >= bottom - slack)))
            if stop - start < 2:
                raise InputError(
                    f"{self.row(place)} covers {top:.5g} to {bottom:.5g} {unit}, which does not "
                    f"overlap the other spectra ({self.mixture_name}: {x[0]:.5g} to {x[-1]:.5g} "
                    f"{unit}). Check their referencing."
                )
        return slice(start, stop)

    def fitted(self, alignment: Alignment | None) -> Any:
        """Return the index of the mixture's points that take part in the fit."""
        shared, ranges = self.shared(alignment), self.settings.ppm_range
        x, unit = self.mixture.x[shared], self.mixture.unit
        common = f"the spectra have {x[0]:.5g} to {x[-1]:.5g} {unit} in common"
        for pair in ranges:
            if pair[0] == pair[1] or not within(x, [pair]).any():
                raise InputError(f"The range {pair[0]:g} to {pair[1]:g} {unit} is empty: {common}.")
        index = shared.start + np.flatnonzero(within(x, ranges)) if ranges else shared
        if (count := len(self.mixture.x[index])) < _LEAST_POINTS + 2 * len(self.references):
            raise InputError(f"The fitted range holds only {count} points, too few: {common}.")
        return index

    def curves(self, alignment: Alignment | None, index: Any) -> Array:
        """Return the references at these of the mixture's points, one per row."""
        x = self.mixture.x
        rows = np.empty((len(self.references), len(x[index])))
        for place, shift in enumerate(self.shifts(alignment)):
            own = self.references[place].spectrum.x
            if not shift and np.array_equal(own, x):
                rows[place] = self.reals[place][index]
            else:
                rows[place] = self.spline(place)(np.clip(x[index] - shift, own[-1], own[0]))
        return rows

    def spline(self, place: int) -> Any:
        """Return a reference as a function. Linear interpolation would broaden narrow lines."""
        if place not in self._splines:
            from scipy.interpolate import CubicSpline

            x = self.references[place].spectrum.x
            self._splines[place] = CubicSpline(x[::-1], self.reals[place][::-1])
        return self._splines[place]

    @cached_property
    def _splines(self) -> dict[int, Any]:
        return {}


def prepare(mixture: Spectrum, references: Iterable[Reference], settings: Settings) -> Inputs:
    """Return the inputs, or say why they cannot be compared."""
    if not isinstance(mixture, Spectrum):
        raise InputError(
            f"The mixture must be a Spectrum, not {type(mixture).__name__}. "
            "Open files with nmrwidgets.read."
        )
    inputs = Inputs(mixture, checked(references), settings)
    spectra = [mixture, *(item.spectrum for item in inputs.references)]
    labels = [inputs.mixture_name, *map(inputs.row, range(len(inputs.references)))]
    for attribute, what in (("nucleus", "nuclei"), ("unit", "axis units")):
        stated = [(who, getattr(it, attribute)) for who, it in zip(labels, spectra, strict=True)]
        stated = [(who, value) for who, value in stated if value]
        for who, value in stated:
            if value != stated[0][1]:
                raise InputError(
                    f"{who} has {value}, but {stated[0][0]} has {stated[0][1]}. Spectra with "
                    f"different {what} cannot be compared."
                )
    for who, (low, high) in zip(labels, inputs.extremes, strict=True):
        if not 1e-100 < high - low < 1e100:
            raise InputError(f"{who} has no usable signal: its intensities span {high - low:g}.")
    return inputs


def about_coverage(inputs: Inputs, alignment: Alignment | None) -> Iterator[str]:
    """Yield a warning for a peak of the mixture that is left out because a reference ends first."""
    x, shared = inputs.mixture.x, inputs.shared(alignment)
    if inputs.settings.ppm_range or shared == slice(0, len(x)):
        return
    y = inputs.phased(alignment).real
    variance, level = quiet_parts(y)
    outside = y - level
    least = _NOTABLE_PEAK * outside.max() + 6 * np.sqrt(variance)
    outside[shared] = 0
    top = int(np.argmax(outside))
    if outside[top] > least and 0 < top < len(x) - 1:
        pairs = zip(inputs.references, inputs.shifts(alignment), strict=True)
        ends = np.array([item.spectrum.x[[0, -1]] + shift for item, shift in pairs])
        place = int(np.argmin(ends[:, 0]) if top < shared.start else np.argmax(ends[:, 1]))
        yield (
            f"The mixture's peak at {x[top]:.4g} {inputs.mixture.unit} was not fitted, because "
            f"{inputs.row(place)} does not reach it. It may be a missing component, or missing "
            "from that reference's area. Use whole spectra, or choose the range yourself."
        )


def about_spectra(inputs: Inputs) -> Iterator[str]:
    """Yield what is doubtful about the spectra themselves."""
    mixture = inputs.mixture
    for place, (item, y) in enumerate(zip(inputs.references, inputs.reals, strict=True)):
        row, own = inputs.row(place), item.spectrum
        variance, level = inputs.quiet[:, place]
        low, high = inputs.extremes[place + 1]
        if level - low > 0.1 * (high - level) + 6 * np.sqrt(variance):
            yield f"{row} dips well below its baseline, so it may be misphased. Phase it first."
        if y[0] == mixture.y[0].real and np.array_equal(own.y, mixture.y):
            yield f"{row} is the same spectrum as the mixture."
        for what, unit, theirs, ours in (
            ("frequency", "MHz", own.frequency_mhz, mixture.frequency_mhz),
            ("contact time", "s", own.acquisition.contact_time, mixture.acquisition.contact_time),
        ):
            if theirs and ours and abs(theirs / ours - 1) > 0.01:
                yield (
                    f"{row} has a {what} of {theirs:g} {unit}, and the mixture {ours:g} {unit}. "
                    "The method needs all spectra to be measured alike."
                )
