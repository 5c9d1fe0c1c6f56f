"""Find phases and shifts without start values.

The templates are first taken to be referenced alike, and cross-correlation with the mixture gives
its phases and shift. Then each template may leave that common referencing, but only on strong
evidence. A template that is free to wander finds some bump in the noise, and so turns a form that
is absent into one that is detected.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting import gauss_newton
from nmrwidgets.fitting.alignment.coarse import CoarseModel
from nmrwidgets.fitting.alignment.compared import Compared
from nmrwidgets.fitting.problem import Problem
from nmrwidgets.fitting.progress import Progress
from nmrwidgets.fitting.uncertainty import Noise

_PH1_STEP = 90.0
_PLACED = 4.0  # standard errors of signal at which a template's own shift is worth fitting
_MOVED = 5.0  # standard errors of improvement for which it may jump elsewhere
_NEGLIGIBLE = 1e-4  # of the mixture's norm; stands in for noise where there is none


class Bounded(Protocol):
    """Start values and bounds, in the order of ``Places``."""

    @property
    def start(self) -> Array: ...
    @property
    def lower(self) -> Array: ...
    @property
    def upper(self) -> Array: ...


@dataclass(frozen=True)
class Guess:
    """Start values, with the templates that are too weak to place and the shifts to hold."""

    values: Array
    weak: Array
    held: Array
    residual: Array


def find_start(
    inputs: Compared,
    parameters: Bounded,
    pivot: float,
    ranges: Sequence[Sequence[float]],
    progress: Progress,
) -> Guess:
    """Return the best start. Its fractions are amplitudes, still to be scaled."""
    search = _Search(CoarseModel(inputs, pivot, parameters.start, ranges), parameters)
    candidates = list(search.aligned_guesses())
    best = None
    for done, candidate in enumerate(candidates):
        progress(done / len(candidates))
        guess = search.released(candidate)
        if best is None or search.gain(best, guess) > _PLACED:
            best = guess
    assert best is not None
    return best


class _Search:
    def __init__(self, model: CoarseModel, parameters: Bounded) -> None:
        self.model, self.layout = model, model.layout
        layout = self.layout
        self.start, self.lower, self.upper = (
            array.copy() for array in (parameters.start, parameters.lower, parameters.upper)
        )
        self.absent = self.upper[layout.fractions] == 0
        self.start[layout.fractions] = self.lower[layout.fractions] = 0.0
        self.upper[layout.fractions] = np.where(self.absent, 0.0, np.inf)
        self.start[layout.scale :] = self.lower[layout.scale] = self.upper[layout.scale] = 0.0
        self.lower[layout.offset], self.upper[layout.offset] = -np.inf, np.inf
        self.floor = _NEGLIGIBLE * float(np.linalg.norm(model.mixture))

    def aligned_guesses(self) -> Iterator[Guess]:
        """Yield the distinct fits in which no template moves, the least shifted first."""
        place = self.layout.mixture_shift
        tied = np.ones(self.layout.count, bool)
        starts = self._correlate(np.flatnonzero(~self.absent))
        nearby = starts[0].copy()
        nearby[place] = self.start[place]
        seen: list[Guess] = []
        for values in sorted([nearby, *starts], key=lambda v: abs(v[place] - self.start[place])):
            if any(abs(values[place] - old.values[place]) < self._reach(old) for old in seen):
                continue
            guess = self._refine(values, tied)
            if all(abs(self.gain(old, guess)) > 1 for old in seen):
                seen.append(guess)
                yield guess

    def _reach(self, guess: Guess) -> float:
        """Return from how far off a descent would have found this fit's mixture shift."""
        widths = np.array(self.model.inputs.widths)
        weights = guess.values[self.layout.fractions] ** 2 * widths
        return float(widths[np.argmax(weights)]) / 2 if weights.any() else 0.0

    def _correlate(self, indices: Array) -> list[Array]:
        """Return the phases and mixture shift at which each template alone matches best."""
        ph0, ph1, place = self.layout.ph0, self.layout.ph1, self.layout.mixture_shift
        low, high = self.lower[ph1], self.upper[ph1]
        slopes = np.linspace(low, high, min(int(np.ceil((high - low) / _PH1_STEP)) + 1, 200))
        slopes = np.append(self.start[ph1], slopes)
        shifts = np.append(self.start[self.layout.template_shifts], 0.0)
        found = {index: (-np.inf, self.start.copy()) for index in indices}
        pieces = min(len(slopes), 1 + len(slopes) * len(self.model.mixture) // 2**19)
        for chunk in np.array_split(slopes, pieces):
            phased = np.array([self.model.phased(0.0, slope) for slope in chunk])
            phased -= phased.mean(axis=1, keepdims=True)
            parts = np.concatenate([phased.real, phased.imag])
            for index, (best, values) in found.items():
                own = shifts[index]
                moves, products, norms = self.model.slide(
                    index, parts, own - self.upper[place], own - self.lower[place]
                )
                overlap = products[: len(chunk)] + 1j * products[len(chunk) :]
                angles = self._allowed_ph0(-np.angle(overlap, deg=True))
                scores = (overlap * np.exp(1j * np.radians(angles))).real / np.sqrt(norms)
                row, column = np.unravel_index(np.argmax(scores), scores.shape)
                if scores[row, column] > best:
                    values[[ph0, ph1, place]] = angles[row, column], chunk[row], own - moves[column]
                    found[index] = scores[row, column], values
        return [values for _, values in found.values()]

    def _allowed_ph0(self, angles: Array) -> Array:
        low, high = self.lower[self.layout.ph0], self.upper[self.layout.ph0]
        return np.clip(nearest_turn(angles, low, high), low, high)

    def released(self, guess: Guess) -> Guess:
        """Free the shifts of templates that are clearly there, and look for the others."""
        guess = self._refine(guess.values, self._too_weak(guess))
        for _ in range(self.layout.count):
            before = guess
            for index in np.flatnonzero(~self.absent):
                guess = self._relocate(guess, int(index))
            if guess is before:
                break
        faded = self._too_weak(guess) & ~guess.weak
        return self._refine(guess.values, guess.weak | faded) if faded.any() else guess

    def _relocate(self, guess: Guess, index: int) -> Guess:
        """Try one template at the place where it explains most of what the others leave."""
        layout, values = self.layout, guess.values.copy()
        direction = np.zeros(len(values))
        if index < layout.count - 1:
            direction[layout.template_shifts.start + index] = 1.0
            down, up = (direction @ np.where(direction, end - values, 0) for end in self._ends)
        else:  # the last template stays, so everything else moves the other way
            direction[layout.shifts] = -1.0
            up, down = (
                values[layout.mixture_shift] - end[layout.mixture_shift] for end in self._ends
            )
        if up - down < self.model.width:
            return guess
        others = np.delete(self.model.templates(values), index, axis=0)
        others = others[np.delete(values[layout.fractions], index) > 0]
        basis = np.linalg.qr(np.vstack([np.ones(others.shape[1]), others]).T)[0].T
        target = self.model.phased(values[layout.ph0], values[layout.ph1]).real
        target = target - basis.T @ (basis @ target)
        here = self.model.displacements(values)[index]
        moves, products, norms = self.model.slide(
            index, np.vstack([target, basis[1:]]), here + down, here + up
        )
        unexplained = np.maximum(norms - (products[1:] ** 2).sum(axis=0), 1e-6 * norms)
        move = moves[np.argmax(products[0] / np.sqrt(unexplained))] - here
        if abs(move) < self.model.width and not guess.weak[index]:
            return guess
        weak = guess.weak.copy()
        weak[index] = False
        trial = self._refine(values + move * direction, weak)
        return trial if self.gain(guess, trial) > _MOVED else guess

    @property
    def _ends(self) -> tuple[Array, Array]:
        return self.lower, self.upper

    def _refine(self, values: Array, weak: Array) -> Guess:
        """Fit the coarse model, with the shifts of ``weak`` templates at their start values."""
        layout, model = self.layout, self.model
        values = np.clip(values, self.lower, self.upper)
        lower, upper = self.lower.copy(), self.upper.copy()
        held = np.zeros(len(values), bool)
        held[layout.template_shifts] = weak[:-1]
        placing = np.append(True, ~weak[:-1])  # the mixture and the strong templates
        if weak[-1] and placing[1:].any() and (lower < upper)[layout.shifts][placing].all():
            # Without the last template nothing anchors the axis, so the strongest one does.
            anchor = layout.template_shifts.start + np.argmax(
                values[: layout.count - 1] * placing[1:]
            )
            values[layout.shifts] -= values[anchor] - self.start[anchor]
            held[anchor] = True
        held &= lower < upper
        values[held] = lower[held] = upper[held] = self.start[held]

        design = np.vstack([model.templates(values), np.ones(len(model.mixture))])
        target = model.phased(values[layout.ph0], values[layout.ph1]).real
        linear = np.linalg.lstsq(design @ design.T, design @ target)[0]
        values[layout.fractions], values[layout.offset] = linear[:-1], linear[-1]
        problem = Problem(
            residual=model.residual, jacobian=model.jacobian, lower=lower, upper=upper
        )
        values = gauss_newton.solve(problem, values, max_evaluations=60, tolerance=1e-4).values
        return Guess(values, weak, held, model.residual(values))

    def _too_weak(self, guess: Guess) -> Array:
        """Mark the templates whose own part of the fit does not stand clear of the noise."""
        templates = self.model.templates(guess.values)
        templates -= templates.mean(axis=1, keepdims=True)
        extractors = np.linalg.pinv(templates @ templates.T, hermitian=True) @ templates
        noise = Noise.estimate(guess.residual)
        errors = np.array([noise.along(extractor) for extractor in extractors])
        amplitudes = guess.values[self.layout.fractions]
        signal = amplitudes * np.linalg.norm(templates, axis=1)
        weak: Array = (amplitudes <= _PLACED * errors) | (signal < self.floor)
        weak[np.argmax(signal)] = False
        return weak

    def gain(self, old: Guess, new: Guess) -> float:
        """Return by how many standard errors ``new`` fits better than ``old``."""
        change = old.residual - new.residual
        size = float(np.linalg.norm(change))
        if size < self.floor:
            return 0.0
        fall = float(old.residual @ old.residual - new.residual @ new.residual)
        noise = Noise.estimate((new if fall > 0 else old).residual).along(change / size)
        return float(np.sign(fall) * np.sqrt(abs(fall)) / max(noise, self.floor))


def nearest_turn(angles: Array, low: float, high: float) -> Array:
    """Add whole turns to bring angles as near as they get to an interval, or to zero."""
    centre = (max(low, min(high - 360, -180)) + min(high, max(low + 360, 180))) / 2
    turned: Array = angles - 360 * np.round((angles - centre) / 360)
    return turned
