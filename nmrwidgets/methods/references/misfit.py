"""Find what is left in the residual, and say what it looks like."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.features import Feature, find_features
from nmrwidgets.fitting.spread import Spread
from nmrwidgets.methods.references.outcome import EXTRA, MOVED, SHAPE, Region

MOST_REGIONS = 8
_UNSEEN = 0.001  # of the tallest peak; rounding and interpolation can leave this much
GROSS = 0.1
_WIDTH_ALARMS = 0.01
_CAUSES = {
    EXTRA: "a component may be missing from the references",
    MOVED: "peaks have shifted, or the mixture is misphased",
    SHAPE: "a line width has changed or another component lies underneath",
}


def regions(x: Array, data: Array, residual: Array, noise: float) -> tuple[Region, ...]:
    """Return the largest features. ``noise`` is what the spectra's empty stretches predict."""
    tallest = float(np.ptp(data))
    features = find_features(residual, noise_ceiling=3 * noise, least=_UNSEEN * tallest)
    if not features:
        return ()
    model = data - residual
    model -= np.quantile(model, 0.1)
    residual = residual - np.median(residual)
    return tuple(
        Region(
            float(x[feature.start]),
            float(x[min(feature.stop, len(x) - 1)]),
            float(x[feature.index]),
            abs(feature.height) / tallest,
            _kind(feature, model, residual),
        )
        for feature in features[:MOST_REGIONS]
    )


def changed_widths(
    x: Array, data: Array, curves: Array, spread: Spread, multipliers: Array, noise: Array
) -> tuple[Region, ...]:
    """Mark the tallest line of each reference whose lines, taken together, have another width."""
    scores, effects = spread.broadening(multipliers, noise)
    limit = -special.stdtrit(max(spread.freedom, 1.0), _WIDTH_ALARMS / (2 * len(scores)))
    found = []
    for place in np.flatnonzero((np.abs(scores) > limit) & (multipliers > 0)):
        curve = curves[place]
        top = int(np.argmax(curve))
        size = float(effects[place] * curve[top] / np.linalg.norm(curve) / np.ptp(data))
        below = np.flatnonzero(curve < curve[top] / 4)
        high, low = below[below < top].max(initial=0), below[below > top].min(initial=len(x) - 1)
        if size > _UNSEEN:
            found.append(Region(float(x[high]), float(x[low]), float(x[top]), size, SHAPE))
    return tuple(sorted(found, key=lambda region: -region.size))


def _kind(feature: Feature, model: Array, residual: Array) -> str:
    """A missing component only adds signal, and a shift leaves the slope of the peak."""
    margin = max(2 * (feature.stop - feature.start), len(model) // 200, 4)
    window = slice(max(feature.start - margin, 0), feature.stop + margin)
    length = min(max(feature.length, 3, (feature.stop - feature.start) // 2), margin)
    peak, left = (
        np.convolve(values[window], np.ones(length) / length, "same")
        for values in (model, residual)
    )
    slope = np.gradient(peak)
    if (slope @ left) ** 2 > 0.4 * (slope @ slope) * (left @ left):
        return MOVED
    one_sided = -left.min() < max(0.3 * feature.height, 4 * feature.noise)
    exposed = peak[feature.index - window.start] < 3 * feature.height
    return EXTRA if feature.height > 0 and one_sided and exposed else SHAPE


def describe(found: Sequence[Region], unit: str, *, matched: bool) -> Iterator[str]:
    """Yield one warning about the regions, if there are any."""
    if not found:
        return
    parts = []
    for kind in dict.fromkeys(region.kind for region in found):
        places = [f"{region.position:.4g}" for region in found if region.kind == kind]
        parts.append(f"near {', '.join(places[:3])} {unit} {_CAUSES[kind]}")
    size = 100 * max(region.size for region in found)
    text = (
        f"The residual is not only noise (up to {float(f'{size:.2g}'):g} % of the tallest peak): "
        f"{'; '.join(parts)}. The fractions can be wrong by more than their errors."
    )
    if not matched and (size > 100 * GROSS or any(region.kind != EXTRA for region in found)):
        text += ' If peaks move between samples, as in solution, use shift_tolerance="auto".'
    yield text
