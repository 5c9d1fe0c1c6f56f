"""Smaller, seeded versions of benchmarks/lineshape_accuracy.py, and the real replicates."""

import numpy as np
import pytest

import nmrwidgets as nw
from tests.methods.lineshape import simulate


@pytest.mark.parametrize("case", simulate.PAPER)
@pytest.mark.parametrize(("snr", "limit"), [(5, 0.03), (50, 0.0035)])
def test_the_papers_simulations(case, snr, limit):
    random, errors = np.random.default_rng(1), []
    for repeat in range(12):
        spectrum, peaks, total = simulate.paper_case(case, snr, 15 * (repeat % 3), random)
        errors.append(nw.fit_lineshapes(spectrum, peaks).areas.sum() / total - 1)
    assert np.sqrt(np.mean(np.square(errors))) < limit


def test_any_start_above_a_quarter_of_the_height_converges():
    random = np.random.default_rng(2)
    for start in 0.5 + 0.01 * np.sqrt(3) * np.linspace(-1, 1, 12):
        fit = nw.fit_lineshapes(simulate.paper_case("singlet", 5, 30, random)[0], [start])
        assert fit.converged
        assert fit.to_frame().position.iloc[0] == pytest.approx(0.5, abs=0.002)


@pytest.mark.parametrize("processing", list(simulate.PROCESSING)[2:5])
def test_errors_match_the_scatter_under_apodisation(processing):
    """Errors that took the points as independent would be four times too small."""
    scores, inside = simulate.coverage(processing, range(25))
    assert 0.75 < np.sqrt(np.mean(scores**2)) < 1.3
    assert inside.mean() >= 0.86


def test_vanillin_repeats_to_the_level_of_topspin(reference_data):
    runs = [nw.read(path) for path in sorted((reference_data / "vanillin" / "13C").iterdir())]
    fit = nw.fit_lineshapes(runs, simulate.CARBON)
    assert simulate.repeatability(fit.areas) <= 0.0011
    assert fit.summary().cv_share.mean() == pytest.approx(simulate.repeatability(fit.areas))
    assert not fit.warnings
    picked = nw.fit_lineshapes(runs[0], regions=[(200, 50)], min_height=0.05).to_frame()
    assert list(picked.position) == pytest.approx(list(simulate.CARBON.values()), abs=0.02)
