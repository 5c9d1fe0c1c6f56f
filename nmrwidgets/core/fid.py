"""A free induction decay, in the same form whichever instrument recorded it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from nmrwidgets.core.arrays import Array, finite_array, finite_number
from nmrwidgets.core.errors import InputError


@dataclass(frozen=True, eq=False, kw_only=True)
class Fid:
    """Complex time-domain points, and what is needed to turn them into a spectrum.

    Attributes:
        data: A line ``f`` Hz above the centre (at higher ppm) goes as ``exp(-2j * pi * f * t)``,
            so ``fftshift(fft(data))`` has falling ppm and Bruker's sign of the imaginary part.
        sweep_hz: The spectral width, one over the dwell time.
        frequency_mhz: The frequency of 0 ppm.
        centre_ppm: The shift at the carrier.
        group_delay: The delay of the digital filter in points, still present in ``data``.
        stored: The file's own processing, as keyword arguments of ``nmrwidgets.process``.
    """

    data: Array = field(repr=False)
    sweep_hz: float
    frequency_mhz: float
    centre_ppm: float
    group_delay: float = 0.0
    stored: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        data = finite_array(self.data + 0j, "The FID", "points")
        object.__setattr__(self, "data", data)
        for name in ("sweep_hz", "frequency_mhz", "centre_ppm", "group_delay"):
            object.__setattr__(self, name, finite_number(getattr(self, name), f"The FID's {name}"))
        if len(data) < 2 or self.sweep_hz <= 0 or self.frequency_mhz <= 0:
            raise InputError("A FID needs two points, and a positive sweep width and frequency.")
