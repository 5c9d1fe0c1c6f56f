"""The conventions of the authors' Shiny app, turned into options of ``fit_templates``."""

from collections.abc import Sequence
from typing import Any

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.fitting.nlopt_solvers import ALGORITHMS
from nmrwidgets.fitting.ranges import within
from nmrwidgets.io.shiny_log import FIT_TYPES, PARAMETERS, ShinyLog
from nmrwidgets.methods.templates.inputs import MIXTURE, template_names
from nmrwidgets.methods.templates.settings import MODES, Settings

_SOLVERS = {f"NLOPT_{code}": name for name, code in ALGORITHMS.items()}
_RELATIVES = {"DIRECT_L": "direct-l", "DIRECT": "direct", "NEWUOA": "bobyqa"}


def general_options(log: ShinyLog) -> tuple[dict[str, Any], list[str]]:
    """Return the options that need no spectra, and what could not be carried over."""
    numbers, doubts = log.numbers, list[str]()
    asked = log.texts.get("optim_algorithm", "NLOPT_LN_SBPLX")
    if (solver := _SOLVERS.get(asked.upper())) is None:
        solver = next((name for part, name in _RELATIVES.items() if part in asked.upper()), "sbplx")
        doubts.append(f"There is no solver {asked[:40]} here, so {solver} stands in for it.")
    ends = [numbers[key] for key in ("ppm_range1", "ppm_range2") if key in numbers]
    ranged = len(ends) == 2 and ends[0] < ends[1]
    if ends and not ranged:
        doubts.append(
            "The log's range lacks an end, or ppm_range1 is not below ppm_range2. As in the app, "
            "the whole spectrum is fitted."
        )
    if ranged and (_amount(log, "add_zeroes") or _amount(log, "lb_global")):
        doubts.append(
            "The app cuts out the range before it zero-fills or broadens, which stretches its "
            "axis. Here the whole spectra are processed, so the result may differ."
        )
    for key, value in numbers.items():
        if value < 0 and (key == "add_zeroes" or key.startswith("lb_")):
            doubts.append(f"The log's {key} is negative ({value:g}), and is left out.")
    if log.unknown:
        doubts.append(f"These columns are unknown, and left out: {', '.join(log.unknown)[:200]}.")
    settings = Settings(
        mode=MODES[FIT_TYPES.index(log.texts["fit_type"])],
        loss=log.texts["loss_function"],
        ppm_range=ends if ranged else None,
        pivot=numbers.get("pivot_point"),
        zero_fill=1,
        search=False,
        solver=solver,
    )
    return settings.options(), doubts


def options_for(
    log: ShinyLog, mixture: Spectrum, forms: Sequence[Spectrum]
) -> tuple[dict[str, Any], list[str]]:
    """Return all options for this mixture, form1 and form2, and what could not be carried over."""
    if other := [item for item in (mixture, *forms) if item.unit != "ppm"]:
        raise InputError(f"The log is in ppm, but {other[0].name} is in {other[0].unit}.")
    options, doubts = general_options(log)
    names, numbers = template_names(forms), log.numbers

    # The app keeps the points of form2 that all spectra cover, and then those in the range.
    shared = forms[1].x
    for item in (mixture, forms[0]):
        shared = shared[within(shared, [item.x[[0, -1]].tolist()])]
    x = shared[within(shared, options["ppm_range"])]
    if len(x) < 2:
        raise InputError("The spectra have no points in common in the log's range.")
    if options["pivot"] is not None:
        options["pivot"] = float(x[abs(x - options["pivot"]).argmin()])
    options["zero_fill"] = 1 + _amount(log, "add_zeroes") / len(shared)
    hertz = {
        name: (_amount(log, "lb_global") + _amount(log, f"lb_{key}")) / 2
        for name, key in zip((MIXTURE, *names), ("mix", "form1", "form2"), strict=True)
    }
    options["line_broadening"] = hertz if len(set(hertz.values())) > 1 else hertz[MIXTURE]

    # Its first-order phase is the turn over those points, and ours that over the mixture's axis.
    widths = [(axis[0] - axis[-1]) * len(axis) / (len(axis) - 1) for axis in (mixture.x, x)]
    ours = (f"fraction:{names[1]}", "ph0", "ph1", f"shift:{MIXTURE}", f"shift:{names[0]}")
    factors = (1.0, 1.0, float(widths[0] / widths[1]), -1.0, -1.0)
    start = options["start"] = {f"fraction:{names[0]}": 1 - numbers["prop_form2"]}
    for key, name, factor in zip(PARAMETERS, ours, factors, strict=True):
        if name in ("ph0", "ph1") and not mixture.is_complex:
            if numbers[key]:
                doubts.append(f"The mixture has no imaginary part, so {key} cannot be applied.")
            continue
        value, low, high = (numbers.get(key + end) for end in ("", "_lower", "_upper"))
        start[name] = factor * numbers[key] + 0.0
        if value is None or (low is None and high is None):
            continue
        if name == "ph0":  # here one bound implies the other
            low, high = -180.0 if low is None else low, 180.0 if high is None else high
        if not (low is None or low <= value) or not (high is None or value <= high):
            doubts.append(f"The log's {key} lies outside its bounds, so they are left out.")
            continue
        pair = [None if end is None else factor * end + 0.0 for end in (low, high)]
        options["bounds"][name] = pair if factor > 0 else pair[::-1]
    return Settings(**options).options(), doubts


def _amount(log: ShinyLog, key: str) -> float:
    return max(log.numbers.get(key, 0.0), 0.0)
