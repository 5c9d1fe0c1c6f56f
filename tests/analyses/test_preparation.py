"""Further samples take the same route from their files, or say that they do not."""

from dataclasses import replace

import numpy as np
import pytest

import nmrwidgets as nw
from nmrwidgets.analyses.routine import routine_of
from nmrwidgets.core.fid import Fid
from nmrwidgets.processing.pipeline import spectrum_from_fid
from tests.simulate import FORM_1, FORM_2, decay


def transformed(share):
    data = share * decay(FORM_1) + (1 - share) * decay(FORM_2)
    data = data + 1e-3 * np.random.default_rng(0).normal(size=len(data))
    stored = {"phase": [0, 0], "line_broadening": 30}
    fid = Fid(data=data, sweep_hz=2e4, frequency_mhz=100, centre_ppm=100, stored=stored)
    return spectrum_from_fid(fid, name=f"share {share}")


def as_stored(spectrum):
    return replace(spectrum, y=spectrum.y.astype(np.complex64))


def measured(model, sample):
    panel = nw.TemplatePanel(model, [transformed(1), transformed(0)])
    return routine_of(panel).measure(sample)


def unlike(analysis):
    return any("not processed like" in warning for warning in analysis.warnings)


def test_a_sample_begins_where_the_first_one_did():
    edited = replace(transformed(0.3), y=transformed(0.6).y)  # no longer what its FID gives
    for model, share in ((transformed(0.5), 0.3), (as_stored(transformed(0.5)), 0.6)):
        analysis = measured(model, edited)
        assert analysis.result.fractions.iloc[0] == pytest.approx(share, abs=0.01)
        assert not unlike(analysis)


@pytest.mark.parametrize(
    "model", [transformed(0.5), nw.process(as_stored(transformed(0.5)), line_broadening=30)]
)
def test_a_sample_without_the_fid_that_is_needed_is_doubtful(model):
    sample = as_stored(transformed(0.3))
    assert not unlike(measured(model, sample))
    analysis = measured(model, replace(sample, fid=None))
    assert unlike(analysis)
    assert analysis.replay().agrees


def test_a_bare_fid_among_processed_spectra_is_doubtful():
    bare = spectrum_from_fid(replace(transformed(0.3).fid, stored={}))
    assert unlike(measured(as_stored(transformed(0.5)), bare))
    assert not unlike(measured(bare, bare))
