"""A spectrum while it is being processed."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.fid import Fid
from nmrwidgets.core.provenance import Step
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.processing import time_domain
from nmrwidgets.processing.autophase import find_phase
from nmrwidgets.processing.baseline import estimate_baseline
from nmrwidgets.processing.options import Options, checked
from nmrwidgets.processing.phase import apply_phase, phase_ramp
from nmrwidgets.processing.resample import Interpolant, finely_spaced
from nmrwidgets.processing.steps import phase_step, signal_duration
from nmrwidgets.processing.transform import hilbert

_DEFAULT_ORDER = 3


@dataclass
class Draft:
    """The arrays so far, their steps, and the options that lead here from ``fid``."""

    x: Array
    y: Array
    steps: list[Step]
    fid: Fid | None
    stored: Options

    @classmethod
    def from_fid(cls, fid: Fid, options: Options) -> Self:
        """Transform ``fid`` and apply all of ``options``."""
        draft = cls(*time_domain.from_fid(fid, options), fid, Options(**options.time_domain()))
        draft.stored = replace(draft.stored, size=len(draft.x), phase=[0.0, 0.0])
        draft.correct(options)
        return draft

    @classmethod
    def from_spectrum(cls, spectrum: Spectrum) -> Self:
        """Start from ``spectrum`` as it is."""
        stored = checked(spectrum.fid.stored if spectrum.fid else {})
        return cls(spectrum.x, spectrum.y, list(spectrum.processing), spectrum.fid, stored)

    def fields(self) -> dict[str, Any]:
        """Return the fields of the finished ``Spectrum``."""
        fid = self.fid
        if fid is not None and fid.stored != self.stored.given():
            fid = replace(fid, stored=self.stored.given())
        return {"x": self.x, "y": self.y, "processing": tuple(self.steps), "fid": fid}

    def retransform(self, options: Options, hertz_per_unit: float | None) -> None:
        """Apply the time-domain options by way of the inverse transform."""
        window = options.shape()
        if hertz_per_unit is None and window.values().get("line_broadening"):
            raise InputError("Line broadening in Hz needs the spectrometer frequency.")
        unchanged = options.size in (None, len(self.x)) and window.function == "none"
        if unchanged and not (options.points or options.remove_offset):
            return
        x, y = finely_spaced(self.x, self.y)
        width = (x[0] - x[-1]) * len(x) / (len(x) - 1)
        sweep = float(width * (hertz_per_unit or 1.0))
        y, steps = time_domain.from_spectrum(y, sweep, signal_duration(self.steps), options)
        if options.size in (None, len(self.x)):
            self.y = y if x is self.x else _interpolate(self.x, _axis(x[0], width, len(y)), y)
        else:
            self.x, self.y = _axis(x[0], width, len(y)), y
        if hertz_per_unit is None:  # the sweep in Hz is unknown, and with it all times
            timed = ("sweep_hz", "duration")
            steps = [
                Step(step.name, {k: v for k, v in step.values.items() if k not in timed})
                for step in steps
            ]
        self.steps += steps
        self.fid = None

    def correct(self, options: Options) -> None:
        """Apply the frequency-domain options."""
        if options.hilbert:
            x, y = finely_spaced(self.x, self.y.real)
            imaginary = hilbert(y).imag
            self.y = self.y.real + 1j * _interpolate(self.x, x, imaginary)
            self.steps.append(Step("Hilbert transform"))
        if options.phase is not None:
            self._phase(options.phase, options.pivot)
        if options.reference is not None:
            self._shift(options.reference[1] - options.reference[0])
        method = options.baseline or (None if options.baseline_order is None else "polynomial")
        if method is not None and method != "none":
            self._flatten(method, options.baseline_order)

    def _phase(self, phase: str | list[float], pivot: float | None) -> None:
        if phase == [0, 0]:
            return
        if not np.iscomplexobj(self.y):
            raise InputError(
                "Phasing needs the imaginary part, and this spectrum has none. "
                "The Hilbert transform (hilbert=True) can supply it."
            )
        if phase == "magnitude":
            self.y = np.abs(self.y)
            self.steps.append(Step("magnitude"))
            self.stored = replace(self.stored, phase=phase, pivot=None)
            return
        edge = float(self.x[0])
        pivot = edge if pivot is None else pivot
        if isinstance(phase, str):
            ph0, ph1 = find_phase(finely_spaced(self.x, self.y)[1])
            ph0 -= ph1 * self._ramp_at_edge(pivot)
        else:
            ph0, ph1 = phase
        self.y = apply_phase(self.x, self.y, ph0, ph1, pivot)
        self.steps.append(phase_step(ph0, ph1, pivot, automatic=isinstance(phase, str)))
        if isinstance(before := self.stored.phase, list):
            at_edge = before[0] + ph0 + ph1 * self._ramp_at_edge(pivot)
            if self.stored.pivot is not None:
                at_edge += before[1] * self._ramp_at_edge(self.stored.pivot)
            self.stored = replace(self.stored, phase=[at_edge, before[1] + ph1], pivot=None)

    def _ramp_at_edge(self, pivot: float) -> float:
        return float(phase_ramp(self.x, pivot)[0])

    def _shift(self, shift: float) -> None:
        if not shift:
            return
        self.x = self.x + shift
        self.steps.append(Step("reference", {"shift": shift}))
        if self.fid is not None:
            self.fid = replace(self.fid, centre_ppm=self.fid.centre_ppm + shift)
        if self.stored.pivot is not None:
            self.stored = replace(self.stored, pivot=self.stored.pivot + shift)

    def _flatten(self, method: str, order: int | None) -> None:
        degree = _DEFAULT_ORDER if order is None else order
        self.y = self.y - estimate_baseline(self.x, self.y.real, method, degree)
        values = {"order": degree} if method == "polynomial" else {}
        self.steps.append(Step("baseline", {"method": method, **values}))


def _axis(first: float, width: float, size: int) -> Array:
    return first - width * np.arange(size) / size


def _interpolate(wanted: Array, x: Array, y: Array) -> Array:
    return y if wanted is x else Interpolant(x, y)(wanted)
