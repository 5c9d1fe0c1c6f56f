"""Simulated data say so, wherever they go."""

from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries

SIMULATED = "simulated by nmrwidgets"


def is_simulated(data: Spectrum | SpectrumSeries) -> bool:
    """Whether ``data`` came straight from one of the examples."""
    return (data.acquisition.title or "").startswith(SIMULATED) and not data.files
