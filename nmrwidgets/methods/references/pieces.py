"""Spectra in bins, with each reference cut into groups of peaks that can move on their own."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.ranges import within
from nmrwidgets.methods.references.inputs import Alignment, Inputs
from nmrwidgets.methods.references.outcome import Matching
from nmrwidgets.processing.resample import Interpolant

STEPS = 8  # moves to either side
_LEAST_SHARE = 0.01  # of a reference, for a piece of its own


class Binned:
    """The mixture and the references in bins of width ``step``, slightly smoothed.

    The references are smoothed less than the mixture. Spreading a piece over several moves can
    only broaden it, and this lets a reference with broader lines than the mixture's fit too.
    """

    def __init__(self, inputs: Inputs, alignment: Alignment | None, step: float) -> None:
        top, bottom = extent(inputs, alignment)
        edges = top - step * np.arange(int((top - bottom) / step) + 1)
        self.x = edges[1:] + step / 2
        self.used = within(self.x, inputs.settings.ppm_range)
        mixture = Interpolant(inputs.mixture.x, inputs.phased(alignment).real)
        self.mixture = gaussian_filter1d(mixture.means(edges), 1.0, mode="nearest")
        self.references = []
        for item, y, shift in zip(
            inputs.references, inputs.reals, inputs.shifts(alignment), strict=True
        ):
            means = Interpolant(item.spectrum.x + shift, y).means(edges)
            self.references.append(gaussian_filter1d(means, 0.6, mode="nearest"))

    def pieces(self, place: int, cuts: Sequence[int]) -> Array:
        """Return parts of a reference that add up to it. They fade out, so as to leave no steps."""
        reference = self.references[place]
        owner = np.searchsorted(cuts, np.arange(len(reference)))
        masks = (owner == np.arange(len(cuts) + 1)[:, None]).astype(float)
        parts: Array = reference * gaussian_filter1d(masks, STEPS / 4, axis=1)
        return parts

    def contributions(self, matching: Matching) -> Array:
        """Return each reference as it was matched to the mixture."""
        pieces = [self.pieces(place, cuts) for place, cuts in enumerate(matching.cuts)]
        rows = np.zeros((len(pieces), len(self.x)))
        for place, piece, steps, multiplier in matching.moves:
            rows[place] += multiplier * moved(pieces[place][piece], steps)
        return rows


def extent(inputs: Inputs, alignment: Alignment | None) -> tuple[float, float]:
    """Return the top and bottom of what is binned: the ranges, with room to move into them."""
    x, ranges = inputs.mixture.x[inputs.shared(alignment)], inputs.settings.ppm_range
    if not ranges:
        return float(x[0]), float(x[-1])
    top, bottom = np.max(ranges), np.min(ranges)
    return float(min(x[0], top + (top - bottom) / 4)), float(
        max(x[-1], bottom - (top - bottom) / 4)
    )


def moved(values: Array, steps: int) -> Array:
    """Shift along the bins, continuing the end values."""
    shifted: Array = values[np.clip(np.arange(len(values)) - steps, 0, len(values) - 1)]
    return shifted


def find_cuts(reference: Array, most: int) -> list[int]:
    """Return the bottoms of the valleys that divide a reference into at most ``most`` pieces."""
    from scipy.signal import find_peaks

    smooth = gaussian_filter1d(reference - np.quantile(reference, 0.1), STEPS / 4)
    peaks, found = find_peaks(smooth, prominence=0.003 * smooth.max())
    peaks = peaks[found["prominences"] > 0.3 * smooth[peaks]]
    cuts = [int(a + np.argmin(smooth[a:b])) for a, b in pairwise(peaks)]
    total = np.cumsum(np.maximum(smooth, 0))
    while cuts:
        areas = np.diff([0, *total[cuts], total[-1]])
        least = int(np.argmin(areas))
        if areas[least] > _LEAST_SHARE * total[-1] and len(areas) <= most:
            break
        # The smallest piece joins the neighbour from which it is less well resolved.
        cuts.remove(max(cuts[max(least - 1, 0) : least + 1], key=lambda cut: smooth[cut]))
    return cuts
