"""The speed of template fits: python -m benchmarks.templates

Needs NMRWIDGETS_REFERENCE_DATA. The baseline is the paper's solver on the same objective.
"""

import os
from functools import partial
from pathlib import Path

import nlopt
import numpy as np

import nmrwidgets as nw
from benchmarks.timing import best_seconds
from nmrwidgets.methods.templates.inputs import prepare
from nmrwidgets.methods.templates.model import Model
from nmrwidgets.methods.templates.settings import Settings


def sbplx(mixture: nw.Spectrum, templates: list[nw.Spectrum]) -> None:
    """Evaluate the bare objective 1,500 times, with no search, errors or checks."""
    inputs = prepare(mixture, templates, Settings())
    model = Model(inputs, inputs.templates[-1].x, inputs.tallest, free_scale=False)

    def objective(point: np.ndarray, _: np.ndarray) -> float:
        residual = model.residual(np.array([1 - point[0], *point, 0, 0]))
        return float(residual @ residual)

    optimiser = nlopt.opt(nlopt.LN_SBPLX, 5)
    optimiser.set_lower_bounds([0, -180, -400, -2, -2])
    optimiser.set_upper_bounds([1, 180, 400, 2, 2])
    optimiser.set_maxeval(1500)
    optimiser.set_min_objective(objective)
    optimiser.optimize([0.0] * 5)
    assert optimiser.get_numevals() == 1500


if __name__ == "__main__":
    folder = Path(os.environ["NMRWIDGETS_REFERENCE_DATA"], "tablet")
    names = ("tablet", "amorphous", "crystalline")
    spectra = [nw.read(folder / f"{name}_intensity.csv") for name in names]
    for loss in ("l2", "l1"):
        fit = nw.fit_templates(spectra[0], spectra[1:], loss=loss)
        value, error = 100 * fit.to_frame().iloc[1, :2]
        print(f"{loss}: {value:.3f} ± {error:.3f} %, loss {fit.loss:.5g}")
    rounds = [  # in turns, as the machine's speed drifts
        (
            best_seconds(partial(sbplx, spectra[0], spectra[1:]), 1),
            best_seconds(partial(nw.fit_templates, spectra[0], spectra[1:]), 10),
        )
        for _ in range(7)
    ]
    baseline, ours = np.min(rounds, axis=0)
    print(f"fit {ours:.3f} s, Sbplx {baseline:.2f} s: {baseline / ours:.1f} × faster")
    for factor in (1, 2, 5, 10):
        filled = [nw.process(spectrum, size=factor * len(spectrum)) for spectrum in spectra]
        seconds = best_seconds(partial(nw.fit_templates, filled[0], filled[1:]), 5)
        points = len(filled[0])
        print(f"{points:,} points: {seconds:.3f} s, {1e6 * seconds / points:.2f} µs per point")
