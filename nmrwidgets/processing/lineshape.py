"""Broaden and zero-fill a finished spectrum, real or complex, and measure its line width."""

import numpy as np
from scipy import fft

from nmrwidgets.core.arrays import Array
from nmrwidgets.processing.resample import evenly_spaced


def broaden_and_fill(x: Array, y: Array, width: float, size: int) -> tuple[Array, Array]:
    """Add ``width`` (units of x) to every line's full width, and zero-fill to ``size`` points.

    The window is ``exp(-pi * width * |t|)``. Times before zero are kept, because a real spectrum
    and the digital filter put signal there; cutting them off would bend the baseline.
    """
    x, y = evenly_spaced(x, y)
    count = len(x)
    span = (x[0] - x[1]) * count
    # The transform joins the two ends, and a step between them would ring.
    tilt = (y[-1] - y[0]) * count / (count - 1)
    signal = fft.ifft(y - tilt * np.arange(count) / count)
    end = _end_of_decay(signal) if np.iscomplexobj(y) else count // 2 + 1
    times = np.arange(count)
    times[end:] -= count
    filled = np.zeros(size, complex)
    filled[times] = signal * np.exp(-np.pi * width * np.abs(times) / span)
    result = fft.fft(filled) + tilt * np.arange(size) / size
    return x[0] - span * np.arange(size) / size, result if np.iscomplexobj(y) else result.real


def _end_of_decay(signal: Array) -> int:
    """Find the quietest place in the second half, where late times give way to negative ones."""
    edges = np.unique(np.linspace(len(signal) // 2, len(signal), 33).astype(int))
    power = np.add.reduceat(np.abs(signal) ** 2, edges[:-1]) / np.diff(edges)
    return int(edges[np.argmin(power) + 1])


def line_width(x: Array, y: Array) -> float:
    """Estimate the typical full width at half height of real lines, in units of x.

    A Lorentzian's autocorrelation falls to 0.8 at a lag of half its full width. Counting from
    lag 1 leaves white noise out.
    """
    x, y = evenly_spaced(x, y)
    size = fft.next_fast_len(len(y), real=True)
    power = np.abs(fft.rfft(y - np.median(y), size)) ** 2
    correlation = fft.irfft(power, size)[1:]
    lag = 1 + int(np.argmax(correlation < 0.8 * correlation[0]))
    return float(2 * lag * (x[0] - x[1]))
