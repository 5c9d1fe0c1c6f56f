"""Random forests and XGBoost, turned into plain arrays as soon as they are grown."""

import json
import os
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.progress import Progress, part_of, silent
from nmrwidgets.methods.calibration.areas import Areas
from nmrwidgets.methods.calibration.folds import folds
from nmrwidgets.methods.calibration.predictors import Trees, standardisation

MOST_VALUES = 10_000_000
_TUNING_FEATURES = 300
_GRIDS: dict[str, dict[str, tuple[Any, ...]]] = {
    "rf": {"max_depth": (5, 10), "min_samples_leaf": (1, 4), "max_features": ("sqrt", 0.25)},
    "xgb": {"max_depth": (2, 5), "learning_rate": (0.05, 0.2), "colsample_bytree": (0.1, 0.5)},
}

# For each node: the feature (-1 at a leaf), the threshold or the leaf's value, and the children.
Nodes = tuple[Array, Array, Array, Array]


def grow(
    kind: str,
    areas: Areas,
    pairs: Array,
    target: Array,
    options: Mapping[str, Any],
    seed: int,
    progress: Progress = silent,
) -> Trees:
    """Fit "rf" or "xgb" with the library's defaults, apart from ``options``."""
    table = areas.table(pairs)
    centre, scale = standardisation(table)
    # Both libraries have absolute tolerances, so neither is given numbers in the user's units.
    features = ((table - centre) / scale).astype(np.float32)
    spread = float(target.std()) or 1.0
    grower = _forest if kind == "rf" else _boosted
    trees = grower(features, (target - target.mean()) / spread, dict(options), seed, progress)
    sizes = [len(tree[0]) for tree in trees]
    roots = np.cumsum([0, *sizes[:-1]])
    feature, value, left, right = map(np.concatenate, zip(*trees, strict=True))
    split = feature >= 0
    used, feature[split] = np.unique(feature[split], return_inverse=True)
    value[~split] *= spread
    children = np.where(split, np.array([left, right]) + np.repeat(roots, sizes), -1)
    return Trees(
        pairs[used], centre[used], scale[used], roots, feature, value, children, target.mean()
    )


def tune(
    kind: str,
    spectra: Array,
    pairs: Array,
    target: Array,
    groups: Array,
    seed: int,
    progress: Progress,
) -> dict[str, Any]:
    """Return the options with the least 3-fold error, on an even sample of the baselines."""
    pairs = pairs[:: -(-len(pairs) // _TUNING_FEATURES)]
    grid = _GRIDS[kind]
    trials = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    errors = np.zeros(len(trials))
    for fold, (kept, held) in enumerate(folds(target, groups, 3)):
        known, unknown = Areas(spectra[kept]), Areas(spectra[held])
        for number, options in enumerate(trials):
            done = (fold * len(trials) + number) / (3 * len(trials))
            quick = options | ({"n_estimators": 30} if kind == "rf" else {})
            trees = grow(
                kind, known, pairs, target[kept], quick, seed, part_of(progress, done, done)
            )
            errors[number] += np.square(trees.predict(unknown) - target[held]).sum()
    return trials[int(errors.argmin())]


def _forest(
    features: Array, target: Array, options: dict[str, Any], seed: int, progress: Progress
) -> list[Nodes]:
    from sklearn.ensemble import RandomForestRegressor

    count = options.pop("n_estimators", 100)
    slow = features.size > 200_000 and options.get("max_features") != "sqrt"
    jobs = -1 if slow else 1
    forest = RandomForestRegressor(**options, random_state=seed, warm_start=True, n_jobs=jobs)
    step = min(os.cpu_count() or 1, 10) if slow else count
    for grown in range(0, count, step):
        progress(grown / count)
        forest.set_params(n_estimators=min(grown + step, count)).fit(features, target)
    return [
        (
            np.where(tree.children_left < 0, -1, tree.feature),
            np.where(tree.children_left < 0, tree.value.ravel() / count, tree.threshold),
            tree.children_left,
            tree.children_right,
        )
        for tree in (member.tree_ for member in forest.estimators_)
    ]


def _boosted(
    features: Array, target: Array, options: dict[str, Any], seed: int, progress: Progress
) -> list[Nodes]:
    import xgboost

    count = options.pop("n_estimators", 100)
    data = xgboost.DMatrix(features, target)
    # Histograms of tens of thousands of features would take gigabytes; exact splits do not.
    fixed = {"tree_method": "exact", "base_score": 0.0, "seed": seed}
    threads = {} if features.size > 200_000 else {"nthread": 1}
    booster = xgboost.Booster(options | fixed | threads, [data])
    for number in range(count):
        progress(number / count)
        booster.update(data, number)
    trees = []
    for tree in json.loads(booster.save_raw("json"))["learner"]["gradient_booster"]["model"][
        "trees"
    ]:
        left, value = np.array(tree["left_children"]), np.float32(tree["split_conditions"])
        # XGBoost goes left below its threshold, and scikit-learn at or below.
        below = np.nextafter(value, np.float32(-np.inf))
        trees.append(
            (
                np.where(left < 0, -1, tree["split_indices"]),
                np.where(left < 0, value, below).astype(float),
                left,
                np.array(tree["right_children"]),
            )
        )
    return trees
