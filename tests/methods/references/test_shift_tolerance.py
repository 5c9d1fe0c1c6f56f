from dataclasses import replace

import numpy as np
import pytest

import nmrwidgets as nw
from tests.methods.references.blends import weighed
from tests.methods.references.solutions import MAGNETSTEIN, published, solution


def simulated(seed, **options):
    mixture, pure, truth = solution(seed, **options)
    return mixture, [nw.Reference(spectrum, nuclei=nuclei) for spectrum, nuclei in pure], truth


@pytest.mark.parametrize("name", MAGNETSTEIN)
def test_real_mixtures(reference_data, name):
    mixture, references, truth = published(reference_data, name)
    fit = nw.fit_references(mixture, references, shift_tolerance="auto")
    assert np.abs(fit.mole_fractions - truth).max() < (0.025 if name == "perfume" else 0.02)
    assert 'shift_tolerance="auto"' in " ".join(nw.fit_references(mixture, references).warnings)


def test_simulated_solutions():
    errors = []
    for seed in range(200, 206):
        mixture, references, truth = simulated(seed, movement=0.03)
        fit = nw.fit_references(mixture, references, shift_tolerance="auto")
        errors.append(np.abs(fit.mole_fractions - truth).max())
        assert errors[-1] < 0.025 or fit.warnings
    assert np.median(errors) < 0.015


def test_too_narrow_a_tolerance_warns():
    mixture, references, _ = simulated(0, movement=0.0, impurities=False)
    moved = replace(mixture, x=mixture.x + 0.05)
    with pytest.raises(nw.InputError, match="widen the tolerance"):
        nw.fit_references(moved, references, shift_tolerance=0.02)
    fit = nw.fit_references(moved, references, shift_tolerance=0.048)
    assert any("as far as the shift tolerance" in text for text in fit.warnings)


def test_a_width_within_subsections():
    truth = [0.53, 0.29, 0.18]
    mixture, references = weighed(truth, moved=0.4, snr=1000, reference_snr=1000)
    fit = nw.fit_references(mixture, references, shift_tolerance=1, ppm_range=[(150, 110), (70, 5)])
    np.testing.assert_allclose(fit.mole_fractions, truth, atol=0.01)
    assert fit.shift_tolerance == 1


def test_auto_leaves_a_good_fit_alone():
    spectra = weighed([0.7, 0.3])
    fit = nw.fit_references(*spectra, shift_tolerance="auto")
    assert fit.shift_tolerance is None
    assert fit.to_frame().equals(nw.fit_references(*spectra).to_frame())


def test_progress_can_abandon_the_fit():
    def stop(share):
        if share > 0.1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        nw.fit_references(*simulated(1)[:2], shift_tolerance="auto", progress=stop)
