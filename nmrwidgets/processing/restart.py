"""Start again from a spectrum's FID, keeping whatever is not to be changed."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.fid import Fid
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.processing.draft import Draft
from nmrwidgets.processing.options import Options, stored_options
from nmrwidgets.processing.resample import Interpolant

_MISMATCH = 0.02
# A preview asks about the same spectrum again and again.
_BASELINES: WeakKeyDictionary[Spectrum, Array | None] = WeakKeyDictionary()


def restart(spectrum: Spectrum, options: Options) -> Draft | None:
    """Transform the FID with new time-domain options, and the spectrum's phase and baseline.

    Returns ``None`` if there is no FID, or the spectrum is not what its FID gives: after a
    subtraction, a scaling or a cut, or after processing that has no counterpart here. Starting
    again would undo that work without a word.
    """
    if spectrum.fid is None or (baseline := baseline_since_fid(spectrum)) is None:
        return None
    stored = replace(stored_options(spectrum.fid), size=len(spectrum))
    merged = options.over(stored)
    draft = Draft.from_fid(spectrum.fid, merged)
    kept = [step for step in spectrum.processing if step.name in ("reference", "baseline")]
    draft.steps += kept
    before, after = (each.shape()(np.zeros(1), 1.0)[0] for each in (stored, merged))
    if before and any(step.name == "baseline" for step in kept):
        # A baseline comes from the first points of the FID, so it scales with the window there.
        same = len(draft.x) == len(spectrum)
        moved = baseline if same else Interpolant(spectrum.x, baseline)(draft.x)
        draft.y = draft.y - moved * (after / before)
    return draft


def baseline_since_fid(spectrum: Spectrum) -> Array | None:
    """Return the baseline by which a spectrum differs from its FID, if that is all."""
    if spectrum not in _BASELINES:
        _BASELINES[spectrum] = None if spectrum.fid is None else _subtracted(spectrum, spectrum.fid)
    return _BASELINES[spectrum]


def _subtracted(spectrum: Spectrum, fid: Fid) -> Array | None:
    try:
        again = Draft.from_fid(fid, replace(stored_options(fid), size=len(spectrum)))
    except InputError:
        return None
    if np.abs(again.x - spectrum.x).max() > 0.5 * (again.x[0] - again.x[1]):
        return None
    baseline: Array = again.y.real - spectrum.y.real
    # Differences over about one independent point see the lines, and not the baseline.
    lag = max(1, min(len(spectrum) // len(fid.data), len(spectrum) // 8))
    lines, errors = (np.linalg.norm(np.diff(y[::lag])) for y in (spectrum.y.real, baseline))
    return baseline if errors <= _MISMATCH * lines else None
