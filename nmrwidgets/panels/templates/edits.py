"""How the panel's settings change. They are always keyword arguments of ``fit_templates``."""

from collections.abc import Mapping, Sequence

from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.methods.templates.inputs import MIXTURE
from nmrwidgets.methods.templates.parameters import Layout
from nmrwidgets.methods.templates.result import TemplateFit
from nmrwidgets.panels.form import Options
from nmrwidgets.processing.phase import repivot


def is_fraction(name: str) -> bool:
    """Whether a parameter is one of the fractions."""
    return name.startswith("fraction:")


def values_of(options: Options, templates: Sequence[str]) -> dict[str, float]:
    """Return what each slider shows. Fractions that are not set share what is left."""
    given = {**options["start"], **options["fixed"]}
    layout = Layout(tuple(templates))
    fractions = layout.names[layout.fractions]
    unset = [name for name in fractions if name not in given]
    rest = max(0.0, 1 - sum(given.get(name, 0.0) for name in fractions)) / max(1, len(unset))
    return {
        name: given.get(name, rest if name in unset else 0.0)
        for name in layout.names[: layout.scale]
    }


def with_values(options: Options, values: Mapping[str, float]) -> Options:
    """Set parameters, each as a start value or, if it is held, as its fixed value."""
    held = options["fixed"].keys()
    return {
        **options,
        "start": options["start"] | {key: item for key, item in values.items() if key not in held},
        "fixed": options["fixed"] | {key: item for key, item in values.items() if key in held},
    }


def moved(options: Options, templates: Sequence[str], name: str, value: float) -> Options:
    """Move one slider. The fractions that are not held make room for a fraction, pro rata."""
    if not is_fraction(name):
        return with_values(options, {name: value})
    others = {
        k: v for k, v in values_of(options, templates).items() if is_fraction(k) and k != name
    }
    free = {k: v for k, v in others.items() if k not in options["fixed"]} or others
    room = 1 - sum(item for key, item in others.items() if key not in free)
    value, total = min(max(value, 0.0), room), sum(free.values())
    shares = {key: item / total if total else 1 / len(free) for key, item in free.items()}
    return with_values(options, {name: value} | {k: (room - value) * s for k, s in shares.items()})


def holding(options: Options, templates: Sequence[str], name: str, held: bool) -> Options:
    """Hold a parameter at its present value, or free it again."""
    value = values_of(options, templates)[name]
    parts = {
        key: {k: v for k, v in options[key].items() if k != name} for key in ("start", "fixed")
    }
    parts["fixed" if held else "start"][name] = value
    return {**options, **parts}


def about_pivot(options: Options, mixture: Spectrum, old: float | None) -> Options:
    """Change the zero-order phase so that moving the pivot from ``old`` changes nothing else."""
    given = {**options["start"], **options["fixed"]}
    if not given.get("ph1") or "ph0" in options["bounds"]:
        return options
    tallest = float(mixture.x[abs(mixture.y).argmax()])
    pivots = (tallest if pivot is None else pivot for pivot in (old, options["pivot"]))
    return with_values(
        options, {"ph0": repivot(mixture.x, given.get("ph0", 0), given["ph1"], *pivots)}
    )


def after_fit(options: Options, fit: TemplateFit) -> Options:
    """Return the settings with the fitted values in the sliders."""
    values = {str(name): float(value) for name, value in fit.parameters["value"].items()}
    return with_values(options, {k: v for k, v in values.items() if k not in ("scale", "offset")})


def for_spectra(options: Options, templates: Sequence[str]) -> Options:
    """Drop what belonged to other spectra: start values, held fractions, and what names them."""
    known = Layout(tuple(templates)).names if templates else ()
    broadening = options["line_broadening"]
    if isinstance(broadening, Mapping):
        broadening = {
            key: hertz for key, hertz in broadening.items() if key in (MIXTURE, *templates)
        }
    kept = {
        key: {k: v for k, v in options[key].items() if k in known} for key in ("fixed", "bounds")
    }
    kept["fixed"] = {k: v for k, v in kept["fixed"].items() if not is_fraction(k)}
    return {**options, **kept, "start": {}, "line_broadening": broadening}
