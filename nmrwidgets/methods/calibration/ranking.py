"""Rank every baseline by R² without building the table of areas."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.progress import Progress, silent
from nmrwidgets.methods.calibration.areas import ROUNDING, Areas, direction, explained

MOST_KEPT = 1_000_000
_BLOCK_ROWS = 32
# Where the scatter of an area is below this share of the terms that it is the difference of,
# the Gram matrices leave it fewer than about six digits, and it is computed directly.
_CANCELLED = 1e-9


@dataclass(frozen=True)
class Ranked:
    """Baselines as (start, stop) rows, the best first, and the R² of each."""

    pairs: Array
    scores: Array

    def __len__(self) -> int:
        return len(self.scores)

    def __getitem__(self, chosen: slice | Array) -> "Ranked":
        return Ranked(self.pairs[chosen], self.scores[chosen])


def count_baselines(reach: Array) -> int:
    """Return how many baselines span three or more points."""
    return int(np.maximum(reach - np.arange(len(reach)) - 1, 0).sum())


def count_kept(reach: Array, share: float) -> int:
    """Return how many baselines a share of all of them is."""
    return min(max(1, math.floor(share * count_baselines(reach))), MOST_KEPT)


def cell_of(index: Array, points: int, cells: int) -> Array:
    """Return the cell of a grid that each point lies in."""
    cell: Array = index * cells // points
    return cell


def rank(
    spectra: Array,
    target: Array,
    reach: Array,
    *,
    top: int = 0,
    cells: int = 0,
    progress: Progress = silent,
) -> tuple[Ranked, Ranked]:
    """Return the ``top`` baselines, and the best in each of ``cells`` × ``cells`` (start, stop).

    Baselines whose area is the same in all spectra are left out, so either can come short.

    Args:
        spectra: One row each.
        target: A value for each spectrum.
        reach: For each start, the last point at which a baseline may stop.
    """
    scan = _Scan(spectra, target, reach)
    points = len(reach)
    cell = cell_of(np.arange(points), points, max(cells, 1))
    edges = np.flatnonzero(np.diff(cell, prepend=-1))
    leaders = _Leaders(top + top // 100 + 64)  # some change places when ranked exactly
    winners = [np.empty((0, 2), int)]
    for first, last in zip(edges, [*edges[1:], points], strict=True):
        best, start = np.zeros(points), np.zeros(points, int)
        for row, scores in scan.blocks(int(first), int(last)):
            progress(1 - (1 - row / points) ** 2)
            if top:
                leaders.offer(row, scores)
            if cells:
                highest = scores.max(axis=0)
                better = np.flatnonzero(highest > best[row:])
                best[row + better] = highest[better]
                start[row + better] = row + scores.argmax(axis=0)[better]
        if cells:
            stops = np.lexsort((-best, cell))[edges]
            winners.append(np.column_stack([start[stops], stops])[best[stops] > 0])
    return scan.exactly(leaders.pairs())[:top], scan.exactly(np.concatenate(winners))


class _Scan:
    """Gives R² for blocks of starts against all later stops."""

    def __init__(self, spectra: Array, target: Array, reach: Array) -> None:
        scaled = spectra / (np.abs(spectra).max() or 1.0)
        centred = scaled - scaled.mean(axis=0)
        self._areas, self._unit, self._reach = Areas(centred), direction(target), reach
        self._floor = len(spectra) * (ROUNDING * max(np.abs(self._areas.sums).max(), 1.0)) ** 2
        # Where the spectra differ only by straight lines, every area is the same in all of them.
        bent = np.abs(np.diff(centred, 2, axis=1)).max(axis=0) > ROUNDING
        bends = np.append(np.flatnonzero(bent) + 1, len(reach))
        self._first_stop = bends[np.searchsorted(bends, np.arange(len(reach)), "right")] + 1

    def blocks(self, first: int, last: int) -> Iterator[tuple[int, Array]]:
        """Yield a first start, and R² with a row for each start and a column for each stop."""
        count = -(-(last - first) // _BLOCK_ROWS)
        for rows in np.array_split(np.arange(first, last), count):
            yield int(rows[0]), self._block(int(rows[0]), len(rows))

    def exactly(self, pairs: Array) -> Ranked:
        """Rank baselines from their areas."""
        scores = explained(self._areas, pairs, self._unit, self._floor)
        order = np.argsort(-scores, kind="stable")
        return Ranked(pairs, scores)[order[scores[order] > 0]]

    def _block(self, row: int, rows: int) -> Array:
        # With h = (stop - start) / 2, an area is (t[stop] - t[start]) - h (x[start] + x[stop]).
        x = self._areas.heights[row:]
        t = self._areas.sums[row:] - self._areas.sums[row]
        stop = np.arange(len(x))
        half = (stop - stop[:rows, None]) / 2
        tt, tx, xx = (np.einsum("ij,ij->i", a, b) for a, b in ((t, t), (t, x), (x, x)))
        ends = tt + tt[:rows, None]
        scatter = (2 * x[:rows]) @ x.T
        scatter += xx
        scatter += xx[:rows, None]
        scatter *= half
        scatter += (2 * t[:rows]) @ x.T
        scatter -= (2 * x[:rows]) @ t.T
        scatter += 2 * tx[:rows, None]
        scatter -= 2 * tx
        scatter *= half
        scatter += ends
        scatter -= (2 * t[:rows]) @ t.T

        ty, xy = t @ self._unit, x @ self._unit
        shared = (xy + xy[:rows, None]) * half
        shared -= ty
        shared += ty[:rows, None]
        np.square(shared, out=shared)

        starts = slice(row, row + rows)
        allowed = stop >= self._first_stop[starts, None] - row
        allowed &= stop <= self._reach[starts, None] - row
        ends += np.square(stop) * (xx + xx[:rows].max())
        sound = scatter > _CANCELLED * ends + self._floor
        scores: Array = np.divide(shared, scatter, out=np.zeros_like(shared), where=allowed & sound)
        if (doubtful := allowed & ~sound).any():
            pairs = np.argwhere(doubtful) + row
            scores[doubtful] = explained(self._areas, pairs, self._unit, self._floor)
        return scores


class _Leaders:
    """The best ``count`` baselines so far."""

    def __init__(self, count: int) -> None:
        self._count, self._held, self._bar = count, 0, 0.0
        self._pairs, self._scores = [np.empty((0, 2), int)], [np.empty(0)]

    def offer(self, row: int, scores: Array) -> None:
        places = np.flatnonzero(scores > self._bar)
        self._pairs.append(np.column_stack(np.divmod(places, scores.shape[1])) + row)
        self._scores.append(scores.ravel()[places])
        self._held += len(places)
        if self._held > 2 * self._count:
            self._prune()

    def pairs(self) -> Array:
        self._prune()
        return self._pairs[0]

    def _prune(self) -> None:
        pairs, scores = np.concatenate(self._pairs), np.concatenate(self._scores)
        if len(scores) > self._count:
            kept = np.sort(np.argpartition(scores, -self._count)[-self._count :])
            pairs, scores = pairs[kept], scores[kept]
            self._bar = float(scores.min())
        self._pairs, self._scores, self._held = [pairs], [scores], len(scores)
