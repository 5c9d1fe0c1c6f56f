"""b values for the standard diffusion experiments. Any doubt leaves the steps as gradients."""

import re
from dataclasses import replace

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.provenance import Step
from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.io.bruker.files import Experiment
from nmrwidgets.io.parameters import Parameters
from nmrwidgets.processing.diffusion import stejskal_tanner

_STANDARD = re.compile(r"(?P<double>d?)(ste|led)(?P<bipolar>(bp)?)(es)?gp(pr)?[123]s(19|pr)?")
_RAMPED = re.compile(r"\b(p\d+):gp\d+\S*\*diff\S*")
_PLAIN_PULSE = re.compile(r"p30:gp6(\*-1)?\*diff(\*-1)?\)?")
_HALVED = re.compile(r"=\s*d20\s*(\*\s*0\.5|/\s*2)\b")
_WHOLE = re.compile(r"=\s*d20\s*-")
_SHAPES = {"SINE": "sine", "SMSQ": "smoothed square"}
_STRONGEST_GRADIENT = 1e5  # G/cm, far beyond any probe


def with_b_values(experiment: Experiment, series: SpectrumSeries) -> SpectrumSeries:
    """Turn the steps of a difflist into b values, or record why they stay as they are."""
    if "difflist" not in experiment or series.steps is None:
        return series
    if np.abs(series.steps).max() >= _STRONGEST_GRADIENT:
        step = Step("b values", {"from": "difflist"})
        return replace(series, step_unit="s/m²", processing=(*series.processing, step))
    if "diff.xml" in experiment:  # the diff module's list is not known to hold gradients
        return replace(series, step_unit=None)
    try:
        b, step = _b_values(experiment, series.steps, series.nucleus)
    except InputError as error:
        notes = (
            Step("gradients from difflist"),
            Step("no b values", {"cause": str(error).rstrip(".")}),
        )
        return replace(series, processing=(*series.processing, *notes))
    return replace(series, steps=b, step_unit="s/m²", processing=(*series.processing, step))


def _b_values(experiment: Experiment, gradients: Array, nucleus: str | None) -> tuple[Array, Step]:
    acqus = experiment.parameters("acqus")
    program = acqus.text("PULPROG") or "without a name"
    if not (kind := _STANDARD.match(program)):
        raise InputError(f"the timing of the pulse program {program} is not known")
    echoes, lobes = 1 + bool(kind["double"]), 1 + bool(kind["bipolar"])
    code = re.sub(r";.*", "", experiment.text("pulseprogram"))
    if code.strip():
        pulses = [match[0] for match in _RAMPED.finditer(code)]
        standard = len(pulses) == 2 * echoes * lobes and all(map(_PLAIN_PULSE.fullmatch, pulses))
        if not standard or not (_HALVED if echoes == 2 else _WHOLE).search(code):
            raise InputError(f"the stored pulse program is not the standard {kind[0]}")
    elif echoes == 2 or kind[0] != program:
        raise InputError(f"the timing of {program} cannot be checked without its pulseprogram file")
    little, big = lobes * _item(acqus, "P", 30) / 1e6, _item(acqus, "D", 20)
    tau = _item(acqus, "D", 16) + 2 * _item(acqus, "P", 1) / 1e6 if lobes == 2 else None
    names = dict(enumerate(re.findall(r"<([^>]*)>", f"{acqus.text('GPNAM')}>")))
    shape = _SHAPES.get((acqus.text("GPNAM6") or names.get(6, ""))[:4].upper(), "rectangle")
    b = echoes * stejskal_tanner(
        gradients,
        nucleus=nucleus,
        little_delta=little,
        big_delta=big / echoes,
        tau=tau,
        shape=shape,
    )
    values = {"program": program, "δ_ms": 1e3 * little, "Δ_ms": 1e3 * big}
    values |= {} if tau is None else {"τ_ms": 1e3 * tau}
    return b, Step("b values", values | {"shape": shape, "top_G/cm": float(gradients.max())})


def _item(acqus: Parameters, array: str, index: int) -> float:
    value = acqus.number(array, index)
    if value is None or value <= 0:
        raise InputError(f"{array}{index} is missing from acqus, or is not positive")
    return value
