"""Time reading tables against pandas, and refusing files that are past a limit.

Run as ``python -m benchmarks.tables``. Times are CPU seconds, the best of three. pandas is told
the separator and decimal mark; ``read_series`` finds them, checks the data and hashes the file.
"""

import tempfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import nmrwidgets as nw
from benchmarks.timing import best_seconds
from tests.io.test_limits import oversized_files


def table(points: int, spectra: int) -> pd.DataFrame:
    y = np.random.default_rng(0).normal(size=(points, spectra))
    x = pd.Index(np.linspace(12, -2, points), name="ppm")
    return pd.DataFrame(y, x, [f"sample {n}" for n in range(spectra)])


def refuse(path: Path) -> None:
    with suppress(nw.InputError):
        nw.read(path)
        raise SystemExit(f"{path.name} was not refused.")


def main() -> None:
    german = {"sep": ";", "decimal": ","}
    cases = [
        ("131,072 points", table(2**17, 1), "csv", {}),
        ("1,048,576 points", table(2**20, 1), "csv", {}),
        ("131,072 points, decimal comma", table(2**17, 1), "csv", german),
        ("32 columns of 32,768", table(2**15, 32), "csv", {}),
        ("32 rows of 32,768", table(2**15, 32).T, "csv", {}),
        ("Excel, 100 columns of 1,000", table(1000, 100), "xlsx", {}),
    ]
    with tempfile.TemporaryDirectory() as folder:
        print(f"{'table':32}{'here':>8}{'pandas':>8}{'ratio':>8}")
        for label, frame, suffix, options in cases:
            path = Path(folder, f"table.{suffix}")
            (frame.to_csv if suffix == "csv" else frame.to_excel)(path, **options)
            peer = pd.read_csv if suffix == "csv" else pd.read_excel
            ours = best_seconds(partial(nw.read_series, path), 3)
            theirs = best_seconds(partial(peer, path, **options), 3)
            print(f"{label:32}{ours:8.3f}{theirs:8.3f}{ours / theirs:8.2f}")
        print(f"\n{'refused':32}{'here':>8}")
        for path in oversized_files(Path(folder)):
            print(f"{path.name:32}{best_seconds(partial(refuse, path), 3):8.3f}")


if __name__ == "__main__":
    main()
