"""A fit on the axis of its whole spectrum."""

import numpy as np

from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.methods.lineshape.outcome import Outcome
from nmrwidgets.widgets.plot import SpectrumPlot


def draw_fit(plot: SpectrumPlot, spectrum: Spectrum, outcome: Outcome) -> None:
    """Show the phased data, and in each region the components, baseline, sum and residual."""
    x, regions = spectrum.x, outcome.regions[::-1]
    data = spectrum.y.real.copy()
    if spectrum.y.imag.any():
        # Between the regions the phase is interpolated, so that the trace has no steps.
        edges = [edge for region in regions for edge in (region.low, region.high)]
        phases = [
            region.phase[0] + side * region.phase[1] for region in regions for side in (1, -1)
        ]
        turn = np.interp(x, edges, np.unwrap(np.radians(phases))) if regions else 0.0
        data = spectrum.y * np.exp(-1j * turn)
    gap = complex(np.nan, np.nan) if np.iscomplexobj(data) else np.nan
    baseline, fit = np.full((2, len(x)), gap)
    components = []
    for curves in outcome.curves(spectrum):
        data[curves.points], fit[curves.points] = curves.data, curves.fit
        baseline[curves.points] = curves.baseline
        for _, curve in curves.components:
            seen = np.flatnonzero(np.abs(curve) >= 0.02 * np.abs(curve).max())
            part = slice(max(seen[0] - 1, 0), seen[-1] + 2)
            components.append((curves.x[part], (curve + curves.baseline)[part]))
    plot.show_fit(
        x,
        {"data": data, "baseline": baseline},
        fit=fit,
        residual=data - fit,
        unit=spectrum.unit,
        components=components,
    )
