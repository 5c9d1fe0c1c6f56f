"""The window and the cut-off that shaped a spectrum, from its record or from the settings."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.provenance import Step
from nmrwidgets.methods.lineshape.shapes import GAUSS_WIDTH, Kernel
from nmrwidgets.processing.window import WINDOWS, Window


def stated_kernel(values: Mapping[str, Any], hertz: float) -> Kernel:
    """Return the kernel of the ``apodisation`` option. ``hertz`` is one unit of the axis."""
    shape = {name: values.get(name, 0.0) for name in WINDOWS[values["window"]]}
    duration = values.get("acquisition_time")
    cut = Kernel(duration=duration and duration * hertz)
    return _window_kernel(Window(values["window"], **shape), duration, hertz) * cut


def recorded_kernel(steps: Sequence[Step], hertz: float | None) -> tuple[Kernel, list[str]]:
    """Return the kernel of a spectrum's processing steps, and what it cannot account for."""
    kernel, doubts = Kernel(), list[str]()
    if hertz is None:
        return kernel, doubts
    predicted = any(step.name == "linear prediction" for step in steps)  # the FID may be longer
    for step in steps:
        duration = None if predicted else step.values.get("duration")
        if step.name == "transform" and duration:
            # Each point stands for the half dwell time on either side of it.
            end = duration - 0.5 / step.values.get("sweep_hz", np.inf)
            kernel *= Kernel(duration=end * hertz)
        elif step.name == "window":
            function = step.values.get("function")
            try:
                shape = {name: step.values[name] for name in WINDOWS[str(function)]}
                kernel *= _window_kernel(Window(str(function), **shape), duration, hertz)
            except (KeyError, InputError):
                doubts.append(
                    f"The spectrum's window ({function}) could not be put into the model, which "
                    "may bias the areas. Process the FID with an exponential window."
                )
    return kernel, doubts


def _window_kernel(window: Window, duration: float | None, hertz: float) -> Kernel:
    width = window.line_broadening / hertz
    if window.function == "none":
        return Kernel()
    if window.function == "exponential" and width >= 0:
        return Kernel(terms=((1, width / 2),))
    if window.function == "gaussian" and width >= 0 and not window.gaussian_maximum:
        return Kernel(variance=(width / GAUSS_WIDTH) ** 2)
    if not duration:
        raise InputError("This window needs the acquisition time, in s, as well.")
    window(np.linspace(0, duration, 64), duration)  # refuses values that make no window
    end = duration * hertz
    if window.function == "exponential":
        return Kernel(terms=((1, width / 2),), duration=end)
    if window.function == "gaussian":
        variance = -width / (4 * np.pi * window.gaussian_maximum * end)
        return Kernel(terms=((1, width / 2),), variance=variance, duration=end)
    start = np.pi / window.sine_shift if window.sine_shift >= 2 else 0.0
    factor, turn = complex(np.exp(1j * start) / 2j), 1j * (np.pi - start) / (2 * np.pi * end)
    if window.function == "sine":
        return Kernel(terms=((factor, -turn), (factor.conjugate(), turn)), duration=end)
    squared = ((factor**2, -2 * turn), (0.5, 0), (factor.conjugate() ** 2, 2 * turn))
    return Kernel(terms=squared, duration=end)
