"""Processing: agreement with TopSpin, automatic phasing against nmrglue's, and speed.

    NMRWIDGETS_REFERENCE_DATA=... python -m benchmarks.processing

Times are the best of several runs, in CPU time.
"""

import os
from functools import partial
from pathlib import Path

import numpy as np
from nmrglue.process.proc_autophase import autops

import nmrwidgets as nw
from benchmarks.timing import best_seconds
from nmrwidgets.processing.autophase import find_phase
from tests.processing.simulate import KINDS, phase_error

SEEDS = range(1000, 1050)
PREVIEWS = ({"phase": [10, 5]}, {"line_broadening": 1}, {"baseline_order": 3}, {"phase": "auto"})


def acme(y: np.ndarray) -> tuple[float, float]:
    return tuple(autops(y / np.abs(y).max(), "acme", return_phases=True, disp=False)[1])


def simulations() -> None:
    print("Phase error in degrees (median, 90th percentile, worst): here, and nmrglue's ACME")
    for kind in KINDS:
        errors = [[phase_error(kind, seed, find) for seed in SEEDS] for find in (find_phase, acme)]
        print(f"  {kind:20}", *np.quantile(errors, [0.5, 0.9, 1], axis=1).T.round(1))


def real_data(folder: Path) -> None:
    paths = [folder / "formats/bruker/strychnine-1h.zip", *sorted(folder.glob("vanillin/*/*"))]
    print("Correlation with TopSpin's 1r: stored phase, automatic phase")
    for path in paths:
        stored, raw = nw.read(path), nw.read(path, source="fid")
        unphased = nw.process(raw, phase=[-angle for angle in raw.fid.stored["phase"]])
        rows = [stored.y.real, raw.y.real, nw.process(unphased, phase="auto").y.real]
        print(f"  {stored.name:20}", *np.corrcoef(rows)[0, 1:].round(5))
    spectrum = nw.read(paths[0])
    transform = best_seconds(partial(np.fft.fft, spectrum.y), 7)
    print(f"Time for {len(spectrum):,} points, and as a multiple of one NumPy FFT")
    for options in PREVIEWS:
        seconds = best_seconds(partial(nw.process, spectrum, **options), 7)
        print(f"  {options!s:26} {seconds * 1e3:5.1f} ms {seconds / transform:5.1f}")


if __name__ == "__main__":
    simulations()
    if data := os.environ.get("NMRWIDGETS_REFERENCE_DATA"):
        real_data(Path(data))
