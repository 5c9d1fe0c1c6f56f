"""Speed and memory of IRCB, and how often its intervals and flags are right.

Run as ``python -m benchmarks.calibration`` with NMRWIDGETS_REFERENCE_DATA set. The peak memory is
that of a fresh process, and is only measured where Python has the ``resource`` module.
"""

import importlib.util
import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import nmrwidgets as nw
from benchmarks.calibration_accuracy import workbooks
from benchmarks.timing import best_seconds
from nmrwidgets.examples.calibration_set import calibration_set
from nmrwidgets.methods.calibration.fit import calibrate


def speed() -> None:
    series, values = workbooks("propofol", "cal")
    spectra, target = series.y, values[:, 0]
    points = spectra.shape[1]
    pairs = np.column_stack(np.triu_indices(points, 2))
    sample = np.random.default_rng(0).choice(pairs, 2000).tolist()

    def loop() -> None:
        for start, stop in sample:
            part = spectra[:, start : stop + 1]
            np.corrcoef(part.sum(axis=1) - part.shape[1] * (part[:, 0] + part[:, -1]) / 2, target)

    slow = best_seconds(loop) * len(pairs) / len(sample)
    fast = best_seconds(lambda: nw.IRCBRegressor("elr").fit(spectra, target))
    print(f"propofol: loop {slow:.0f} s (scaled), fit {fast:.3f} s, {slow / fast:.0f} times faster")


def peak_memory(model: str, count: int, points: int) -> str:
    import resource

    random = np.random.default_rng(0)
    target = random.random(count)
    band = 1 / (1 + np.square(np.linspace(-200, 300, points)))
    spectra = np.outer(target, band) + random.normal(0, 0.01, (count, points))
    start = time.process_time()
    nw.IRCBRegressor(model).fit(spectra, target).predict(spectra)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    seconds = time.process_time() - start
    return f"{model}, {count} × {points:,} points: {megabytes:.0f} MB, {seconds:.1f} s"


def memory() -> None:
    cases = [("elr", 100, 6000), ("auto", 100, 6000), ("elr", 500, 6000), ("elr", 100, 32768)]
    for case in cases if importlib.util.find_spec("resource") else ():
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            print(fresh.submit(peak_memory, *case).result(), flush=True)


def intervals(sets: int = 20) -> None:
    for model in ("elr", "auto"):
        inside, flagged, caught = [], [], []
        for seed in range(sets):
            series, values = calibration_set(seed=seed)
            new, truth = calibration_set(samples=100, replicates=1, seed=1000 + seed)
            calibration = calibrate(series, values["drug"], model=model, compare=())
            prediction = calibration.predict(new)
            misses = np.abs(prediction.values["drug"].to_numpy() - truth["drug"].to_numpy())
            inside.append(np.mean(misses <= prediction.margins["drug"].to_numpy()))
            flagged.append(prediction.unlike.mean())
            foreign = 0.01 * np.exp(-np.square((new.x - 1550) / 10))
            caught.append(calibration.predict(new.y + foreign).unlike.mean())
        print(
            f"{model}, {sets} simulated calibrations: {np.mean(inside):.1%} inside the interval "
            f"(least {min(inside):.0%}); flagged: {np.mean(flagged):.1%} of clean spectra, "
            f"{np.mean(caught):.1%} of those with a foreign band of 0.01"
        )


if __name__ == "__main__":
    speed()
    memory()
    intervals()
