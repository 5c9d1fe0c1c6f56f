"""The numbers of a fit, as an analysis file stores them.

Everything is in the units of the spectrum's axis and intensities, but for widths and couplings,
which are in ``width_unit``, and phases, in degrees. An error of None is undetermined.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.methods.lineshape.inputs import points_between
from nmrwidgets.methods.lineshape.model import ramp_of, spline_basis
from nmrwidgets.methods.lineshape.shapes import Kernel


@dataclass(frozen=True, kw_only=True)
class Peak:
    """A fitted resonance. One without a name is a neighbour that was not asked for.

    Attributes:
        noise_error: What ``area_error`` would be without the misfit.
        freedom: The degrees of freedom of ``area_error``.
        lines: The position and the share of each line.
        r: With ``v``, the shape's arguments for the kernel.
    """

    name: str
    area: float
    area_error: float | None
    noise_error: float | None
    freedom: float
    position: float
    position_error: float | None
    width: float
    width_error: float | None
    gaussian_width: float
    couplings: list[float]
    coupling_errors: list[float | None]
    nuclei: float | None
    lines: list[list[float]]
    r: float
    v: float


@dataclass(frozen=True, kw_only=True)
class Stretch:
    """A fitted region.

    Attributes:
        phase: At the centre, and what the right edge adds to it.
        baseline: The B-spline coefficients of the real and of the imaginary part, after phasing
            if it is ``phased_baseline``.
        covariance: Of the areas of the named peaks.
    """

    high: float
    low: float
    peaks: list[Peak]
    phase: list[float]
    degree: int
    knots: int
    baseline: list[list[float]]
    phased_baseline: bool
    covariance: list[list[float]]
    noise: float
    residual_rms: float
    converged: bool


@dataclass(frozen=True, kw_only=True)
class Curves:
    """A region's data and model, with the fitted phase taken out."""

    points: slice
    x: Array
    data: Array
    baseline: Array
    components: list[tuple[str, Array]]

    @property
    def fit(self) -> Array:
        """The components plus the baseline."""
        return sum((curve for _, curve in self.components), self.baseline)


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The fit of one spectrum. ``kernel`` holds a ``Kernel``, with complex numbers as pairs."""

    spectrum: str
    width_unit: str
    regions: list[Stretch]
    kernel: dict[str, Any]
    warnings: list[str]

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        """Undo ``dataclasses.asdict``."""
        regions = [
            Stretch(**{**region, "peaks": [Peak(**peak) for peak in region["peaks"]]})
            for region in record["regions"]
        ]
        return cls(**{**record, "regions": regions})

    @property
    def peaks(self) -> dict[str, Peak]:
        """The named peaks."""
        return {peak.name: peak for region in self.regions for peak in region.peaks if peak.name}

    def covariance(self, first: str, second: str) -> float:
        """Return that of two areas. Regions are independent."""
        for region in self.regions:
            names = [peak.name for peak in region.peaks if peak.name]
            if first in names and second in names:
                return region.covariance[names.index(first)][names.index(second)]
        return 0.0

    def curves(self, spectrum: Spectrum) -> list[Curves]:
        """Draw the model of each region from these numbers alone."""
        terms = tuple((complex(a, b), complex(c, d)) for a, b, c, d in self.kernel["terms"])
        kernel = Kernel(**{**self.kernel, "terms": terms})
        return [_curves(region, kernel, spectrum) for region in self.regions]


def kernel_record(kernel: Kernel) -> dict[str, Any]:
    """Return a kernel as plain numbers."""
    terms = [[float(n) for n in (a.real, a.imag, s.real, s.imag)] for a, s in kernel.terms]
    return {"terms": terms, "variance": float(kernel.variance), "duration": kernel.duration}


def _curves(region: Stretch, kernel: Kernel, spectrum: Spectrum) -> Curves:
    points = points_between(spectrum.x, region.high, region.low)
    x, y = spectrum.x[points], spectrum.y[points]
    turn = np.exp(1j * np.radians(region.phase[0] + region.phase[1] * ramp_of(x)))
    baseline = np.zeros(len(x), complex)
    for part, factor in zip(region.baseline, (1, 1j), strict=False):
        baseline += factor * (np.array(part) @ spline_basis(x, region.degree, region.knots))
    components = []
    for peak in region.peaks:
        (centres, shares), ones = np.array(peak.lines).T, np.ones(len(peak.lines))
        lines = kernel.lines(x, centres, peak.r * ones, peak.v * ones)[0]
        components.append((peak.name, peak.area * shares @ lines))
    if spectrum.y.imag.any():
        y, baseline = y / turn, baseline if region.phased_baseline else baseline / turn
    else:  # real data cannot be phased, so the model keeps its phase
        y, baseline = y.real, baseline.real
        components = [(name, (curve * turn).real) for name, curve in components]
    return Curves(points=points, x=x, data=y, baseline=baseline, components=components)
