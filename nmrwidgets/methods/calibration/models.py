"""Fit one kind of model to one analyte, and cross-validate the whole procedure."""

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.progress import Progress, part_of
from nmrwidgets.methods.calibration import linear, pls, trees
from nmrwidgets.methods.calibration.areas import Areas
from nmrwidgets.methods.calibration.auto import fit_auto
from nmrwidgets.methods.calibration.folds import consecutive, folds
from nmrwidgets.methods.calibration.predictors import Model, Projection
from nmrwidgets.methods.calibration.ranking import count_baselines, count_kept, rank
from nmrwidgets.methods.calibration.task import Task


def fit_model(kind: str, task: Task, progress: Progress) -> Model:
    """Rank the baselines, make every choice and fit, from ``task`` alone."""
    if kind == "auto":
        return fit_auto(task, progress)
    if kind == "pls":
        return _fit_pls(task, progress)
    pairs = _top(kind, task, part_of(progress, 0, 0.8 if kind == "elr" else 0.05))
    of = f"{len(pairs):,} of {count_baselines(task.reach):,} baselines"
    if kind == "elr" or not len(pairs):
        size, _ = linear.published_size(task.areas, pairs, task.target)
        member = linear.ensemble(task.areas, pairs[:size], task.target)
        return Model(
            (member,), (1.0,), f"mean of {size:,} lines, from the top {of}", {"size": size}
        )
    options, seed, tuned = {}, task.settings.seed, 0.3 if task.settings.tune else 0.05
    if task.settings.tune:
        tuning = part_of(progress, 0.05, tuned)
        options = trees.tune(kind, task.spectra, pairs, task.target, task.groups, seed, tuning)
    growing = part_of(progress, tuned, 1)
    grown = trees.grow(kind, task.areas, pairs, task.target, options, seed, growing)
    description = f"{len(grown.roots)} trees on the top {of}"
    if len(pairs) == _most_for_trees(task):
        description += " (as many as memory allows)"
    description += "".join(f", {name} {value}" for name, value in options.items())
    return Model((grown,), (1.0,), description, {"options": options})


def cross_validate(kind: str, task: Task, progress: Progress) -> Array:
    """Predict each spectrum by a model made from scratch without it and its replicates."""
    splits = list(folds(task.target, task.groups, task.settings.folds))
    predicted = np.empty(len(task.target))
    for number, (kept, held) in enumerate(splits):
        report = part_of(progress, number / len(splits), (number + 1) / len(splits))
        predicted[held] = fit_model(kind, task.only(kept), report).predict(
            Areas(task.spectra[held])
        )
    return predicted


def paper_validate(kind: str, task: Task, model: Model, progress: Progress) -> Array:
    """Cross-validate as the paper does: baselines ranked on all spectra, replicates split."""
    if kind == "elr":
        return linear.published_size(task.areas, model.members[0].pairs, task.target)[1]
    pairs = _top(kind, task, part_of(progress, 0, 0))
    predicted, held_out = np.empty(len(task.target)), consecutive(len(task.target))
    for number, held in enumerate(held_out):
        kept = task.only(np.delete(np.arange(len(predicted)), held))
        report = part_of(progress, number / len(held_out), (number + 1) / len(held_out))
        options, seed = model.choices["options"], task.settings.seed
        grown = trees.grow(kind, kept.areas, pairs, kept.target, options, seed, report)
        predicted[held] = grown.predict(Areas(task.spectra[held]))
    return predicted


def _most_for_trees(task: Task) -> int:
    return max(1, trees.MOST_VALUES // len(task.target))


def _top(kind: str, task: Task, progress: Progress) -> Array:
    count = count_kept(task.reach, task.settings.share)
    if kind != "elr":
        count = min(count, _most_for_trees(task))
    return rank(task.spectra, task.target, task.reach, top=count, progress=progress)[0].pairs


def _fit_pls(task: Task, progress: Progress) -> Model:
    errors = np.zeros((len(pls.PREPROCESSING), pls.MOST_COMPONENTS))
    for place, how in enumerate(pls.PREPROCESSING):
        progress(place / len(errors))
        prepared = pls.preprocess(task.spectra, task.reach, how)
        for kept, held in folds(task.target, task.groups, 5):
            vectors, offsets = pls.coefficients(
                prepared[kept], task.target[kept], pls.MOST_COMPONENTS
            )
            misses = prepared[held] @ vectors.T + offsets - task.target[held, None]
            errors[place] += np.square(misses).sum(axis=0)
    place = int(errors.min(axis=1).argmin())
    # The fewest components that come within 5 % of the least sum of squares.
    components = int(np.argmax(errors[place] <= 1.05 * errors.min())) + 1
    how = pls.PREPROCESSING[place]
    prepared = pls.preprocess(task.spectra, task.reach, how)
    vectors, offsets = pls.coefficients(prepared, task.target, components)
    return Model(
        (Projection(how, task.reach, vectors[-1], float(offsets[-1])),),
        (1.0,),
        f"{components} component{'s' * (components > 1)}, preprocessing: {how}",
        {"components": components, "preprocessing": how},
    )
