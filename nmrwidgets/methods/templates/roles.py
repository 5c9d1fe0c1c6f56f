"""The roles of spectra, and a guess at which is the mixture."""

import re
from collections.abc import Sequence

import numpy as np

from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.processing.resample import Interpolant

MIXTURE, TEMPLATE, UNUSED = ROLES = (
    "Mixture",
    "Template",
    "Not used",
)  # as analysis files store them

_MIXTURE = re.compile(
    r"mix|blend|tablet|capsule|sample|batch|unknown|(?<![a-z])lot(?![a-z])", re.IGNORECASE
)
_TEMPLATE = re.compile(r"amorph|cryst|(?<![a-z])(form(?!ul)|ref|pure|template)", re.IGNORECASE)


def named_as_mixture(name: str) -> bool:
    """Whether a name speaks of a sample, and not also of a pure form."""
    return bool(_MIXTURE.search(name)) and not _TEMPLATE.search(name)


def named_as_template(name: str) -> bool:
    """Whether a name speaks of a pure form, and not also of a sample."""
    return bool(_TEMPLATE.search(name)) and not _MIXTURE.search(name)


def likely_mixture(spectra: Sequence[Spectrum]) -> int | None:
    """Return the place of the spectrum that the others make best, or None if none can be it."""
    candidates = [at for at, item in enumerate(spectra) if not named_as_template(item.name)]
    if len(spectra) < 3 or not candidates:
        return None

    from scipy.optimize import nnls

    edges = np.linspace(spectra[0].x[0], spectra[0].x[-1], 2049)
    # Magnitudes are blind to phase, but do not compare with spectra that are only real.
    part = np.abs if all(item.is_complex for item in spectra) else np.real
    shapes = np.array([Interpolant(item.x, part(item.y)).means(edges) for item in spectra])
    shapes /= np.maximum(np.linalg.norm(shapes, axis=1, keepdims=True), 1e-300)
    return min(candidates, key=lambda at: nnls(np.delete(shapes, at, axis=0).T, shapes[at])[1])
