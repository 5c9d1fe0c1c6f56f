"""Calibrate spectra against reference values."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from nmrwidgets.fitting.progress import Progress, part_of, silent
from nmrwidgets.methods.calibration.inputs import Standards
from nmrwidgets.methods.calibration.models import cross_validate, fit_model, paper_validate
from nmrwidgets.methods.calibration.pairing import groups_in_order
from nmrwidgets.methods.calibration.result import Calibration
from nmrwidgets.methods.calibration.settings import Settings
from nmrwidgets.methods.calibration.validated import Validated
from nmrwidgets.methods.calibration.window import MAX_POINTS

_EFFORT = {"auto": 6, "elr": 1, "rf": 60, "xgb": 60, "pls": 1}  # only for the progress bar


def calibrate(
    spectra: Any,
    values: Any,
    *,
    model: str = "auto",
    share: float = 0.02,
    tune: bool = False,
    groups: Any = "identical",
    exclude: Sequence[int] = (),
    ranges: Sequence[Sequence[float]] = (),
    max_points: int = MAX_POINTS,
    folds: int = 5,
    compare: Sequence[str] = ("elr", "pls"),
    paper_cv: bool = False,
    seed: int = 0,
    progress: Progress = silent,
) -> Calibration:
    """Fit and cross-validate a model for each analyte, by IRCB (Glace et al. 2024).

    Args:
        spectra: A ``SpectrumSeries``, a list of spectra, or an array with a row for each spectrum.
        values: The reference values: a column for each analyte, as a DataFrame, a mapping of
            names to columns or an array. Rows are in the order of the spectra, unless the index
            has their names.
        model: "auto"; the paper's "elr", "rf" or "xgb"; or "pls".
        share: The share of all baselines that the paper's models start from.
        tune: Choose the hyperparameters of "rf" and "xgb" by cross-validation.
        groups: What counts as replicates of one sample: spectra with "identical" values, "none",
            or those with the same label, given a label for each spectrum.
        exclude: The numbers, from 1, of spectra to leave out.
        ranges: Pairs of limits on the axis. By default all of it is used.
        max_points: Longer spectra are binned down to this many points, 6,000 at most.
        folds: Of the cross-validation.
        compare: Further models to validate in the same way, for comparison only.
        paper_cv: Also give the paper's cross-validation for "rf" and "xgb". For "elr" it costs
            nothing and is always given.
        seed: For the trees. Nothing else is random.
        progress: Called with the share of the work done.

    Raises:
        InputError: The counts do not match, values are missing or constant, or there are fewer
            than five samples.
    """
    settings = Settings(
        model=model,
        share=share,
        tune=tune,
        groups=groups_in_order(groups, spectra),
        exclude=exclude,
        ranges=ranges,
        max_points=max_points,
        folds=folds,
        compare=compare,
        paper_cv=paper_cv,
        seed=seed,
    )
    standards = Standards.of(spectra, values, settings)
    jobs = list(product(standards.values, dict.fromkeys([model, *settings.compare])))
    marks = np.cumsum([0, *(_EFFORT[kind] for _, kind in jobs)])
    models: dict[str, dict[str, Validated]] = {}
    for number, (analyte, kind) in enumerate(jobs):
        report = part_of(progress, *(marks[number : number + 2] / marks[-1]))
        models.setdefault(str(analyte), {})[kind] = _validated(
            kind, standards, str(analyte), report
        )
    return Calibration(standards, models)


def _validated(kind: str, standards: Standards, analyte: str, progress: Progress) -> Validated:
    task = standards.task(analyte)
    as_published = kind == "elr" or (task.settings.paper_cv and kind in ("rf", "xgb"))
    most = 0.6 if as_published and kind != "elr" else 1.0
    model = fit_model(kind, task, part_of(progress, 0, most / 5))
    held_out = cross_validate(kind, task, part_of(progress, most / 5, most))
    paper = paper_validate(kind, task, model, part_of(progress, most, 1)) if as_published else None
    return Validated(model, held_out, paper)
