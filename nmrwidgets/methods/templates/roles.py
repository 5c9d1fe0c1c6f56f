"""Guess which of several spectra is the mixture."""

import re
from collections.abc import Sequence

import numpy as np

from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.processing.resample import Interpolant

_MIXTURE = re.compile(r"mix|blend|tablet|capsule|sample|batch|unknown", re.IGNORECASE)
_TEMPLATE = re.compile(r"amorph|cryst|(?<![a-z])(form|ref|pure|template)", re.IGNORECASE)


def likely_mixture(spectra: Sequence[Spectrum]) -> int | None:
    """Go by the names, and then by which spectrum the others make best. None if none stands out."""
    named = [at for at, item in enumerate(spectra) if _MIXTURE.search(item.name)]
    unnamed = [at for at, item in enumerate(spectra) if not _TEMPLATE.search(item.name)]
    if len(named) == 1:
        return named[0]
    candidates = [at for at in named if at in unnamed] or named or unnamed
    if len(spectra) < 3 or len(candidates) < 2:
        return candidates[0] if candidates and (named or len(spectra) >= 3) else None

    from scipy.optimize import nnls

    edges = np.linspace(spectra[0].x[0], spectra[0].x[-1], 2049)
    # Magnitudes are blind to phase, but do not compare with spectra that are only real.
    part = np.abs if all(item.is_complex for item in spectra) else np.real
    shapes = np.array([Interpolant(item.x, part(item.y)).means(edges) for item in spectra])
    shapes /= np.maximum(np.linalg.norm(shapes, axis=1, keepdims=True), 1e-300)
    return min(candidates, key=lambda at: nnls(np.delete(shapes, at, axis=0).T, shapes[at])[1])
