"""From fits with ever more decays to a count. The demands were set on simulated series."""

from dataclasses import dataclass

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.methods.species.decays import Fit


@dataclass(frozen=True)
class Demands:
    """What a further decay has to show.

    Attributes:
        fall: The fall in misfit, as a multiple of what chance would give.
        apart: The ratio of its D to its neighbour's.
        share: Its share of the peak in which it is strongest.
        alike: The most that its spectrum may resemble its neighbour's, as a cosine: if their D
            are near, and if they are not.
    """

    fall: float
    apart: float
    share: float
    alike: tuple[float, float]


STRICT = Demands(fall=3.0, apart=1.25, share=0.5, alike=(0.7, 0.9))
USUAL = Demands(fall=0.6, apart=1.12, share=0.2, alike=(0.8, 0.97))
LENIENT = Demands(fall=0.25, apart=1.06, share=0.03, alike=(0.97, 1.0))
LARGE_MISFIT = 3.0
_SPARE = 2  # once the fit is good, more decays than this beyond the species only follow artefacts
_NEAR = 1.5
STILL = 0.3  # decays slower than this cannot be told from each other, or from a baseline
_CLEAR = 5.0  # an amplitude, in standard deviations of one step


def fall_in_misfit(before: float, fit: Fit, noisy: float) -> float:
    """Return the fall from the cost ``before``, over what one more amplitude a peak would give.

    Each of the ``noisy`` peaks gains up to a χ² of one degree by chance. The allowance for them
    keeps ``USUAL.fall`` more than three standard deviations above their sum.
    """
    steps, peaks = fit.residual.shape
    freedom = max(steps * peaks - np.count_nonzero(fit.amplitudes) - len(fit.rates), 1)
    chance = peaks + 10 + 0.7 * noisy + 8 * np.sqrt(noisy)
    return float((before - fit.cost) / chance / max(fit.cost / freedom, 1.0))


def species_in(fit: Fit, demands: Demands) -> Array:
    """Return the rates left when close or alike decays are merged and slight ones dropped."""
    sizes = fit.amplitudes * fit.curves[0][:, None]
    total = np.maximum(sizes.sum(axis=0), 1e-30)
    groups = [(rate, size) for rate, size in zip(fit.rates, sizes, strict=True) if size.any()]
    while len(groups) > 1:
        rates, spectra = (np.array(part) for part in zip(*groups, strict=True))
        units = spectra / np.linalg.norm(spectra, axis=1, keepdims=True)
        ratios = np.maximum(rates[1:], STILL) / np.maximum(rates[:-1], STILL)
        alike = (units[1:] * units[:-1]).sum(axis=1) > np.where(ratios < _NEAR, *demands.alike)
        same = alike | (ratios < demands.apart)
        if not same.any():
            break
        at = int(np.argmin(np.where(same, ratios, np.inf)))
        pair = slice(at, at + 2)
        mean = np.average(rates[pair], weights=spectra[pair].sum(axis=1))
        groups[pair] = [(mean, spectra[pair].sum(axis=0))]
    kept = [
        rate
        for rate, size in groups
        if np.where(size > _CLEAR, size / total, 0).max()
        >= (min(4 * demands.share, 0.95) if rate < STILL else demands.share)
    ]
    return np.array(kept or [max(groups, key=lambda group: group[1].sum())[0]] if groups else [])


def misfit_of(fit: Fit) -> float:
    """Return the root mean square residual, as a multiple of the noise and the tolerance."""
    return float(np.sqrt(np.mean(fit.residual**2)))


def worth_trying(rates: Array, fit: Fit) -> float:
    """Return the most decays to fit, given the species so far and the fit that they come from."""
    return len(rates) + _SPARE if misfit_of(fit) <= LARGE_MISFIT else np.inf


def choose(fits: list[Fit], falls: list[float], demands: Demands) -> tuple[Array, Fit]:
    """Return the species' rates, and the last fit that was a real improvement."""
    rates, chosen = np.zeros(0), fits[0]
    for fit, fall in zip(fits, falls, strict=True):
        if len(fit.rates) > worth_trying(rates, chosen):
            break
        if fall >= demands.fall:
            rates, chosen = species_in(fit, demands), fit
    return rates, chosen
