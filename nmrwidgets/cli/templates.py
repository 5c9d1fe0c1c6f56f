"""Find the share of each solid form in one or more mixtures."""

import argparse
from pathlib import Path
from typing import Any

from nmrwidgets.cli import _shared


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("mixtures", nargs="+", type=Path, metavar="MIXTURE", help="a file, folder or zip")
    add("--template", action="append", required=True, type=Path, metavar="FILE",
        help="the spectrum of a pure form; give two or more")  # fmt: skip
    _shared.add_save_arguments(parser)
    add("--mode", default="all", help="what to fit: all (the default), proportions or fixed")
    add("--loss", default="l2", help="l2 (the default) or l1")
    add("--range", action="append", nargs=2, type=float, metavar="PPM", dest="ppm_range",
        help="fit only between two limits; can be repeated")  # fmt: skip
    add("--pivot", type=float, metavar="PPM", help="by default, the mixture's tallest point")
    for flag, meaning in (("--start", "a start value"), ("--fix", "a value to hold")):
        add(flag, action="append", default=[], metavar="NAME=VALUE",
            help=f"{meaning}, such as ph1=0 or shift:mixture=0.1")  # fmt: skip
    add("--bounds", action="append", default=[], metavar="NAME=LOW,HIGH", help="such as ph1=-90,90")
    add("--zero-fill", type=float, metavar="FACTOR", help="by default, as much as is needed")
    add("--line-broadening", action="append", default=[], metavar="[NAME=]HZ",
        help="for all spectra, or for a template or the mixture")  # fmt: skip
    add("--free-scale", action="store_true", help="also fit a scale and a baseline offset")
    add("--no-search", action="store_true", help="descend from the start values, as published")
    add("--solver", default="gauss-newton", help="or an NLopt algorithm, such as sbplx")
    add("--max-evaluations", type=int, default=1500, metavar="N", help="the solver's limit")
    parser.epilog = "The exit status is 2 if any mixture could not be fitted; the others still are."


def run(arguments: argparse.Namespace) -> int:
    from nmrwidgets.io.reading import read
    from nmrwidgets.methods.templates import result
    from nmrwidgets.methods.templates.fit import fit_templates
    from nmrwidgets.methods.templates.inputs import template_names
    from nmrwidgets.methods.templates.roles import MIXTURE, TEMPLATE
    from nmrwidgets.methods.templates.settings import Settings
    from nmrwidgets.records.history import Row

    _shared.check_output(arguments.save, arguments)
    templates = [read(path) for path in arguments.template]
    options = Settings(**_options(arguments, ("mixture", *template_names(templates)))).options()
    rows = []

    def fit_one(mixture: Any) -> None:
        fit = fit_templates(mixture, templates, **options)
        print(fit, end="\n\n", flush=True)
        if arguments.save:
            inputs = ((mixture, MIXTURE), *((template, TEMPLATE) for template in templates))
            record, summary = result.record_of(fit), result.summary_of(fit)
            rows.append(
                Row(action="Fit", inputs=inputs, settings=options, result=record, summary=summary)
            )

    status = _shared.for_each_spectrum(arguments.mixtures, fit_one)
    _shared.save_rows(arguments.save, result.METHOD, rows)
    return status


def _options(arguments: argparse.Namespace, spectra: tuple[str, ...]) -> dict[str, Any]:
    same = (
        "mode",
        "loss",
        "ppm_range",
        "pivot",
        "zero_fill",
        "free_scale",
        "solver",
        "max_evaluations",
    )
    named = [item for item in arguments.line_broadening if "=" in item]
    common = next((item for item in reversed(arguments.line_broadening) if "=" not in item), 0)
    return {name: getattr(arguments, name) for name in same} | {
        "start": _shared.by_name(arguments.start),
        "fixed": _shared.by_name(arguments.fix),
        "bounds": {
            name: [end or None for end in pair.split(",")]
            for name, pair in _shared.by_name(arguments.bounds).items()
        },
        "line_broadening": dict.fromkeys(spectra, common) | _shared.by_name(named)
        if named
        else common,
        "search": not arguments.no_search,
    }
