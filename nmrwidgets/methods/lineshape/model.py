"""The model of one region, with analytic derivatives."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import block_diag
from scipy.optimize import minimize_scalar

from nmrwidgets.core.arrays import Array
from nmrwidgets.methods.lineshape.multiplets import Multiplet
from nmrwidgets.methods.lineshape.shapes import Kernel


def ramp_of(x: Array) -> Array:
    """Map a falling axis onto -1 to 1."""
    ramp: Array = (x[0] + x[-1] - 2 * x) / (x[0] - x[-1])
    return ramp


def spline_basis(x: Array, degree: int, knots: int) -> Array:
    """Return B-splines, as rows, with evenly spaced interior knots."""
    edges = np.pad(np.linspace(-1, 1, knots + 2), degree, "edge")
    basis: Array = BSpline.design_matrix(ramp_of(x).clip(-1, 1), edges, degree).toarray().T
    return basis


def flat(values: Array) -> Array:
    """Return real and imaginary parts side by side along the last axis, without a copy."""
    return np.ascontiguousarray(values).view(float)


def real_phase(shapes: Array, splines: Array, y: Array, most: float) -> float:
    """Return the phase, within ±``most``, at which shapes and splines best fit real data."""
    rows, count = np.vstack([shapes, splines]), len(shapes)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True).clip(1e-300)
    plain, conjugate, pulls = rows @ rows.T, (rows @ rows.conj().T), rows @ y

    def loss(phase: float) -> float:
        turn = np.where(np.arange(len(rows)) < count, np.exp(1j * phase), 1)
        gram = (plain * np.outer(turn, turn) + conjugate * np.outer(turn, turn.conj())).real / 2
        pull = (turn * pulls).real
        return float(-pull @ np.linalg.solve(gram + 1e-8 * np.eye(len(rows)), pull))

    grid = np.linspace(-most, most, 9)
    best = int(np.argmin([loss(phase) for phase in grid]))
    return float(minimize_scalar(loss, bounds=(grid[max(best - 1, 0)], grid[min(best + 1, 8)])).x)


class Model:
    """Multiplets times a phase, plus a baseline. The attributes ``area`` to ``baseline`` are slices
    of the parameter vector.

    ``ratio`` holds a relative change for each line. ``phase`` is at the centre, and ``slope`` is
    what the right edge adds to it. A ``common`` baseline is the same in both phased parts.
    """

    def __init__(
        self,
        x: Array,
        y: Array,
        multiplets: Sequence[Multiplet],
        kernel: Kernel,
        splines: Array,
        *,
        common: bool = False,
    ) -> None:
        self.x, self.y, self.kernel = x, y, kernel
        self.is_complex = bool(np.iscomplexobj(y))
        self.turning = common and self.is_complex
        if self.is_complex:
            splines = splines * (1 + 1j) if common else np.vstack([splines, 1j * splines])
        self.splines, self._ramp = splines, ramp_of(x)
        counts = [len(multiplet.shares) for multiplet in multiplets]
        self.owner = np.repeat(np.arange(len(counts)), counts)
        self._starts = np.cumsum([0, *counts[:-1]])
        self._steps = block_diag(*(multiplet.steps for multiplet in multiplets))
        self._shares = np.concatenate([multiplet.shares for multiplet in multiplets])
        sizes = [len(counts)] * 4 + [self._steps.shape[1], sum(counts), 1, 1, len(splines)]
        parts = [slice(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
        self.area, self.position, self.r, self.v, self.coupling, self.ratio = parts[:6]
        self.phase, self.slope, self.baseline = parts[6:]
        self.size = sum(sizes)

    def centres(self, values: Array) -> Array:
        """Return the position of each line."""
        centres: Array = values[self.position][self.owner] + self._steps @ values[self.coupling]
        return centres

    def shares(self, values: Array) -> Array:
        """Return each line's share of its multiplet."""
        weights = self._shares * (1 + values[self.ratio])
        shares: Array = weights / np.add.reduceat(weights, self._starts)[self.owner]
        return shares

    def shapes(self, values: Array) -> Array:
        """Return each multiplet with unit area and no phase."""
        return self._summed(self._lines(values, 0)[0], self.shares(values))

    def peaks(self, values: Array) -> Array:
        """Return the sum of the multiplets, before the phase."""
        areas = values[self.area][self.owner] * self.shares(values)
        total: Array = areas @ self._lines(values, 0)[0]
        return total

    def turn(self, values: Array) -> Array:
        """Return the phase factor at each point."""
        turn: Array = np.exp(1j * (values[self.phase] + values[self.slope] * self._ramp))
        return turn

    def misfit(self, values: Array) -> Array:
        """Return the model minus the data, complex if they are."""
        turn, baseline = self.turn(values), values[self.baseline] @ self.splines
        curve = turn * self.peaks(values) + (turn * baseline if self.turning else baseline)
        misfit: Array = (curve if self.is_complex else curve.real) - self.y
        return misfit

    def residual(self, values: Array) -> Array:
        """Return the misfit as real numbers."""
        return flat(self.misfit(values))

    def jacobian(self, values: Array, free: Array) -> Array:
        """Return a row of derivatives of the residual for each of the sorted indices ``free``."""
        rows = np.empty((len(free), len(self.x)), complex)

        def wanted(part: slice) -> tuple[slice, Array]:
            first, last = np.searchsorted(free, (part.start, part.stop))
            return slice(first, last), free[first:last] - part.start

        def put(part: slice, block: Array, factor: complex = 1) -> None:
            place, chosen = wanted(part)
            np.multiply(block if len(chosen) == len(block) else block[chosen], factor, rows[place])

        lines = self._lines(values, 2 if len(wanted(self.v)[1]) else 1)
        shares, areas = self.shares(values), values[self.area][self.owner]
        shapes, slopes = self._summed(lines[0], shares), self._summed(lines[1], areas * shares)
        put(self.area, shapes)
        put(self.position, slopes, 1j)
        put(self.r, slopes)
        if len(lines) > 2:
            put(self.v, self._summed(lines[2], areas * shares), -0.5)
        if len(wanted(self.coupling)[1]):
            put(self.coupling, (self._steps.T * areas * shares) @ lines[1], 1j)
        if len(wanted(self.ratio)[1]):
            weights = self._shares * (1 + values[self.ratio])
            pull = areas * self._shares / np.add.reduceat(weights, self._starts)[self.owner]
            put(self.ratio, pull[:, None] * (lines[0] - shapes[self.owner]))
        turned = values[self.area] @ shapes
        if self.turning:
            turned = turned + values[self.baseline] @ self.splines
        put(self.phase, turned[None], 1j)
        put(self.slope, (turned * self._ramp)[None], 1j)
        put(self.baseline, self.splines)
        rows[: None if self.turning else wanted(self.baseline)[0].start] *= self.turn(values)
        return flat(rows if self.is_complex else rows.real)

    def _lines(self, values: Array, order: int) -> list[Array]:
        r, v = values[self.r][self.owner], values[self.v][self.owner]
        return self.kernel.lines(self.x, self.centres(values), r, v, order)

    def _summed(self, lines: Array, weights: Array) -> Array:
        weighted = lines * weights[:, None]
        single = len(self._starts) == len(lines)
        return weighted if single else np.add.reduceat(weighted, self._starts)
