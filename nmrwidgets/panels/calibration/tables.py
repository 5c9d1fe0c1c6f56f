"""The tables under the plot, as text."""

import numpy as np
import pandas as pd

from nmrwidgets.methods.calibration.prediction import figure
from nmrwidgets.methods.calibration.result import FITTED, HELD_OUT, PAPER, TEST, Calibration
from nmrwidgets.methods.calibration.settings import MODELS

_SETS = {HELD_OUT: "CV", TEST: "Test", FITTED: "Calibration", PAPER: "Paper's CV (optimistic)"}


def comparison(calibration: Calibration, analyte: str) -> pd.DataFrame:
    """Return a row for each model, with its errors on each set."""
    table, rows = calibration._table, dict[str, dict[str, str]]()
    for line in table[table["analyte"] == analyte].to_dict("records"):
        kind = line["model"]
        name = MODELS[kind] + (" (in use)" if kind == calibration.model else "")
        row = rows.setdefault(kind, {f"Model for {analyte}": name})
        r2 = f"{line['R²']:.4f}" if np.isfinite(line["R²"]) else "–"
        errors = f"{figure(line['RMSE'])} / {figure(line['MAE'])} / {r2}"
        row[
            f"{_SETS[line['set']]}: RMSE / MAE / R²"
            if line["set"] == HELD_OUT
            else _SETS[line["set"]]
        ] = errors
    frame = pd.DataFrame(list(rows.values())).fillna("")
    order = [
        name
        for start in ("Model", *_SETS.values())
        for name in frame
        if str(name).startswith(start)
    ]
    return frame[order]


def choices(calibration: Calibration, analyte: str) -> pd.DataFrame:
    """Return what each model chose, and for "auto" the finalists that it weighed."""
    rows = []
    for kind, entry in calibration._models[analyte].items():
        rows.append([MODELS[kind], entry.model.description])
        for finalist in entry.model.choices.get("candidates", ()):
            tuned = "".join(f", {n} {finalist[n]:g}" for n in ("length", "noise") if n in finalist)
            text = (
                f"{finalist['baselines']:,} {finalist['selection']} baselines{tuned}; RMSE while "
                f"choosing {figure(finalist['rmse'])}, weight {100 * finalist['weight']:.0f} %"
            )
            rows.append([f"– candidate {finalist['model']}", text])
    return pd.DataFrame(rows, columns=[f"Model for {analyte}", "What was chosen"])
