"""Simulated calibration data as users' files."""

import pandas as pd

from nmrwidgets.examples.calibration_set import calibration_set


def write_set(folder, part, **options):
    """Write x_PART.csv and y_PART.csv, and return their paths."""
    series, values = calibration_set(**options)
    paths = folder / f"x_{part}.csv", folder / f"y_{part}.csv"
    pd.DataFrame(series.y.T[::4], series.x[::4]).to_csv(paths[0], header=False)
    values.to_csv(paths[1], index=False)
    return paths
