"""Accuracy and speed of fits with references: python -m benchmarks.references [PART...]

The parts are speed, blends, residual, solutions and mixtures. The last reads the folder that
NMRWIDGETS_REFERENCE_DATA names.
"""

import os
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import nnls

import nmrwidgets as nw
from benchmarks.timing import best_seconds
from tests.methods.references.blends import OVERLAPPING, REGIMES, WHITE, weighed
from tests.methods.references.solutions import MAGNETSTEIN, published, solution


def speed() -> None:
    """Compare a whole fit with a bare nnls on the same five references."""
    rng = np.random.default_rng(0)
    centres = rng.uniform(10, 190, (5, 8, 1))
    for points in (8192, 32768, 131072, 524288):
        x = np.linspace(200, 0, points)
        pure = (1 / (1 + ((x - centres) / 0.3) ** 2)).sum(axis=1)
        mixture = nw.Spectrum(x, rng.dirichlet(np.ones(5) * 5) @ pure + rng.normal(0, 2e-3, points))
        pure += rng.normal(0, 2e-3, pure.shape)
        references = [
            nw.Reference(nw.Spectrum(x, y), molar_mass=300, mass=0.1, scans=8) for y in pure
        ]
        matrix, rounds = np.ascontiguousarray(pure.T), min(100, 2**21 // points)
        calls = partial(nnls, matrix, mixture.y), partial(nw.fit_references, mixture, references)
        bare, ours = np.min(
            [[best_seconds(call, 5) for call in calls] for _ in range(rounds)], axis=0
        )
        print(
            f"{points:,} points: {1e3 * ours:.1f} ms, {ours / bare:.1f} × nnls, "
            f"{1e9 * ours / points:.0f} ns a point"
        )


def blends(draws: int = 500) -> None:
    """Errors, coverage and false alarms at a signal-to-noise ratio of 200 in every spectrum."""
    ternary = [0.53, 0.29, 0.18]
    cases = {
        f"{regime}, {len(truth)} components, {noise} noise": (truth, {"regime": regime, **how}, {})
        for noise, how in (("white", WHITE), ("correlated", {}))
        for regime in REGIMES
        for truth in ([0.68, 0.32], ternary)
    } | {
        "a glass under two crystal forms": (ternary, {"forms": OVERLAPPING}, {}),
        "masses ± 0.5 mg": (ternary, {"mass_error": 0.0005}, {}),
        "strong apodisation": (ternary, {"lb": 150}, {}),
        "subsection": (ternary, {}, {"ppm_range": (145, 110)}),
        "misphased, shifted, refined": (
            ternary,
            {"moved": 0.3, "phases": (40, -60)},
            {"refine": True},
        ),
        "references at SNR 30": (ternary, {"reference_snr": 30}, {}),
        "the same, uncorrected": (ternary, {"reference_snr": 30}, {"correct_noise": False}),
    }
    for label, (truth, simulation, options) in cases.items():
        errors, covered, alarms = [], [], 0
        for seed in range(draws):
            fit = nw.fit_references(*weighed(truth, seed=seed, **simulation), **options)
            frame = fit.to_frame()
            errors.append(100 * (frame.mole_fraction - truth))
            covered.append((frame.lower_95 <= truth) & (frame.upper_95 >= truth))
            alarms += bool(fit.warnings)
        worst = np.abs(errors).max(axis=1)
        print(
            f"{label}: bias {np.abs(np.mean(errors, axis=0)).max():.3f}, rms "
            f"{np.sqrt(np.mean(np.square(errors))):.3f} mol %, "
            f"within 0.3: {np.mean(worst < 0.3):.1%}, "
            f"covered {np.mean(covered):.1%}, warned {alarms / draws:.1%}"
        )


def residual(draws: int = 200) -> None:
    """How often a fault is flagged, and as what."""
    faults = [{"extra": share} for share in (0.002, 0.005, 0.01)]
    faults += [{"broader": hertz} for hertz in (2, 4, 8)] + [{"moved": 0.02}, {"moved": 0.05}]
    for fault in faults:
        found = [
            nw.fit_references(*weighed([0.6, 0.4], seed=seed, **fault)).residual_regions
            for seed in range(draws)
        ]
        kinds = [regions.kind[0] for regions in found if len(regions)]
        counts = ", ".join(f"{kind} {kinds.count(kind)}" for kind in sorted(set(kinds)))
        print(f"{fault}: flagged {len(kinds) / draws:.0%} ({counts})")


def solutions(draws: int = 90) -> None:
    """Simulated solution spectra, on other seeds than the method was developed with."""
    rows = []
    for seed in range(1000, 1000 + draws):
        mixture, pure, truth = solution(seed)
        references = [nw.Reference(spectrum, nuclei=nuclei) for spectrum, nuclei in pure]
        try:
            plain = np.abs(nw.fit_references(mixture, references).mole_fractions - truth).max()
        except nw.InputError:
            plain = np.nan
        fit = nw.fit_references(mixture, references, shift_tolerance="auto")
        frame = fit.to_frame()
        covered = np.mean((frame.lower_95 <= truth) & (frame.upper_95 >= truth))
        rows.append((plain, np.abs(frame.mole_fraction - truth).max(), covered, bool(fit.warnings)))
    plain, auto, covered, warned = np.array(rows).T
    for label, errors in (("plain", plain), ("auto", auto)):
        print(label, "median, 90 %, worst:", np.nanpercentile(100 * errors, [50, 90, 100]).round(1))
    print(
        f"covered {covered.mean():.1%}, warned {warned.mean():.0%}; over 2.5 points: "
        f"{(auto > 0.025).sum()}, of which unwarned {((auto > 0.025) & (warned == 0)).sum()}"
    )


def mixtures() -> None:
    """The largest error on each real mixture."""
    for name, peer in MAGNETSTEIN.items():
        mixture, references, truth = published(Path(os.environ["NMRWIDGETS_REFERENCE_DATA"]), name)
        for tolerance in (None, "auto"):
            start = time.process_time()
            fit = nw.fit_references(mixture, references, shift_tolerance=tolerance)
            print(
                f"{name}, tolerance {fit.shift_tolerance}: "
                f"{100 * np.abs(fit.mole_fractions - truth).max():.2f} points "
                f"(Magnetstein {peer}), "
                f"standard error up to {100 * fit.standard_errors.max():.2f}, "
                f"{len(fit.warnings)} warnings, {time.process_time() - start:.2f} s"
            )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, blends, residual, solutions, mixtures)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
