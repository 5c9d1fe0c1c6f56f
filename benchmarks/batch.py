"""The speed and memory of a batch: python -m benchmarks.batch [--count N]

The samples are simulated, and have the tablet's size and form: 32,768 complex points as a CSV pair.
Each run is the whole command, with its table and plot, held to one core or to two.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import nmrwidgets as nw

POINTS = 32_768


def write_pair(spectrum: nw.Spectrum, stem: Path) -> None:
    real, imaginary = (
        np.round(1e6 * part).astype(int).tolist() for part in (spectrum.y.real, spectrum.y.imag)
    )
    lines = "".join(map("{}{:+}i\n".format, real, imaginary))
    Path(f"{stem}_intensity.csv").write_text(f'"intensity"\n{lines}')
    sweep = (spectrum.x[0] - spectrum.x[1]) * POINTS * spectrum.frequency_mhz
    values = f"{spectrum.x[0]},{sweep},{spectrum.frequency_mhz}"
    Path(f"{stem}_params.csv").write_text(f"OFFSET,SW_p,SF\n{values}\n")


def command(top: Path, folder: Path, cores: int) -> tuple[float, float, float]:
    """Return the seconds, and the peak MB of the main process and of the largest worker."""
    flags = ["--output", top / "table.csv", "--overwrite", "--restart", "--jobs", str(cores)]
    start, peaks = time.perf_counter(), [0, 0]
    process = psutil.Popen(
        [sys.executable, "-m", "nmrwidgets", "batch", top / "method.nmrw", folder, *flags],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    if hasattr(process, "cpu_affinity"):
        process.cpu_affinity(process.cpu_affinity()[:cores])
    while process.poll() is None:
        with suppress(psutil.Error):
            workers = [child.memory_info().rss for child in process.children()]
            peaks = np.maximum(peaks, [process.memory_info().rss, max(workers, default=0)])
        with suppress(psutil.TimeoutExpired):
            process.wait(1)  # looking more often would take time from the second core
    assert process.returncode == 0
    return time.perf_counter() - start, peaks[0] / 1e6, peaks[1] / 1e6


def bare_seconds(folder: Path, templates: list[nw.Spectrum]) -> tuple[float, float]:
    """Return what it takes to read and to fit one sample, with no batch around it."""
    times = []
    for path in sorted(folder.glob("*_intensity.csv")):
        start = time.perf_counter()
        spectrum = nw.read(path)
        read = time.perf_counter()
        nw.fit_templates(spectrum, templates)
        times.append((read - start, time.perf_counter() - read))
    return tuple(np.mean(times[1:], axis=0))


def main(count: int, top: Path) -> None:
    few, every, truth = top / "few", top / "every", np.linspace(0.02, 0.2, count)
    few.mkdir()
    every.mkdir()
    for number, share in enumerate(truth):
        mixture, templates = nw.examples.solid_forms(share, points=POINTS, seed=number)
        write_pair(mixture, every / f"tablet {number}")
        if number % 10 == 0:
            write_pair(mixture, few / f"tablet {number}")
    nw.TemplatePanel(mixture, templates).save(top / "method.nmrw")
    small = len(truth[::10])
    runs = {
        (size, cores): command(top, folder, cores)
        for size, folder in ((small, few), (count, every))
        for cores in (1, 2)
    }
    for (size, cores), (seconds, parent, worker) in runs.items():
        print(f"{size:,} on {cores}: {seconds:.1f} s, main {parent:.0f} MB, worker {worker:.0f} MB")
    print(f"two cores are {runs[count, 1][0] / runs[count, 2][0]:.2f} × as fast as one")
    growth = sum(runs[count, 2][1:]) / sum(runs[small, 2][1:])
    print(f"{count:,} fits take {growth:.2f} × the memory of {small:,}")
    each = (runs[count, 1][0] - runs[small, 1][0]) / (count - small)
    read, fit = bare_seconds(few, templates)
    print(
        f"a further sample takes {1e3 * each:.0f} ms, {each / (read + fit):.2f} × a plain loop "
        f"({1e3 * read:.0f} ms to read, {1e3 * fit:.0f} ms to fit)"
    )
    table = pd.read_csv(top / "table.csv").query("component == 'crystalline'")
    assert list(table["sample"]) == [f"tablet {number}" for number in range(count)]
    print(f"the largest error is {100 * np.abs(table['value'] - truth).max():.2f} points")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000, help="at least 20")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["NMRWIDGETS_RECOVERY_DIR"] = scratch
        main(max(parser.parse_args().count, 20), Path(scratch))
