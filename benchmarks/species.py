"""Counting species: accuracy on simulated and real series, the paper's trend, and speed.

    NMRWIDGETS_REFERENCE_DATA=... python -m benchmarks.species [counts errors paper real speed]

The rule's thresholds were chosen on seeds below 3,000. Times are the best of several, in CPU time.
"""

import os
import sys
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

import nmrwidgets as nw
from benchmarks.species_simulation import faint, harsh, noise_only, plain
from benchmarks.timing import best_seconds
from nmrwidgets.examples.diffusion_series import diffusion_series
from nmrwidgets.methods.species import lhfer

FIRST_SEED = 10_000
REAL = (
    ("quinine-geraniol-camphene", None, 3),
    ("glucose-sucrose-peg600", None, 3),
    ("six-solutes", (1.7, 1.9), 1),
    ("six-solutes", (3.7, 3.85), 2),
    ("six-solutes", (1, 2), 3),
    ("six-solutes", None, 6),
)


def published(series, side="high"):
    vectors = lhfer.principal_axes(series.y)[1]
    return int((lhfer.energy_ratios(vectors, lhfer.cutoff_bin(len(series), None), side) > 1).sum())


def counts():
    print("family, species, series: % right, truth in range, LHFER by side; misses with no warning")
    for family, size in ((plain, 450), (harsh, 300), (faint, 150), (noise_only, 1000)):
        rows = []
        for series, truth in map(family, range(FIRST_SEED, FIRST_SEED + size)):
            result, true = nw.count_species(series), len(truth)
            right = result.count == true
            inside = result.plausible[0] <= true <= result.plausible[1]
            sides = [published(series, side) == true for side in ("high", "low")]
            rows.append((true, right, inside, *sides, not (right or result.warnings)))
        table = np.array(rows, float)
        for true in [*np.unique(table[:, 0]), None]:
            part = table if true is None else table[table[:, 0] == true]
            shares = (100 * part[:, 1:5].mean(axis=0)).round(1)
            print(family.__name__, true, len(part), shares, int(part[:, 5].sum()))


def errors():
    print("Where the count is right: % of D within 2 errors; median and 95th percentile miss in %")
    for family in (plain, harsh):
        scores, misses = [], []
        for series, truth in map(family, range(FIRST_SEED, FIRST_SEED + 120)):
            result = nw.separate_species(series)
            if result.count == len(truth):
                scores += list(abs(result.coefficients - truth) / result.standard_errors)
                misses += list(100 * abs(result.coefficients / truth - 1))
        within = 100 * np.mean(np.array(scores) < 2)
        print(
            family.__name__, len(scores), f"{within:.0f}", np.quantile(misses, [0.5, 0.95]).round(2)
        )


def paper():
    print("The SNR from which LHFER is right in 95 of 100 runs, in steps of √2")
    for spectra, decays in product(("separate", "overlapped"), ("distinct", "collinear")):
        make = partial(diffusion_series, spectra, decays, points=512)
        needed = None
        for snr in 25 * 2 ** np.arange(11, -0.1, -0.5):
            if sum(published(make(snr=snr, seed=seed)) == 3 for seed in range(100)) < 95:
                break
            needed = round(snr)
        recommended = [nw.count_species(make(snr=needed, seed=seed)).count for seed in range(20)]
        print(spectra, decays, needed, f"(recommended count there: {recommended.count(3)} of 20)")


def real():
    if not (folder := os.environ.get("NMRWIDGETS_REFERENCE_DATA")):
        print("Real series skipped: NMRWIDGETS_REFERENCE_DATA is not set")
        return
    for name, region, true in REAL:
        series = nw.read_series(Path(folder, "diffusion", f"{name}.csv"))
        result = nw.separate_species(series, ppm_range=region)
        again = [
            nw.count_species(series, ppm_range=region, exclude_steps=[step + 1]).count
            for step in range(len(series))
        ]
        print(name, region, f"true {true}", result.plausible, result.compare().to_dict())
        print("  D", (1e10 * result.to_frame().to_numpy()).round(2).tolist())
        print(f"  right with one step left out: {again.count(true)} of {len(again)}")


def speed():

    print("32 steps: ms for the count and for the thin SVD (its faster way round), and the ratio")
    cases = [(f"{n:,} points", diffusion_series(points=n)) for n in (2**14, 2**16, 2**18, 2**20)]
    random, x, b = np.random.default_rng(0), np.arange(2.0**16), np.linspace(1e8, 4e9, 32)
    lines = [1 / (1 + ((x - at) / 5) ** 2) for at in random.uniform(0, 2**16, 200)]
    y = np.exp(-np.outer(b, random.choice([2e-10, 5e-10, 12e-10], 200))) @ lines
    cases.append(("65,536, 200 peaks", nw.SpectrumSeries(x, random.normal(y, 5e-4), b)))
    for name, series in cases:
        count = best_seconds(partial(nw.count_species, series))
        ways = (series.y, series.y.T) if len(series.x) <= 2**16 else (series.y.T,)
        svd = min(best_seconds(partial(np.linalg.svd, y, full_matrices=False)) for y in ways)
        print(f"{name}: {1e3 * count:.0f}, {1e3 * svd:.0f}, {count / svd:.2f}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (counts, errors, paper, real, speed)}
    for wanted in sys.argv[1:] or parts:
        parts[wanted]()
