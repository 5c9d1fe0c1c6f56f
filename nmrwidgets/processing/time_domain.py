"""Windows and zero filling: on a FID, or on a spectrum by way of its inverse transform."""

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.fid import Fid
from nmrwidgets.core.limits import MAX_POINTS
from nmrwidgets.core.provenance import Step
from nmrwidgets.processing.options import Options
from nmrwidgets.processing.steps import transform_steps
from nmrwidgets.processing.transform import hilbert, inverse_transform, remove_offset, transform

# A digital filter, a first-order phase and a baseline correction each put some signal before time
# zero. This many points of an inverse transform are taken to lie there.
_LEAD = 256


def default_size(points: int) -> int:
    """Return the power of two that at least doubles a FID, so the real part keeps all of it."""
    return min(1 << (2 * points - 1).bit_length(), MAX_POINTS)


def from_fid(fid: Fid, options: Options) -> tuple[Array, Array, list[Step]]:
    """Return the axis in ppm, the unphased spectrum, and the steps taken."""
    acquired, delay, window = len(fid.data), fid.group_delay, options.shape()
    points = min(options.points or acquired, acquired)
    size = options.size or default_size(points)
    points = min(points, size)
    if points <= delay + 1:
        raise InputError(f"{points} points end within the digital filter's delay of {delay:.0f}.")
    data = remove_offset(fid.data) if options.remove_offset else fid.data
    time = (np.arange(points) - delay) / fid.sweep_hz
    data = data[:points] * window(time, (points - delay) / fid.sweep_hz)
    if not delay:
        data[0] /= 2  # the trapezium rule; a whole first point would lift the baseline
    width = fid.sweep_hz / fid.frequency_mhz
    if not 1e-7 * (1 + abs(fid.centre_ppm)) < width < 1e9:
        raise InputError(
            f"The parameters give {width:.3g} ppm around {fid.centre_ppm:.3g} ppm, "
            "which cannot be right."
        )
    x = fid.centre_ppm + width * (0.5 - np.arange(size) / size)
    steps = transform_steps(
        window,
        acquired=acquired,
        points=points,
        size=size,
        sweep_hz=fid.sweep_hz,
        group_delay=delay,
        remove_offset=bool(options.remove_offset),
    )
    return x, transform(data, size, delay), steps


def from_spectrum(
    y: Array, sweep: float, duration: float | None, options: Options
) -> tuple[Array, list[Step]]:
    """Apply a further window to an evenly spaced spectrum, or change its number of points.

    ``duration`` is that of the signal behind ``y``, if known. A real spectrum stays real.
    """
    if options.remove_offset:
        raise InputError("The receiver's offset can only be removed where the FID is at hand.")
    count, window, real = len(y), options.shape(), not np.iscomplexobj(y)
    size = options.size or count
    lead = 0 if real else min(_LEAD, count // 8, size // 8)
    held = count // 2 + 1 if real else count - lead
    acquired = min(held, max(2, round(duration * sweep))) if duration else held
    kept = min(options.points or held, held, size - lead)
    points = min(acquired, kept)
    # The transform joins the two ends. A step between them would ring, so it is set aside.
    rise = (y[-1] - y[0]) * count / (count - 1) if real else 0.0
    data = inverse_transform(hilbert(y - rise * np.arange(count) / count) if real else y, lead)
    # What follows the acquired points is rounding error, which a rising window must not amplify.
    time = np.minimum(np.abs(np.arange(-lead, kept)), points) / sweep
    weights = window(time, points / sweep)
    result = transform(data[: lead + kept] * weights, size, lead)
    if real:
        result = result.real + weights[0] * rise * np.arange(size) / size
    steps = transform_steps(window, acquired=acquired, points=points, size=size, sweep_hz=sweep)
    return result, [Step("inverse transform"), *steps]
