"""A binned, free-amplitude model of a mixture, cheap enough to search."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.alignment.compared import Compared
from nmrwidgets.fitting.alignment.places import Places
from nmrwidgets.fitting.ranges import within
from nmrwidgets.processing.phase import phase_ramp

_BINS_PER_LINE = 4
_LEAST_BINS = 512


class CoarseModel:
    """The mixture in fixed bins, against templates that move past it.

    The mixture is never interpolated here. That would smooth its noise by an amount that depends
    on the shift, and dent the loss at every bin. Parameters stand as in ``Places``, with free
    amplitudes in place of fractions.
    """

    def __init__(
        self, inputs: Compared, pivot: float, start: Array, ranges: Sequence[Sequence[float]]
    ) -> None:
        self.inputs, self.layout = inputs, Places(len(inputs.names))
        shift = start[self.layout.mixture_shift]
        top, bottom = inputs.span(start[self.layout.shifts])
        if ranges:
            top = min(top, max(high for high, _ in ranges))
            bottom = max(bottom, min(low for _, low in ranges))
        x = inputs.mixture.x
        wanted = min(min(inputs.widths) / _BINS_PER_LINE, (top - bottom) / _LEAST_BINS)
        bins = max(2, int((top - bottom) / max(wanted, (x[0] - x[-1]) / (len(x) - 1))))
        bins = fft.prev_fast_len(bins, real=True)
        self.width = (top - bottom) / bins
        self._edges = np.linspace(top, bottom, bins + 1) - shift
        centres = self._edges[1:] + self.width / 2
        self._used = within(centres + shift, ranges)
        self.mixture = inputs.mixture.means(self._edges)[self._used]
        self.ramp = inputs.mixture(centres[self._used], phase_ramp(x, pivot))

    def displacements(self, values: Array) -> Array:
        """Return how far each template is moved relative to the mixture."""
        shifts: Array = np.append(values[self.layout.template_shifts], 0.0)
        shifts -= values[self.layout.mixture_shift]
        return shifts

    def phased(self, ph0: float, ph1: float) -> Array:
        """Return the binned mixture with this phase correction."""
        phased: Array = self.mixture * np.exp(1j * np.radians(ph0 + ph1 * self.ramp))
        return phased

    def templates(self, values: Array) -> Array:
        """Return the binned templates, one per row."""
        pairs = zip(self.inputs.templates, self.displacements(values), strict=True)
        return np.array([curve.means(self._edges - move)[self._used] for curve, move in pairs])

    def residual(self, values: Array) -> Array:
        """Return the mixture minus the model."""
        layout = self.layout
        model = values[layout.fractions] @ self.templates(values) + values[layout.offset]
        residual: Array = self.phased(values[layout.ph0], values[layout.ph1]).real - model
        return residual

    def jacobian(self, values: Array, indices: Array) -> Array:
        """Return the residual's derivative by each parameter in ``indices``, one per row."""
        layout = self.layout
        rows = np.zeros((len(values), len(self.mixture)))
        rows[layout.fractions] = -self.templates(values)
        rows[layout.ph0] = -np.radians(self.phased(values[layout.ph0], values[layout.ph1]).imag)
        rows[layout.ph1] = rows[layout.ph0] * self.ramp
        pairs = zip(self.inputs.templates, self.displacements(values), strict=True)
        slopes = np.array(
            [-np.diff(curve(self._edges - move))[self._used] for curve, move in pairs]
        )
        slopes *= values[layout.fractions, None] / self.width
        rows[layout.mixture_shift] = -slopes.sum(axis=0)
        rows[layout.template_shifts] = slopes[:-1]
        rows[layout.offset] = -1.0
        chosen: Array = rows[indices]
        return chosen

    def slide(
        self, index: int, signals: Array, low: float, high: float
    ) -> tuple[Array, Array, Array]:
        """Slide a template from displacement ``low`` to ``high``, a bin at a time.

        Returns:
            The displacements; at each, the template's product with every row of ``signals``;
            and at each, its squared norm about its mean.
        """
        size = len(self._used)
        steps = min(int((high - low) / self.width), 2 * size)
        moves = (low + high) / 2 + self.width * (np.arange(steps + 1) - steps / 2)
        edges = self._edges[0] - moves[0] - self.width * np.arange(size + steps + 1)
        template = self.inputs.templates[index].means(edges)
        length = fft.next_fast_len(len(template), real=True)

        def correlate(rows: Array, curve: Array) -> Array:
            spread = np.zeros((len(rows), size))
            spread[:, self._used] = rows
            product = fft.rfft(spread, length).conj() * fft.rfft(curve, length)
            result: Array = fft.irfft(product, length)[:, : steps + 1]
            return result

        ones = np.ones((1, len(self.mixture)))
        total, square = correlate(ones, template)[0], correlate(ones, template**2)[0]
        floor = 1e-6 * (template @ template) + 1e-300
        norms = np.maximum(square - total**2 / len(self.mixture), floor)
        return moves, correlate(signals, template), norms
