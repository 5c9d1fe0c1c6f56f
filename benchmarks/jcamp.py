"""JCAMP-DX decoding against nmrglue, and against the size of the file.

    NMRWIDGETS_REFERENCE_DATA=... python -m benchmarks.jcamp

Times are the best of several runs, in CPU time. "decoding" is what nmrglue does: from the path to
scaled arrays, here with the checks. "nw.read" adds recognition, referencing and the checksum.
"""

import os
import tempfile
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import nmrglue
import numpy as np

import nmrwidgets as nw
from benchmarks.timing import best_seconds
from nmrwidgets.io.jcamp.blocks import split_blocks
from nmrwidgets.io.jcamp.tables import read_table
from tests.io.jcamp.building import spectrum

COMPRESSED = (
    "BRUKDIF BRUKNTUP BRUKPAC BRUKSQZ TESTFID TESTSPEC o02 o05 o07 ofid2 jeol rutin-linked "
    "topspin-aspirin topspin-aspirin-fid"
)


def decode(path: Path) -> np.ndarray:
    return read_table(split_blocks(path.read_bytes(), path.name)[-1]).y[0]


def against_nmrglue(folder: Path) -> None:
    print(f"{'file':24}{'nmrglue':>11}{'decoding':>11}{'ratio':>7}{'nw.read':>11}{'ratio':>7}")
    files = {path.stem: path for path in folder.glob("*/*")}
    for path in (files[stem] for stem in COMPRESSED.split()):
        peer = partial(nmrglue.jcampdx.read, str(path))
        theirs = peer()[1]
        assert np.allclose(decode(path).real, theirs[0] if isinstance(theirs, list) else theirs)
        slow, fast = best_seconds(peer, 9), best_seconds(partial(decode, path), 9)
        line = f"{path.name:24}{slow * 1e3:8.1f} ms{fast * 1e3:8.2f} ms{slow / fast:7.1f}"
        if "fid" not in path.stem.lower():  # nw.read would transform it too
            whole = best_seconds(partial(nw.read, path), 9)
            line += f"{whole * 1e3:8.2f} ms{slow / whole:7.1f}"
        print(line)


def against_size(folder: Path) -> None:
    print(
        f"\n{'DIFDUP points':>13}{'file':>11}{'decoding':>12}{'per point':>11}{'peak memory':>13}"
    )
    for points in (2**14, 2**16, 2**18, 2**20, 2**22):
        path = folder / "noise.jdx"
        path.write_text(spectrum(np.random.default_rng(0).normal(0, 300, points), each=22))
        seconds = best_seconds(partial(decode, path), 5)
        tracemalloc.start()
        decode(path)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"{points:13,}{path.stat().st_size / 1e6:8.2f} MB{seconds * 1e3:9.1f} ms"
            f"{seconds / points * 1e9:8.0f} ns{peak / 1e6:10.1f} MB"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)  # nmrglue warns of each blank record
    if reference := os.environ.get("NMRWIDGETS_REFERENCE_DATA"):
        against_nmrglue(Path(reference) / "formats" / "jcamp")
    else:
        print("Set NMRWIDGETS_REFERENCE_DATA for the comparison with nmrglue.")
    with tempfile.TemporaryDirectory() as scratch:
        against_size(Path(scratch))
