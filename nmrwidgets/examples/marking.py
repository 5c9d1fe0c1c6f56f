"""Simulated data say so, wherever they go."""

from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.records.history import Inputs

SIMULATED = "simulated by nmrwidgets"


def is_simulated(data: Spectrum | SpectrumSeries) -> bool:
    """Whether ``data`` came straight from one of the examples."""
    return (data.acquisition.title or "").startswith(SIMULATED) and not data.files


def labelled(data: Spectrum | SpectrumSeries, unnamed: str) -> str:
    """Return the name, and after it the title if the data are simulated."""
    return (data.name or unnamed) + (f" ({data.acquisition.title})" if is_simulated(data) else "")


def without_example(inputs: Inputs) -> Inputs:
    """Drop the simulated data that are loaded already. New data, whose role is "", stay."""
    return tuple((data, role) for data, role in inputs if not (role and is_simulated(data)))
