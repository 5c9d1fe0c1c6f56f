"""Bring further samples to the state of the one that the settings were made on."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nmrwidgets.analyses.method import Data
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.provenance import OTHER_ROUTE, Step
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.processing.options import checked
from nmrwidgets.processing.pipeline import process, spectrum_from_fid
from nmrwidgets.processing.restart import baseline_since_fid

_NO_FID = "its FID is missing or damaged, so the stored spectrum was taken"
_BARE = "it is a FID with no stored processing, so it got defaults and an automatic phase"
_ON_TOP = "without a FID that gives its spectrum, the window came on top of the stored one"
_AFRESH = "its FID was transformed afresh, but there the window came on top of the stored one"


@dataclass(frozen=True)
class Preparation:
    """How a sample was made from its file.

    Attributes:
        from_fid: Whether it began as a transform of its FID, and not as a stored spectrum.
        prepared: Whether its file held a spectrum, or the processing for its FID.
        recipes: The options of each call of ``process``, the earliest first.
        afresh: For each, whether it went back to the FID.
    """

    from_fid: bool = False
    prepared: bool = False
    recipes: tuple[dict[str, Any], ...] = ()
    afresh: tuple[bool, ...] = ()

    @classmethod
    def of(cls, data: Data) -> "Preparation":
        """Find out from a sample and its parents."""
        if not isinstance(data, Spectrum):
            return cls()
        if data.parent is None:
            return cls(_is_transformed_fid(data), not _is_bare(data))
        before, recipe = cls.of(data.parent), dict(data.recipe)
        afresh = (*before.afresh, _goes_back(data.parent, recipe))
        return replace(before, recipes=(*before.recipes, recipe), afresh=afresh)

    def __str__(self) -> str:
        options = (f"{key} {item}" for recipe in self.recipes for key, item in recipe.items())
        return "; ".join([*["from its FID"] * self.from_fid, *options])

    def apply(self, sample: Data) -> Data:
        """Do the same. Where that is impossible, a step says so, and results warn of it."""
        if not isinstance(sample, Spectrum):
            return sample
        causes = []
        if self.from_fid and sample.fid is None:
            causes.append(_NO_FID)
        elif self.from_fid and sample.parent is None:
            again = _transformed(sample)
            sample = sample if _alike(again, sample) else again
        if self.prepared and _is_bare(sample):
            causes.append(_BARE)
        for recipe, afresh in zip(self.recipes, self.afresh, strict=True):
            if _goes_back(sample, recipe) != afresh:
                causes.append(_ON_TOP if afresh else _AFRESH)
            sample = process(sample, **recipe)
        if not causes:
            return sample
        step = Step(OTHER_ROUTE, {"because": causes[0]})
        return replace(sample, processing=(*sample.processing, step))


def _transformed(spectrum: Spectrum) -> Spectrum:
    assert spectrum.fid is not None
    kept = {name: getattr(spectrum, name) for name in ("name", "nucleus", "acquisition", "files")}
    return spectrum_from_fid(spectrum.fid, **kept)


def _is_transformed_fid(spectrum: Spectrum) -> bool:
    try:
        return spectrum.fid is not None and _alike(_transformed(spectrum), spectrum)
    except InputError:
        return False


def _alike(again: Spectrum, spectrum: Spectrum) -> bool:
    if len(again) != len(spectrum):
        return False
    # A spectrum that the instrument stored is rounded more coarsely than this.
    return bool(np.abs(again.y - spectrum.y).max() <= 1e-11 * np.abs(again.y).max())


def _is_bare(spectrum: Spectrum) -> bool:
    automatic = any(step.values.get("method") == "automatic" for step in spectrum.processing)
    return automatic and spectrum.parent is None and spectrum.fid is not None


def _goes_back(spectrum: Spectrum, recipe: dict[str, Any]) -> bool:
    return bool(checked(recipe).time_domain()) and baseline_since_fid(spectrum) is not None
