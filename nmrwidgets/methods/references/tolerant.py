"""A fit in which groups of peaks may move and change shape, but keep their areas.

Each piece of a reference is offered at every shift within the tolerance, with a weight of its own.
The weights of a piece add up to the multiplier of its reference. That is a convex problem, so no
start values are needed. Moving costs a little, which settles whose peak is whose where the shapes
do not.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.ndimage import gaussian_filter1d

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.fitting.features import quiet_parts
from nmrwidgets.fitting.linear import nonnegative
from nmrwidgets.fitting.progress import Progress, part_of
from nmrwidgets.methods.references.inputs import Alignment, Inputs
from nmrwidgets.methods.references.misfit import MOST_REGIONS
from nmrwidgets.methods.references.outcome import EXTRA, SHAPE, Matching, Region
from nmrwidgets.methods.references.pieces import STEPS, Binned, extent, find_cuts, moved
from nmrwidgets.methods.references.settings import AUTO
from nmrwidgets.methods.references.solution import Solution

_MOST_BINS, _MOST_PIECES, _PIECES_EACH = 6144, 60, 10
_COST = 0.03  # of moving all the signal as far as it may go, against a misfit of 1 for no fit
_FLOOR = 0.02  # of a typical peak's height, below which a bin gains no more weight
_WIDEST_PPM = 0.4  # for protons; a thirtieth of the axis otherwise
_ROOM = 2.5  # the tolerance over the furthest move
_AREA_ERROR = 0.01  # by which relaxation and impurities change an area between samples
_UNEXPLAINED = 0.015  # of the mixture's area, in one place


@dataclass(frozen=True, eq=False)
class _Match:
    """A solved problem. ``weights`` has a row for each piece and a column for each move."""

    problem: "_Problem"
    weights: Array
    trust: Array

    @property
    def furthest(self) -> float:
        """How far the pieces that matter have moved."""
        problem, totals = self.problem, self.weights.sum(axis=1)
        signal = totals * problem.sizes
        counted = signal > 0.005 * signal.sum()
        means = self.weights[counted] @ problem.steps / totals[counted]
        return float(np.abs(means).max(initial=0.0) * problem.step)


class _Problem:
    def __init__(self, inputs: Inputs, alignment: Alignment | None, tolerance: float) -> None:
        top, bottom = extent(inputs, alignment)
        finest = (top - bottom) / _MOST_BINS
        reach = int(np.clip(tolerance / finest, 1, STEPS))
        self.step, self.tolerance = max(tolerance / reach, finest), tolerance
        self.steps = np.arange(-reach, reach + 1)
        binned = self.binned = Binned(inputs, alignment, self.step)
        count, used = len(inputs.references), binned.used
        if used.sum() < 2 * STEPS + count:
            raise InputError(
                f"A shift tolerance of {tolerance:g} {inputs.mixture.unit} is too wide for the "
                "fitted range."
            )
        most = int(np.clip(_MOST_PIECES // count, 1, _PIECES_EACH))
        self.cuts = [find_cuts(reference, most) for reference in binned.references]
        self.owner = np.repeat(np.arange(count), [len(cuts) + 1 for cuts in self.cuts])
        self.first = np.searchsorted(self.owner, np.arange(count))

        def above(values: Array) -> Array:
            return np.asarray(values - np.quantile(values, 0.1))

        self.height = np.abs(above(binned.mixture)[used]).sum() or 1.0
        self.units = np.array([np.abs(above(r)[used]).sum() or 1.0 for r in binned.references])
        pieces = np.vstack([binned.pieces(at, cuts) for at, cuts in enumerate(self.cuts)])
        pieces /= self.units[self.owner, None]
        self.sizes = np.array([np.abs(above(piece)[used]).sum() for piece in pieces])
        self.columns = np.array(
            [moved(piece, by)[used] for piece in pieces for by in self.steps.tolist()]
        )
        self.data = binned.mixture[used] / self.height
        self.envelope = gaussian_filter1d(np.abs(above(binned.mixture)), STEPS / 2)[used]
        # A misfit grows with the peak under it, so small peaks count for more than in plain least
        # squares. They are often the only ones that tell two components apart.
        typical = self.envelope @ self.envelope / self.envelope.sum()
        floor = max(_FLOOR * typical, 5 * np.sqrt(quiet_parts(binned.mixture)[0]))
        self.emphasis = typical / (self.envelope + floor)
        ties = np.eye(len(pieces)) - np.eye(len(pieces))[self.first[self.owner]]
        self._ties = 1e4 * np.kron(ties.T @ ties, np.ones((len(self.steps),) * 2))
        self._costs = _COST * np.outer(self.sizes, (self.steps / reach) ** 2).ravel()

    def solve(self, trust: Array) -> Array:
        """Return the weights, with each bin counting by ``trust``."""
        weight = self.emphasis * trust
        root, share = np.sqrt(weight), weight / weight.sum()
        columns = (self.columns - (self.columns @ share)[:, None]) * root
        data = (self.data - self.data @ share) * root
        gram = columns @ columns.T / (data @ data) + self._ties
        gram[np.diag_indices_from(gram)] += 1e-7
        weights = nonnegative(gram, columns @ data / (data @ data) - self._costs)
        return weights.reshape(-1, len(self.steps))

    def residual(self, weights: Array, trust: Array) -> tuple[Array, float]:
        """Return the residual and the offset."""
        left = self.data - weights.ravel() @ self.columns
        offset = float(np.average(left, weights=self.emphasis * trust))
        return left - offset, offset

    def multipliers(self, weights: Array) -> Array:
        """Return what the weights amount to for each reference as it was given."""
        totals: Array = weights.sum(axis=1)[self.first] * self.height / self.units
        return totals

    def match(self, rounds: int = 3) -> _Match:
        """Solve, trusting less and less the places that do not fit, such as a solvent's peak."""
        trust, usual = np.ones(len(self.data)), 0.0
        weights = self.solve(trust)
        for _ in range(rounds - 1):
            squares = self.residual(weights, trust)[0] ** 2 * self.emphasis
            local = gaussian_filter1d(squares, STEPS / 2)
            usual = usual or float(np.average(local, weights=self.envelope)) or 1.0
            trust = 1 / np.sqrt(1 + local / usual)
            weights = self.solve(trust)
        return _Match(self, weights, trust)


def fit_tolerantly(inputs: Inputs, alignment: Alignment | None, progress: Progress) -> Solution:
    """Solve at the tolerance that was asked for, or at one that the spectra call for."""
    tolerance = inputs.settings.shift_tolerance
    if tolerance == AUTO:
        tolerance = _choose(inputs, alignment, part_of(progress, 0, 0.4))
    match = _Problem(inputs, alignment, tolerance).match()
    problem, unit = match.problem, inputs.mixture.unit
    residual, offset = problem.residual(match.weights, match.trust)
    warnings = []
    if match.furthest > 0.75 * problem.step * problem.steps[-1]:
        warnings.append(
            f"Some peaks have moved about as far as the shift tolerance of {tolerance:.3g} {unit} "
            "allows, so the fractions may be wrong. Widen it, or check the referencing."
        )
    moves = [
        (
            int(place := problem.owner[piece]),
            int(piece - problem.first[place]),
            int(problem.steps[move]),
            float(match.weights[piece, move] * problem.height / problem.units[place]),
        )
        for piece, move in np.argwhere(match.weights > 0)
    ]
    return Solution(
        multipliers=problem.multipliers(match.weights),
        offset=offset * float(problem.height),
        covariance=_covariance(inputs, alignment, match, part_of(progress, 0.5, 1)),
        freedom=15.0,
        run=4.0,
        regions=_regions(problem, residual),
        warnings=tuple(warnings),
        matching=Matching(float(tolerance), problem.step, problem.cuts, moves),
    )


def _choose(inputs: Inputs, alignment: Alignment | None, progress: Progress) -> float:
    """Narrow the tolerance for as long as it leaves the peaks ample room to move as they do."""
    x = inputs.mixture.x
    span, fitted = float(x[0] - x[-1]), x[inputs.fitted(alignment)]
    protons = inputs.mixture.unit == "ppm" and span < 40
    widest = min(_WIDEST_PPM if protons else span / 30, len(fitted) / len(x) * span / 8)
    top, bottom = extent(inputs, alignment)
    least = STEPS * max((top - bottom) / _MOST_BINS, span / len(x))
    tolerance = widest
    for done in range(12):
        progress(1 - 0.7**done)
        needed = max(_ROOM * _Problem(inputs, alignment, tolerance).match(2).furthest, least)
        if needed > 0.8 * tolerance:
            return float(f"{min(max(needed, tolerance), widest):.2g}")
        tolerance = max(needed, tolerance / 2)
    return tolerance


def _covariance(
    inputs: Inputs, alignment: Alignment | None, match: _Match, progress: Progress
) -> Array:
    """See how the answer changes with the parts of the spectrum relied on, and the tolerance.

    The spectrum is split into fifteen stretches, and half of them at a time count for little, in
    balanced combinations (Fay's repeated replication).
    """
    problem = match.problem
    found = problem.multipliers(match.weights)
    along = np.cumsum(np.sqrt(problem.envelope * (problem.emphasis < 0.5 * problem.emphasis.max())))
    stretch = np.minimum(15 * along / (along[-1] or 1.0), 14).astype(int)
    changes = []
    for done, signs in enumerate(linalg.hadamard(16)[:, 1:]):
        progress(done / 18)
        weights = problem.solve(match.trust * (1 + 0.8 * signs[stretch]))
        changes.append((problem.multipliers(weights) - found) / (0.8 * 4))
    roomy = match.furthest < 0.6 * problem.tolerance
    for factor in (0.7 if roomy else 2.0, 1.4):
        try:
            other = _Problem(inputs, alignment, factor * problem.tolerance)
        except InputError:
            continue
        changes.append((other.multipliers(other.match().weights) - found) / np.sqrt(2))
    # An impurity's worth of signal can land on any component, even an absent one.
    stray = _AREA_ERROR / 4 * problem.height / problem.units
    spread = np.array(changes)
    covariance: Array = spread.T @ spread + np.diag((_AREA_ERROR * found) ** 2 + stray**2)
    return covariance


def _regions(problem: _Problem, residual: Array) -> tuple[Region, ...]:
    """Return the places with an area that no move can account for."""
    x = problem.binned.x[problem.binned.used]
    smooth = gaussian_filter1d(residual - np.median(residual), STEPS / 2)
    strong = np.sign(smooth) * (np.abs(smooth) > 0.1 * np.abs(smooth).max())
    noise = np.sqrt(quiet_parts(problem.binned.mixture)[0]) / problem.height
    found = []
    for run in np.split(np.arange(len(x)), 1 + np.flatnonzero(np.diff(strong))):
        area = smooth[run].sum()
        if strong[run[0]] and abs(area) > max(_UNEXPLAINED, 10 * noise * np.sqrt(len(run))):
            top = run[np.argmax(np.abs(residual[run]))]
            size = float(abs(residual[top]) / np.ptp(problem.data))
            high, low, position = map(float, x[[run[0], run[-1], top]])
            found.append(Region(high, low, position, size, EXTRA if area > 0 else SHAPE))
    return tuple(sorted(found, key=lambda region: -region.size)[:MOST_REGIONS])
