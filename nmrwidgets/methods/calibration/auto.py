"""Choose the model, the share of baselines and the hyperparameters by cross-validation.

Every candidate is judged on spectra that took no part in ranking its baselines. The best of each
family then enters a weighted mean, whose weights sharpen as the samples become more: a few samples
cannot tell close rivals apart, and averaging them is safer than picking one.
"""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.progress import Progress, part_of
from nmrwidgets.methods.calibration import linear, trees
from nmrwidgets.methods.calibration.areas import Areas
from nmrwidgets.methods.calibration.folds import folds
from nmrwidgets.methods.calibration.predictors import (
    Linear,
    Model,
    Predictor,
    Process,
    distances,
    matern,
    standardisation,
)
from nmrwidgets.methods.calibration.ranking import rank
from nmrwidgets.methods.calibration.task import Task

CELLS = 50
_SIZES = (3, 10, 30, 100, 300, 1000)
_SHARES = (1.0, 1 / 4, 1 / 16)
_LENGTHS = (2.0, 8.0, 32.0)
_NOISES = tuple(float(f"{noise:.0e}") for noise in np.logspace(-4, 1, 11))
_TREES: dict[str, dict[str, Any]] = {
    "rf": {"n_estimators": 60, "max_features": "sqrt", "min_samples_leaf": 2},
    "xgb": {"max_depth": 4, "learning_rate": 0.08, "colsample_bytree": 0.05, "subsample": 0.7},
}
_LEAST_FOR_TREES = 40  # trees predict in steps, which fewer samples make too coarse
_MOST_FOR_KERNELS = 1500  # their cost grows with the cube of the number of spectra
_LEAST_WEIGHT = 0.05
_NAMES = {
    "elr": "linear ensemble",
    "ridge": "ridge regression",
    "gp": "Gaussian process",
    "rf": "random forest",
    "xgb": "XGBoost",
}


@dataclass(frozen=True)
class Candidate:
    """A model on the first ``size`` baselines of a selection, or on a ``share`` of them."""

    model: str
    selection: str = "diverse"
    size: int | None = None
    share: float = 1.0
    length: float | None = None
    noise: float | None = None


def fit_auto(task: Task, progress: Progress) -> Model:
    """Fit the weighted mean of the best candidate of each family."""
    samples = len(np.unique(task.groups))
    candidates = list(_candidates(with_trees=samples >= _LEAST_FOR_TREES))
    splits = list(folds(task.target, task.groups, 5))
    steps = len(splits) + 1
    held_out = np.zeros((len(candidates), len(task.target)))
    for number, (kept, held) in enumerate(splits):
        report = part_of(progress, number / steps, (number + 1) / steps)
        bench = _Bench(task.only(kept), part_of(report, 0, 0.4))
        unknown = Areas(task.spectra[held])
        for place, candidate in enumerate(candidates):
            report(0.4 + 0.6 * place / len(candidates))
            held_out[place, held] = bench.predict(candidate, unknown)
    errors = np.square(held_out - task.target).mean(axis=1) + 1e-24 * task.target.var() + 1e-300
    best: dict[tuple[str, str], int] = {}
    for place in np.argsort(errors, kind="stable").tolist():
        best.setdefault((candidates[place].model, candidates[place].selection), place)
    places = list(best.values())
    weights = (errors.min() / errors[places]) ** max(1.0, samples**2 / 200)
    weights[weights < _LEAST_WEIGHT * weights.sum()] = 0
    weights /= weights.sum()

    bench = _Bench(task, part_of(progress, 1 - 1 / steps, 1))
    finalists: list[dict[str, Any]] = [
        {name: value for name, value in asdict(candidates[place]).items() if value is not None}
        | {
            "baselines": len(bench.pairs(candidates[place])),
            "rmse": float(np.sqrt(errors[place])),
            "weight": float(weight),
        }
        for place, weight in zip(places, weights, strict=True)
    ]
    count = np.count_nonzero(weights)  # they are in order
    description = " + ".join(
        (f"{entry['weight']:.0%} ".replace("%", " %") if count > 1 else "")
        + f"{_NAMES[entry['model']]} on {entry['baselines']:,} {entry['selection']} baselines"
        for entry in finalists[:count]
    )
    members = tuple(bench.fit(candidates[place]) for place in places[:count])
    return Model(members, tuple(weights[:count].tolist()), description, {"candidates": finalists})


def _candidates(*, with_trees: bool) -> Iterator[Candidate]:
    for selection in ("top", "diverse"):
        yield from (Candidate("elr", selection, size) for size in _SIZES)
    for share in _SHARES:
        for length in (None, *_LENGTHS):
            model = "gp" if length else "ridge"
            yield from (Candidate(model, share=share, length=length, noise=n) for n in _NOISES)
    if with_trees:
        yield from map(Candidate, _TREES)


class _Bench:
    """Fits candidates to one set of spectra, sharing the ranking and the decompositions."""

    def __init__(self, task: Task, progress: Progress) -> None:
        self._task = task
        top, diverse = rank(
            task.spectra, task.target, task.reach, top=max(_SIZES), cells=CELLS, progress=progress
        )
        self._selections = {"top": top.pairs, "diverse": diverse.pairs}
        self._kernels: dict[float, _Kernels] = {}

    def pairs(self, candidate: Candidate) -> Array:
        pairs = self._selections[candidate.selection]
        return pairs[: candidate.size or max(1, round(candidate.share * len(pairs)))]

    def fit(self, candidate: Candidate) -> Predictor:
        task, pairs = self._task, self.pairs(candidate)
        if candidate.model == "elr" or not len(pairs):
            return linear.ensemble(task.areas, pairs, task.target)
        if candidate.noise is None:
            options, seed = _TREES[candidate.model], task.settings.seed
            return trees.grow(candidate.model, task.areas, pairs, task.target, options, seed)
        return self._kernels_for(candidate).fit(candidate.length, candidate.noise)

    def predict(self, candidate: Candidate, unknown: Areas) -> Array:
        if candidate.length and candidate.noise and len(self.pairs(candidate)):
            return self._kernels_for(candidate).predict(candidate.length, candidate.noise, unknown)
        return self.fit(candidate).predict(unknown)

    def _kernels_for(self, candidate: Candidate) -> "_Kernels":
        if candidate.share not in self._kernels:
            self._kernels = {candidate.share: _Kernels(self._task, self.pairs(candidate))}
        return self._kernels[candidate.share]


class _Kernels:
    """Ridge regression (no length) and Gaussian processes on one table, with a free mean."""

    def __init__(self, task: Task, pairs: Array) -> None:
        order = np.argsort(task.target, kind="stable")
        count = min(len(order), _MOST_FOR_KERNELS)
        self._rows = np.sort(order[np.linspace(0, len(order) - 1, count).round().astype(int)])
        self._pairs, self._target = pairs, task.target[self._rows]
        self._known = task.areas.table(pairs)[self._rows]
        self._centre, self._scale = standardisation(self._known)
        self._features = (self._known - self._centre) / self._scale
        self._gram = self._features @ self._features.T / len(pairs)
        self._solved: dict[float | None, tuple[Array, Array, Array]] = {}
        self._apart: dict[Areas, Array] = {}

    def fit(self, length: float | None, noise: float) -> Linear | Process:
        weights, intercept = self._solve(length, noise)
        if length:
            return Process(self._pairs, self._rows, length, weights, intercept, self._known)
        slopes = weights @ self._features / len(self._pairs) / self._scale
        return Linear(self._pairs, slopes, intercept - float(slopes @ self._centre))

    def predict(self, length: float, noise: float, unknown: Areas) -> Array:
        if unknown not in self._apart:
            features = (unknown.table(self._pairs) - self._centre) / self._scale
            self._apart[unknown] = distances(features, self._features)
        weights, intercept = self._solve(length, noise)
        values: Array = matern(self._apart[unknown], length) @ weights + intercept
        return values

    def _solve(self, length: float | None, noise: float) -> tuple[Array, float]:
        if length not in self._solved:
            kernel, own = self._gram, np.diag(self._gram)
            if length:
                kernel = matern(np.sqrt(np.maximum(own + own[:, None] - 2 * kernel, 0)), length)
            means = kernel.mean(axis=0)
            values, vectors = np.linalg.eigh(kernel - means - means[:, None] + means.mean())
            self._solved = {length: (np.maximum(values, 0), vectors, means)}
        values, vectors, means = self._solved[length]
        mean = self._target.mean()
        weights = vectors @ ((self._target - mean) @ vectors / (values + noise))
        weights -= weights.mean()
        return weights, float(mean - means @ weights)
