"""Simulated data say so, wherever they go."""

from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.records.history import Inputs

SIMULATED = "simulated by nmrwidgets"


def is_simulated(data: Spectrum | SpectrumSeries) -> bool:
    """Whether ``data`` came straight from one of the examples."""
    return (data.acquisition.title or "").startswith(SIMULATED) and not data.files


def without_example(inputs: Inputs) -> Inputs:
    """Drop the simulated data that are loaded already. New data, whose role is "", stay."""
    return tuple((data, role) for data, role in inputs if not (role and is_simulated(data)))
