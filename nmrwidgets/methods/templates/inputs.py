"""Check that the spectra belong together, name them, and broaden and zero-fill them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import MAX_POINTS, check_limit
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.fitting.alignment.compared import Compared
from nmrwidgets.fitting.ranges import within
from nmrwidgets.methods.templates.settings import Settings
from nmrwidgets.processing.lineshape import broaden_and_fill, line_width
from nmrwidgets.processing.resample import Interpolant

MIXTURE = "mixture"
MAX_TEMPLATES = 50
POINTS_PER_LINE = 16  # interpolation then biases a fraction by under 0.3 % of itself
_LEAST_POINTS = 16


@dataclass(frozen=True, eq=False)
class Inputs(Compared):
    """Spectra that are ready to fit.

    Attributes:
        intensity: The mixture's tallest point, by which it was divided.
        filling: The largest zero-filling factor that was applied.
    """

    intensity: float
    filling: float

    def grid(self, span: Sequence[float], ranges: Sequence[Sequence[float]]) -> Array:
        """Return the last template's points that lie in ``span`` and in one of the ranges."""
        x = self.templates[-1].x
        x = x[(x <= span[0]) & (x >= span[1])]
        covered = f"the spectra have {span[0]:.5g} to {span[1]:.5g} {self.unit} in common"
        for top, bottom in ranges:
            if top == bottom or not within(x, [(top, bottom)]).any():
                raise InputError(
                    f"The range {top:g} to {bottom:g} {self.unit} is empty: {covered}."
                )
        x = x[within(x, ranges)]
        if len(x) < (least := _LEAST_POINTS + 2 * len(self.names)):
            raise InputError(
                f"The fitted range holds only {len(x)} points and needs {least}: {covered}."
            )
        return x


def template_names(templates: Iterable[Spectrum]) -> tuple[str, ...]:
    """Name the templates, numbering those that have no name or share one."""
    names = [MIXTURE]
    for number, template in enumerate(templates, 1):
        base = name = template.name or f"template {number}"
        copy = 1
        while name in names:
            name = f"{base} ({(copy := copy + 1)})"
        names.append(name)
    return tuple(names[1:])


def as_spectrum(given: object) -> Spectrum:
    """Return ``given``, which has to be a spectrum."""
    if not isinstance(given, Spectrum):
        raise InputError(
            f"The mixture and each template must be a Spectrum, not {type(given).__name__}. "
            "Open files with nmrwidgets.read."
        )
    return given


def as_templates(given: Iterable[Spectrum] | Mapping[str, Spectrum]) -> list[Spectrum]:
    """Return templates that come in a list, or by name."""
    if isinstance(given, Mapping):
        return [replace(as_spectrum(item), name=name) for name, item in given.items()]
    return [as_spectrum(item) for item in (given if isinstance(given, Iterable) else [given])]


def prepare(
    mixture: Spectrum, templates: Iterable[Spectrum] | Mapping[str, Spectrum], settings: Settings
) -> Inputs:
    """Return the spectra as the model needs them, or say why they cannot be compared."""
    spectra = (as_spectrum(mixture), *as_templates(templates))
    if len(spectra) < 3:
        raise InputError(f"A fit needs at least two templates; got {len(spectra) - 1}.")
    check_limit("The fit", len(spectra) - 1, MAX_TEMPLATES, "templates")
    names = template_names(spectra[1:])
    labels = (mixture.name or MIXTURE, *names)
    _require_same(labels, [spectrum.unit for spectrum in spectra], "axis units")
    _require_same(labels, [spectrum.nucleus for spectrum in spectra], "nuclei")

    added = [
        hertz and hertz / _hertz_per_unit(spectrum, label)
        for spectrum, label, hertz in zip(
            spectra, labels, _broadening(settings, labels), strict=True
        )
    ]
    widths = tuple(
        line_width(spectrum.x, spectrum.y.real / (np.abs(spectrum.y).max() or 1.0)) + more
        for spectrum, more in zip(spectra[1:], added[1:], strict=True)
    )
    finest = min(widths) / POINTS_PER_LINE / (3 if _is_rough(mixture.y) else 1)
    curves, heights, factors = [], [], []
    for place, (spectrum, label) in enumerate(zip(spectra, labels, strict=True)):
        x, y = spectrum.x, spectrum.y
        if y.real.min() == y.real.max():
            raise InputError(f"{label} has no signal: all its intensities are the same.")
        factors.append(settings.zero_fill or _needed_filling(x, finest))
        size = round(len(x) * factors[-1])
        check_limit(f"{label}, zero-filled", size, MAX_POINTS, "points")
        if not y.imag.any():
            y = y.real
        if added[place] or size > len(x):
            x, y = broaden_and_fill(x, y, added[place], size)
        if place:
            y = y.real
        heights.append(float(np.abs(y).max()))
        curves.append(Interpolant(x, y / heights[-1]))
    curves = [_in_step(curve, curves[-1].x) for curve in curves]
    return Inputs(spectra, names, curves[0], tuple(curves[1:]), widths, heights[0], max(factors))


def _is_rough(y: Array) -> bool:
    """Whether noise makes much of the change from point to point.

    Interpolation then lowers the loss by smoothing it, and draws shifts towards half a point.
    """
    steps = np.diff(y.real) / (np.abs(y).max() or 1.0)
    noise = 1.4826 * np.median(np.abs(steps[:: max(1, len(steps) // 4096)]))
    return bool(noise**2 > 0.1 * np.mean(steps**2))


def _needed_filling(x: Array, finest: float) -> int:
    """Return the power of two that makes the spacing no more than ``finest``, within reason."""
    factor, spacing = 1, -np.diff(x)
    if spacing.max() < 1.1 * spacing.min():
        while finest * factor < spacing.mean() and factor < 8 and len(x) * factor <= 2**18:
            factor *= 2
    return factor


def _in_step(curve: Interpolant, reference: Array) -> Interpolant:
    """Interpolate onto the reference's scale before modelling, as published.

    The scale is continued as far as the spectrum goes. A spectrum with another spacing, which the
    paper does not have, is left for the model to interpolate, so as not to lose resolution.
    """
    x, step = curve.x, (reference[0] - reference[-1]) / (len(reference) - 1)
    if np.array_equal(x, reference) or any(
        np.abs(np.diff(axis) / step + 1).max() > 0.01 for axis in (x, reference)
    ):
        return curve
    first, last = (reference[0] - x[[0, -1]]) / step
    points = reference[0] - step * np.arange(np.ceil(first - 1e-6), np.floor(last + 1e-6) + 1)
    return Interpolant(points, curve(points)) if len(points) > 1 else curve


def _require_same(labels: Sequence[str], values: Sequence[str | None], what: str) -> None:
    known = [(label, value) for label, value in zip(labels, values, strict=True) if value]
    if len({value for _, value in known}) > 1:
        listed = ", ".join(f"{label} has {value}" for label, value in known)
        raise InputError(f"The spectra have different {what}: {listed}.")


def _broadening(settings: Settings, labels: Sequence[str]) -> list[float]:
    """Return each spectrum's line broadening in Hz."""
    given = settings.line_broadening
    if not isinstance(given, Mapping):
        return [given] * len(labels)
    keys = (MIXTURE, *labels[1:])
    places = {labels[0]: 0} | {key: place for place, key in enumerate(keys)}
    widths = [0.0] * len(labels)
    for key, hertz in given.items():
        if key not in places:
            raise InputError(f"Line broadening is given for {key!r}, but the spectra are {keys}.")
        widths[places[key]] = hertz
    return widths


def _hertz_per_unit(spectrum: Spectrum, label: str) -> float:
    if spectrum.unit == "Hz":
        return 1.0
    if spectrum.unit != "ppm" or spectrum.frequency_mhz is None:
        raise InputError(
            f"{label}: line broadening in Hz needs a ppm axis and the spectrometer frequency, "
            "which this spectrum does not state. Set the broadening to 0."
        )
    return spectrum.frequency_mhz
