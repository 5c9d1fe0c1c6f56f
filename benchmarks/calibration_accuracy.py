"""Errors of the calibration models on the three data sets of Glace et al. 2024.

Run as ``python -m benchmarks.calibration_accuracy [propofol|soil|slurry|forest ...]`` with
NMRWIDGETS_REFERENCE_DATA set. "forest", the paper's model on soil, is slow and only run by name.
"""

import os
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import r2_score, root_mean_squared_error
from sklearn.model_selection import KFold, cross_val_predict

import nmrwidgets as nw
from nmrwidgets.methods.calibration.fit import calibrate


def folder(name: str) -> Path:
    return Path(os.environ["NMRWIDGETS_REFERENCE_DATA"]) / "calibration" / name


def workbooks(name: str, part: str) -> tuple[nw.SpectrumSeries, np.ndarray]:
    values = pd.read_excel(folder(name) / f"y_{part}.xlsx", header=None).to_numpy()
    return nw.read_series(folder(name) / f"x_{part}.xlsx"), values


def with_test_set(name: str) -> None:
    known, unknown = workbooks(name, "cal"), workbooks(name, "test")
    start = time.process_time()
    nw.IRCBRegressor("auto").fit(known[0].y, known[1])
    fitted = time.process_time()
    calibration = calibrate(*known)
    print(
        f"fit {fitted - start:.1f} s, with validation {time.process_time() - fitted:.1f} s of CPU"
    )
    print(calibration.with_test(*unknown))
    prediction = calibration.predict(unknown[0])
    inside = (prediction.values - unknown[1]).abs() <= prediction.margins
    print(f"inside the 95 % intervals, of {len(inside)}: {inside.sum().tolist()}")


def slurry() -> None:
    spectra = nw.read_series(folder("slurry") / "Raman_x_block.csv").y
    values = np.loadtxt(folder("slurry") / "Raman_y_block.csv", delimiter=",", encoding="utf-8-sig")
    for model in ("auto", "pls", "elr"):
        folds = KFold(10, shuffle=True, random_state=0)
        predicted = cross_val_predict(nw.IRCBRegressor(model), spectra, values, cv=folds)
        r2 = r2_score(values, predicted, multioutput="raw_values")
        print(f"{model}: R² of the pooled folds {r2.round(3)}, mean {r2.mean():.3f}", flush=True)


def forest() -> None:
    known, unknown = workbooks("soil-nitrogen", "cal"), workbooks("soil-nitrogen", "test")
    start = time.process_time()
    model = nw.IRCBRegressor("rf").fit(known[0].y, known[1])
    error = root_mean_squared_error(unknown[1], model.predict(unknown[0].y))
    print(f"{model.description_[0]}: test RMSE {error:.3f}, {time.process_time() - start:.0f} s")


if __name__ == "__main__":
    parts = {
        "propofol": lambda: with_test_set("propofol"),
        "soil": lambda: with_test_set("soil-nitrogen"),
        "slurry": slurry,
        "forest": forest,
    }
    for chosen in sys.argv[1:] or ["propofol", "soil", "slurry"]:
        print(f"\n{chosen}", flush=True)
        parts[chosen]()
