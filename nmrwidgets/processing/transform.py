"""The Fourier transform and its inverse.

Point k of N lies k / N of the sweep right of the left edge. The transform is a plain sum, as
TopSpin's is: heights, and areas over ppm, do not change with zero filling.
"""

import numpy as np
from scipy import fft

from nmrwidgets.core.arrays import Array


def transform(data: Array, size: int, group_delay: float = 0.0) -> Array:
    """Zero-fill ``data`` to ``size`` points and transform it.

    ``group_delay`` is the position of time zero in ``data``, in points and not always whole. It is
    removed by a phase that is zero at the left edge, so TopSpin's PHC0 and PHC1 apply as they are.
    """
    spectrum: Array = fft.fft(_alternate(data), size)
    if group_delay:
        spectrum *= _rotations(2 * np.pi * group_delay / size, size)
    return spectrum


def inverse_transform(y: Array, lead: int = 0) -> Array:
    """Undo ``transform(data, len(y), lead)``: the first ``lead`` points lie before time zero."""
    return _alternate(np.roll(fft.ifft(y), lead))


def hilbert(y: Array) -> Array:
    """Add to a real spectrum the imaginary part of a signal that starts at time zero."""
    complete: Array = y + 1j * fft.irfft(1j * fft.rfft(y), len(y))
    return complete


def with_bruker_sign(y: Array) -> Array:
    """Return ``y`` or its conjugate, whichever is the spectrum (or rows) of a decaying signal."""
    power = np.abs(fft.ifft(y)) ** 2
    half = (y.shape[-1] + 1) // 2
    return y if power[..., 1:half].sum() >= power[..., :-half:-1].sum() else y.conj()


def remove_offset(data: Array) -> Array:
    """Subtract the receiver's constant offset, taken from the last quarter of a FID."""
    centred: Array = data - data[len(data) * 3 // 4 :].mean()
    return centred


def _alternate(data: Array) -> Array:
    """Move the carrier from the first point to the middle, for odd sizes as well as even."""
    moved = data.astype(complex)
    moved[1::2] *= -1
    return moved


def _rotations(angle: float, count: int) -> Array:
    """Return ``exp(1j * angle * arange(count))``, from about 2 √count exponentials."""
    side = int(np.sqrt(count)) + 1
    turn = 1j * angle * np.arange(side)
    return np.outer(np.exp(turn * side), np.exp(turn)).ravel()[:count]
