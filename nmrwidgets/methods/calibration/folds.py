"""Split spectra for cross-validation, keeping replicates together."""

from collections.abc import Iterator

import numpy as np

from nmrwidgets.core.arrays import Array


def numbered(labels: Array) -> Array:
    """Number the distinct labels, or rows, from 0 in order of first appearance."""
    seen: dict[object, int] = {}
    rows = np.asarray(labels).reshape(len(labels), -1).tolist()
    return np.array([seen.setdefault(tuple(row), len(seen)) for row in rows], int)


def folds(target: Array, groups: Array, count: int) -> Iterator[tuple[Array, Array]]:
    """Yield the indices to fit on and those held out.

    The groups are sorted by their target and dealt out in turn, so every fold spans the range and
    nothing is left to chance.
    """
    groups = numbered(groups)
    means = np.bincount(groups, target) / np.bincount(groups)
    count = min(count, len(means))
    fold = (np.argsort(np.argsort(means, kind="stable")) % count)[groups]
    for number in range(count):
        yield np.flatnonzero(fold != number), np.flatnonzero(fold == number)


def consecutive(spectra: int, count: int = 5) -> list[Array]:
    """Return the paper's folds: runs of spectra in the order given, regardless of replicates."""
    return np.array_split(np.arange(spectra), min(count, spectra))
