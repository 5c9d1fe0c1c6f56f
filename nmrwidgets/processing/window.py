"""Window functions, as TopSpin defines them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError

# Each window, and the parameters that shape it.
WINDOWS = {
    "none": (),
    "exponential": ("line_broadening",),
    "gaussian": ("line_broadening", "gaussian_maximum"),
    "sine": ("sine_shift",),
    "sine2": ("sine_shift",),
}
_LARGEST_GAIN = 1e12
# A decay goes on rising before time zero, where a digital filter rings. It stops at this exponent,
# or heavy broadening would turn the first points' noise into baseline.
_EARLY_GROWTH = 3.0


@dataclass(frozen=True)
class Window:
    """One of ``WINDOWS``. The parameters are those of ``nmrwidgets.process``."""

    function: str = "none"
    line_broadening: float = 0.0
    gaussian_maximum: float = 0.0
    sine_shift: float = 0.0

    def values(self) -> dict[str, Any]:
        """Return the parameters that this window uses."""
        return {name: getattr(self, name) for name in WINDOWS[self.function]}

    def __call__(self, time: Array, duration: float) -> Array:
        """Return the weights at ``time``, for a signal that is recorded from 0 to ``duration``."""
        if self.function == "none":
            return np.ones(len(time))
        if self.function in ("sine", "sine2"):
            start = np.pi / self.sine_shift if self.sine_shift >= 2 else 0.0
            bell: Array = np.sin(start + (np.pi - start) * np.minimum(time / duration, 1))
            return bell if self.function == "sine" else bell**2
        with np.errstate(over="ignore", invalid="ignore"):
            weights: Array = np.exp(self._exponent(time, duration))
        if not weights.max() < _LARGEST_GAIN:
            raise InputError(
                f"A line broadening of {self.line_broadening:g} Hz would amplify the noise "
                "without bound. Choose a value nearer to zero."
            )
        return weights

    def _exponent(self, time: Array, duration: float) -> Array:
        decay: Array = np.pi * self.line_broadening * time
        if self.function == "exponential":
            return -decay.clip(-_EARLY_GROWTH if self.line_broadening > 0 else -np.inf)
        if self.gaussian_maximum == 0 and self.line_broadening >= 0:
            return np.asarray(-(decay**2) / (4 * np.log(2)))
        if self.line_broadening * self.gaussian_maximum > 0 or self.gaussian_maximum == 0:
            raise InputError(
                "A Gaussian window takes a positive line broadening alone, or a negative one "
                "with a Gaussian maximum (GB) between 0 and 1."
            )
        return np.asarray(-decay * (1 - time / (2 * self.gaussian_maximum * duration)))
