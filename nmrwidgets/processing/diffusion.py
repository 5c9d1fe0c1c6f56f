"""From gradient strengths to b values: the Stejskal–Tanner equation for shaped pulses.

The forms are those of Sinnaeve, Concepts Magn. Reson. A 2012, 40, 39.
"""

import numpy as np
from numpy.typing import ArrayLike

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError

# In rad/(s T). The others follow from IUPAC's frequency ratios, in % of the proton's.
_PROTON = 2.6752218744e8
_RATIOS = {
    "1H": 100.0,
    "2H": 15.350609,
    "7Li": 38.863797,
    "11B": 32.083974,
    "13C": 25.145020,
    "15N": 10.136767,
    "19F": 94.094011,
    "23Na": 26.451900,
    "29Si": 19.867187,
    "31P": 40.480742,
}
_RAMP = 0.1  # of a smoothed square, at each end
_TIMES = (np.arange(2000) + 0.5) / 2000
SHAPES = {
    "rectangle": np.ones_like(_TIMES),
    "sine": np.sin(np.pi * _TIMES),
    "smoothed square": np.sin(np.pi / 2 * np.minimum(np.minimum(_TIMES, 1 - _TIMES) / _RAMP, 1))
    ** 2,
}


def stejskal_tanner(
    gradients: ArrayLike,
    *,
    nucleus: str | None,
    little_delta: float,
    big_delta: float,
    tau: float | None = None,
    shape: str = "rectangle",
) -> Array:
    """Return b in s/m².

    Args:
        gradients: In G/cm, averaged over the pulse: its height times ``SHAPES[shape].mean()``.
        nucleus: Such as "1H".
        little_delta: The length of the encoding gradient in s; of a bipolar pair, both together.
        big_delta: From the start of encoding to the start of decoding, in s.
        tau: The gap within a bipolar pair in s, or None for single pulses.
        shape: One of ``SHAPES``.
    """
    if nucleus not in _RATIOS:
        raise InputError(f"b values need one of the nuclei {', '.join(_RATIOS)}, not {nucleus}.")
    if shape not in SHAPES:
        raise InputError(f"The gradient shape is one of {', '.join(SHAPES)}, not {shape!r}.")
    if not (little_delta > 0 and (tau or 0) >= 0 and little_delta + (tau or 0) <= big_delta <= 20):
        raise InputError(
            f"δ = {1e3 * little_delta:g} ms, Δ = {1e3 * big_delta:g} ms and τ = "
            f"{1e3 * (tau or 0):g} ms cannot be right: δ + τ has to fit into Δ, of at most 20 s."
        )
    profile = SHAPES[shape]
    wound = (np.cumsum(profile) - profile / 2) / profile.sum()
    lost = 2 * float(np.mean(wound - wound**2))  # a third for a rectangle, a quarter for a sine
    if tau is None:
        time = big_delta - lost * little_delta
    else:
        time = big_delta - (1 + lost) / 4 * little_delta - tau / 2
    gamma = _PROTON * _RATIOS[nucleus] / 100
    b: Array = (gamma * np.asarray(gradients, float) / 100 * little_delta) ** 2 * time
    return b
