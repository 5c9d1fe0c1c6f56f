"""A log of the authors' Shiny app, applied to the spectra that are loaded."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from nmrwidgets.analyses.templates import cast, lacking
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.io.shiny_log import FIT_TYPES, PARAMETERS, ShinyLog
from nmrwidgets.methods.templates.fit import fit_templates
from nmrwidgets.methods.templates.inputs import template_names
from nmrwidgets.methods.templates.roles import TEMPLATE
from nmrwidgets.panels.form import Options
from nmrwidgets.panels.templates.shiny_options import general_options, options_for
from nmrwidgets.records.history import Inputs

_SAME_LOSS = 0.05  # the app treats the ends of the axis otherwise
_ROUNDING = 0.005  # a spreadsheet saves the loss with three digits


@dataclass(frozen=True)
class Restored:
    """The state that a log stands for.

    Attributes:
        inputs: With form1 before form2.
        quote: The log's own result.
        note: How the log was applied.
        waiting: Whether the phases, shifts and fractions still wait for the right spectra.
        edits: What the user changed during the wait.
    """

    log: ShinyLog
    inputs: Inputs
    settings: Options
    quote: str
    note: str
    warnings: Sequence[str]
    waiting: bool
    edits: Options = field(default_factory=dict)

    def edited(self, settings: Options) -> "Restored":
        """Return the state with other settings. Those that name no spectrum outlast the wait."""
        changed = {
            key: value
            for key, value in settings.items()
            if value != self.settings[key] and not isinstance(value, Mapping)
        }
        return replace(self, settings=settings, edits={**self.edits, **changed})

    def summary(self) -> str:
        """Return all that the history keeps about it."""
        numbers, texts = self.log.numbers, self.log.texts
        # Both are for the reader: spectra go by their own names, and a fit starts from the result.
        noted = [f"{key} = {text}" for key, text in texts.items() if key.startswith("description")]
        if texts["fit_type"] != FIT_TYPES[2]:
            keys = (f"{key}_start" for key in PARAMETERS)
            noted += [f"{key} = {numbers[key]:g}" for key in keys if key in numbers]
        rest = [f"Noted, in the app's terms: {', '.join(noted)}."] if noted else []
        source = f"The log's SHA-256 is {self.log.sha256}."
        return " ".join([self.quote, self.note, *self.warnings, *rest, source])


@dataclass(frozen=True)
class _Reading:
    """One way to apply a log, and the loss at its values."""

    forms: Sequence[Spectrum]
    options: dict[str, Any]
    doubts: list[str]
    loss: float
    exchanged: bool


def restore(log: ShinyLog, inputs: Inputs, edits: Options) -> Restored:
    """Apply the log to these spectra, or as much of it as needs none."""
    if lacking(inputs):
        note = "Its phases, shifts and fractions are set once the spectra are loaded."
        return _waiting(log, inputs, edits, note=note)
    try:
        mixture, forms = cast(inputs)
        if len(forms) > 2:
            raise InputError("The log is of two forms. Set the other templates to “Not used”.")
        reading = _likeliest(log, mixture, forms)
    except InputError as error:
        return _waiting(log, inputs, edits, f"The log's values are not applied yet. {error}")

    names, logged, doubts = template_names(reading.forms), _logged_loss(log), reading.doubts
    said = [f"Its form1 is taken to be {names[0]}, and form2 {names[1]}."]
    if _distance(reading, logged) <= _SAME_LOSS:
        said.append("These spectra give the loss that it states.")
    elif logged and math.isfinite(reading.loss):
        processed = any(v for k, v in log.numbers.items() if k.startswith(("lb_", "add_")))
        doubts.append(
            f"At the log's values these spectra give a loss of {reading.loss:.3g}, and the log "
            f"states {logged:.3g}. It may belong to other spectra."
            + " The app also broadens and zero-fills in its own way."
            * processed
        )
    else:
        said.append("Whether it belongs to these spectra could not be checked.")
    if reading.exchanged:
        said.append("That is with its two shifts exchanged, as the app logs them after a full fit.")
    order = iter(reading.forms)
    inputs = tuple((next(order) if role == TEMPLATE else data, role) for data, role in inputs)
    settings, quote = {**reading.options, **edits}, _quote(log, names[1])
    return Restored(log, inputs, settings, quote, " ".join(said), doubts, False, edits)


def _waiting(log: ShinyLog, inputs: Inputs, edits: Options, *why: str, note: str = "") -> Restored:
    options, doubts = general_options(log)
    settings, quote = {**options, **edits}, _quote(log, "form2")
    return Restored(log, inputs, settings, quote, note, [*why, *doubts], True, edits)


def _quote(log: ShinyLog, form2: str) -> str:
    which = f"last of the {log.rows} fits" if log.rows > 1 else "fit"
    text = f"The {which} in {log.file} has {100 * log.numbers['prop_form2']:.4g} % {form2}."
    if log.texts.get("approve_fit", "").casefold() == "approved":
        text += " It was approved in the app; a result here needs its own approval."
    return text


def _likeliest(log: ShinyLog, mixture: Spectrum, forms: Sequence[Spectrum]) -> _Reading:
    """Find out which template is form2, and which shift is which, from the log's own loss."""
    orders, logged = (forms, forms[::-1]), _logged_loss(log)
    given, turned = readings = [_read(log, mixture, order) for order in orders]
    if logged and log.texts["fit_type"] == FIT_TYPES[0]:
        readings += [_read(log, mixture, order, exchanged=True) for order in orders]
    best = min(readings, key=lambda it: _distance(it, logged) + _ROUNDING * it.exchanged)
    if _distance(best, logged) <= _SAME_LOSS:
        return best
    if logged and 0.5 < turned.loss / logged < 2 and not 0.25 < given.loss / logged < 4:
        return turned
    # A fraction that was typed in need not suit the mixture, but a fitted one does.
    fitted = log.texts["fit_type"] != FIT_TYPES[2]
    return turned if fitted and turned.loss < given.loss / 2 else given


def _read(
    log: ShinyLog, mixture: Spectrum, forms: Sequence[Spectrum], *, exchanged: bool = False
) -> _Reading:
    if exchanged:
        shifts = {"ppm_mix": log.numbers["ppm_form1"], "ppm_form1": log.numbers["ppm_mix"]}
        log = replace(log, numbers={**log.numbers, **shifts})
    options, doubts = options_for(log, mixture, forms)
    unfitted: dict[str, Any] = {**options, "mode": "fixed", "solver": "gauss-newton"}
    try:
        loss = fit_templates(mixture, forms, **unfitted).loss
    except InputError:  # the panel shows it, with the settings that cause it
        loss = math.inf
    return _Reading(forms, options, doubts, loss, exchanged)


def _logged_loss(log: ShinyLog) -> float:
    """Return zero if there is none. The first releases of the app logged its root."""
    root = log.numbers.get("rmse", 0.0) if log.texts["loss_function"] == "L2" else 0.0
    return max(log.numbers.get("mean_error_metric", root * root), 0.0)


def _distance(reading: _Reading, logged: float) -> float:
    return abs(reading.loss / logged - 1) if logged else math.inf
