"""What is in this mixture, and how much? Jupyter widgets and numerics for spectra.

The names in ``__all__`` are the public interface. Each is imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from nmrwidgets.core.version import __version__ as __version__

if TYPE_CHECKING:
    from nmrwidgets.analyses.analysis import Analysis as Analysis
    from nmrwidgets.analyses.analysis import open_analysis as open_analysis
    from nmrwidgets.analyses.calibration.job import load_calibration as load_calibration
    from nmrwidgets.analyses.calibration.job import save_calibration as save_calibration
    from nmrwidgets.batch.result import BatchResult as BatchResult
    from nmrwidgets.batch.run import run_batch as run_batch
    from nmrwidgets.core.errors import ChoiceError as ChoiceError
    from nmrwidgets.core.errors import InputError as InputError
    from nmrwidgets.core.provenance import Acquisition as Acquisition
    from nmrwidgets.core.spectrum import Spectrum as Spectrum
    from nmrwidgets.core.spectrum import SpectrumSeries as SpectrumSeries
    from nmrwidgets.io.reading import read as read
    from nmrwidgets.io.reading import read_series as read_series
    from nmrwidgets.io.writing import write as write
    from nmrwidgets.methods.calibration.features import IRCBFeatures as IRCBFeatures
    from nmrwidgets.methods.calibration.fit import calibrate as calibrate
    from nmrwidgets.methods.calibration.regressor import IRCBRegressor as IRCBRegressor
    from nmrwidgets.methods.calibration.result import Calibration as Calibration
    from nmrwidgets.methods.lineshape.fit import fit_lineshapes as fit_lineshapes
    from nmrwidgets.methods.lineshape.result import LineshapeFit as LineshapeFit
    from nmrwidgets.methods.references.blends import check_blends as check_blends
    from nmrwidgets.methods.references.cp import fit_cp_curve as fit_cp_curve
    from nmrwidgets.methods.references.cp_composition import correct_cp as correct_cp
    from nmrwidgets.methods.references.decra import decra as decra
    from nmrwidgets.methods.references.delays import check_delays as check_delays
    from nmrwidgets.methods.references.fit import fit_references as fit_references
    from nmrwidgets.methods.references.recovery import fit_t1 as fit_t1
    from nmrwidgets.methods.references.reference import Reference as Reference
    from nmrwidgets.methods.references.result import ReferenceFit as ReferenceFit
    from nmrwidgets.methods.species.count import count_species as count_species
    from nmrwidgets.methods.species.result import SpeciesCount as SpeciesCount
    from nmrwidgets.methods.species.separate import separate_species as separate_species
    from nmrwidgets.methods.species.separation import SpeciesSeparation as SpeciesSeparation
    from nmrwidgets.methods.templates.fit import fit_templates as fit_templates
    from nmrwidgets.methods.templates.result import TemplateFit as TemplateFit
    from nmrwidgets.panels.calibration.panel import CalibrationPanel as CalibrationPanel
    from nmrwidgets.panels.lineshape.panel import LineshapePanel as LineshapePanel
    from nmrwidgets.panels.references.panel import ReferencePanel as ReferencePanel
    from nmrwidgets.panels.species.panel import SpeciesPanel as SpeciesPanel
    from nmrwidgets.panels.templates.panel import TemplatePanel as TemplatePanel
    from nmrwidgets.panels.workbench.workbench import Workbench as Workbench
    from nmrwidgets.processing.pipeline import process as process

_HOMES = {
    "Analysis": "analyses.analysis",
    "open_analysis": "analyses.analysis",
    "BatchResult": "batch.result",
    "run_batch": "batch.run",
    "ChoiceError": "core.errors",
    "InputError": "core.errors",
    "Acquisition": "core.provenance",
    "Spectrum": "core.spectrum",
    "SpectrumSeries": "core.spectrum",
    "read": "io.reading",
    "read_series": "io.reading",
    "write": "io.writing",
    "IRCBFeatures": "methods.calibration.features",
    "calibrate": "methods.calibration.fit",
    "IRCBRegressor": "methods.calibration.regressor",
    "Calibration": "methods.calibration.result",
    "fit_lineshapes": "methods.lineshape.fit",
    "LineshapeFit": "methods.lineshape.result",
    "check_blends": "methods.references.blends",
    "fit_cp_curve": "methods.references.cp",
    "correct_cp": "methods.references.cp_composition",
    "decra": "methods.references.decra",
    "check_delays": "methods.references.delays",
    "fit_references": "methods.references.fit",
    "fit_t1": "methods.references.recovery",
    "Reference": "methods.references.reference",
    "ReferenceFit": "methods.references.result",
    "count_species": "methods.species.count",
    "SpeciesCount": "methods.species.result",
    "separate_species": "methods.species.separate",
    "SpeciesSeparation": "methods.species.separation",
    "fit_templates": "methods.templates.fit",
    "TemplateFit": "methods.templates.result",
    "load_calibration": "analyses.calibration.job",
    "save_calibration": "analyses.calibration.job",
    "CalibrationPanel": "panels.calibration.panel",
    "LineshapePanel": "panels.lineshape.panel",
    "ReferencePanel": "panels.references.panel",
    "SpeciesPanel": "panels.species.panel",
    "TemplatePanel": "panels.templates.panel",
    "Workbench": "panels.workbench.workbench",
    "process": "processing.pipeline",
}
_SUBPACKAGES = ("examples", "widgets")

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return import_module(f"{__name__}.{name}")
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*_HOMES, *_SUBPACKAGES, "__version__"])
