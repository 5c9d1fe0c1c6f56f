"""Reusable components that know no method. Each works alone in a notebook."""

from nmrwidgets.widgets.download import DownloadButton
from nmrwidgets.widgets.picker import FilePicker
from nmrwidgets.widgets.plot import SpectrumPlot
from nmrwidgets.widgets.processing import ProcessingEditor
from nmrwidgets.widgets.sliders import FineSlider, PhaseSlider, ShiftSlider
from nmrwidgets.widgets.status import StatusLine
from nmrwidgets.widgets.table import ResultTable
from nmrwidgets.widgets.toggle import ModeToggle

__all__ = [
    "DownloadButton",
    "FilePicker",
    "FineSlider",
    "ModeToggle",
    "PhaseSlider",
    "ProcessingEditor",
    "ResultTable",
    "ShiftSlider",
    "SpectrumPlot",
    "StatusLine",
]
