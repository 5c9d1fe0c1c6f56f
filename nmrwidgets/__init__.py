"""What is in this mixture, and how much? Jupyter widgets and numerics for spectra.

The names in ``__all__`` are the public interface. Each is imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from nmrwidgets.core.version import __version__ as __version__

if TYPE_CHECKING:
    from nmrwidgets.core.errors import ChoiceError as ChoiceError
    from nmrwidgets.core.errors import InputError as InputError
    from nmrwidgets.core.provenance import Acquisition as Acquisition
    from nmrwidgets.core.spectrum import Spectrum as Spectrum
    from nmrwidgets.core.spectrum import SpectrumSeries as SpectrumSeries
    from nmrwidgets.io.reading import read as read
    from nmrwidgets.io.reading import read_series as read_series
    from nmrwidgets.io.writing import write as write
    from nmrwidgets.methods.templates.fit import fit_templates as fit_templates
    from nmrwidgets.methods.templates.result import TemplateFit as TemplateFit
    from nmrwidgets.panels.templates.panel import TemplatePanel as TemplatePanel
    from nmrwidgets.processing.pipeline import process as process

_HOMES = {
    "Acquisition": "core.provenance",
    "ChoiceError": "core.errors",
    "InputError": "core.errors",
    "Spectrum": "core.spectrum",
    "SpectrumSeries": "core.spectrum",
    "TemplateFit": "methods.templates.result",
    "TemplatePanel": "panels.templates.panel",
    "fit_templates": "methods.templates.fit",
    "process": "processing.pipeline",
    "read": "io.reading",
    "read_series": "io.reading",
    "write": "io.writing",
    "fit_lineshapes": "methods.lineshape.fit",
    "LineshapeFit": "methods.lineshape.result",
    "LineshapePanel": "panels.lineshape.panel",
    "fit_references": "methods.references.fit",
    "Reference": "methods.references.reference",
    "ReferenceFit": "methods.references.result",
    "fit_cp_curve": "methods.references.cp",
    "fit_t1": "methods.references.recovery",
    "decra": "methods.references.decra",
    "check_blends": "methods.references.blends",
    "check_delays": "methods.references.delays",
    "ReferencePanel": "panels.references.panel",
    "calibrate": "methods.calibration.fit",
    "Calibration": "methods.calibration.result",
    "save_calibration": "panels.calibration.job",
    "load_calibration": "panels.calibration.job",
    "IRCBFeatures": "methods.calibration.features",
    "IRCBRegressor": "methods.calibration.regressor",
    "CalibrationPanel": "panels.calibration.panel",
    "count_species": "methods.species.count",
    "SpeciesCount": "methods.species.result",
    "separate_species": "methods.species.separate",
    "SpeciesSeparation": "methods.species.separation",
    "SpeciesPanel": "panels.species.panel",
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
