"""Accuracy of lineshape fitting: python -m benchmarks.lineshape_accuracy PART [REPEATS].

PART is paper, starts, windows, coverage, noise or vanillin. The last needs the folder of
reference data in NMRWIDGETS_REFERENCE_DATA.
"""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import nmrwidgets as nw
from tests.methods.lineshape import simulate


def paper(repeats=300):
    """The paper's simulations with default settings, over phase errors of 0, 15 and 30°."""
    print("case | SNR | CV % | bias % | Cramér-Rao % | ratio")
    for case in simulate.PAPER:
        for snr in (5, 50, 100):
            random, found = np.random.default_rng(snr), []
            for repeat in range(repeats):
                spectrum, peaks, total = simulate.paper_case(case, snr, 15 * (repeat % 3), random)
                found.append(nw.fit_lineshapes(spectrum, peaks).areas.sum() / total)
            cv, bound = np.std(found, ddof=1) / np.mean(found), simulate.cramer_rao(case, snr)
            bias = np.mean(found) - 1
            print(f"{case} | {snr} | {100 * cv:.3f} | {100 * bias:+.3f} | {100 * bound:.3f} | "
                  f"{cv / bound:.2f}", flush=True)  # fmt: skip


def starts(repeats=500):
    """A singlet at SNR 5 and 30°, started anywhere above a quarter of its height."""
    for solver in ("gauss-newton", "slsqp"):
        random, good = np.random.default_rng(0), 0
        for _ in range(repeats):
            spectrum, _, total = simulate.paper_case("singlet", 5, 30, random)
            start = 0.5 + 0.01 * np.sqrt(3) * random.uniform(-1, 1)
            fit = nw.fit_lineshapes(spectrum, [start], solver=solver)
            row = fit.to_frame().iloc[0]
            right = abs(row.position - 0.5) < 0.002 and abs(row.area / total - 1) < 0.1
            good += fit.converged and right
        print(f"{solver}: {good} of {repeats} converge on the peak", flush=True)


def windows():
    """The largest error of an area, for an overlapping singlet and doublet at high SNR."""
    cases = {
        "sine bell": {"window": "sine", "sine_shift": 0},
        "squared sine bell": {"window": "sine2", "sine_shift": 0},
        "Lorentz to Gauss": {"window": "gaussian", "line_broadening": -1, "gaussian_maximum": 0.3},
        "FID cut at 0.32 s": {"points": 256},
        "FID cut at 0.16 s": {"points": 128},
    }
    print("processing | in the model % | ignored %")
    for name, options in cases.items():
        spectrum = simulate.from_fid(simulate.PAIR, noise=1e-3, **options)
        fits = (
            nw.fit_lineshapes(spectrum, simulate.PAIR_PEAKS, apodisation=apodisation)
            for apodisation in ("recorded", "none")
        )
        print(
            name, *(f"{100 * (fit.areas / [1, 2] - 1).abs().max():.3f}" for fit in fits), sep=" | "
        )


def coverage(repeats=300):
    """How often the area's 95 % interval, and ± 1.96 standard errors, hold the truth."""
    print("processing | interval | area | position | width | coupling")
    for processing in simulate.PROCESSING:
        scores, inside = simulate.coverage(processing, range(repeats))
        parts = [inside, *np.split(np.abs(scores) < 1.96, [2, 4, 6], axis=1)]
        print(processing, *(f"{100 * part.mean():.1f}" for part in parts), sep=" | ", flush=True)


def noise(repeats=500):
    """Peaks picked in pure noise."""
    for name, (window, real) in simulate.PROCESSING.items():
        spectra = (simulate.from_fid([], noise=1, seed=seed, **window) for seed in range(repeats))
        spectra = (each if real is None else simulate.bare(each, real=real) for each in spectra)
        found = sum(len(nw.fit_lineshapes(spectrum).peaks) for spectrum in spectra)
        print(f"{name}: {found} peaks in {repeats} spectra", flush=True)


def vanillin():
    """Repeatability beside the published programs."""
    folder = Path(os.environ["NMRWIDGETS_REFERENCE_DATA"]) / "vanillin"
    published = pd.read_csv(folder / "published-areas.csv")
    for nucleus, peaks in (("13C", simulate.CARBON), ("2H", simulate.DEUTERIUM)):
        fit = nw.fit_lineshapes(map(nw.read, sorted((folder / nucleus).iterdir())), peaks)
        table = fit.to_frame().drop(index="solvent", level="peak", errors="ignore")
        errors = [
            100 * (table[name] / table.area).mean() for name in ("standard_error", "noise_error")
        ]
        print(f"{nucleus} nmrwidgets: {100 * simulate.repeatability(fit.areas):.3f} %", end=" ")
        print("(mean standard error {:.2f} %, from noise alone {:.2f} %)".format(*errors))
        for program, rows in published[published.nucleus == nucleus].groupby("software"):
            areas = rows.pivot(index="experiment", columns="resonance", values="area")
            print(f"{nucleus} {program}: {100 * simulate.repeatability(areas):.3f} %")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (paper, starts, windows, coverage, noise, vanillin)}
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    parts[sys.argv[1]](*map(int, sys.argv[2:]))
