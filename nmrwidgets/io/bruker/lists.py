"""The lists that hold what changes from row to row of a series."""

import re

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError

_SECONDS = {"s": 1.0, "m": 1e-3, "ms": 1e-3, "u": 1e-6, "us": 1e-6, "µs": 1e-6, "n": 1e-9}
# Each list, in the order they are looked for: its unit, and what its suffixes multiply by.
LISTS: dict[str, tuple[str | None, dict[str, float]]] = {
    "difflist": ("G/cm", {"": 1.0}),
    "vdlist": ("s", {"": 1.0, **_SECONDS}),
    "vplist": ("s", {"": 1e-6, **_SECONDS}),
    "vclist": (None, {"": 1.0}),
}
_VALUE = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?)\s*([a-zµ]*)")


def list_values(text: str, kind: str, name: str) -> Array:
    """Return the values of one of ``LISTS`` in its unit. Errors call it ``name``."""
    values = []
    for line in text.splitlines():
        if entry := re.split("[;#]", line)[0].strip():
            match = _VALUE.fullmatch(entry.lower()[:100])
            if not match or match[2] not in LISTS[kind][1]:
                raise InputError(f"{name}: {entry[:40]!r} is not a value that a {kind} can hold.")
            values.append(float(match[1]) * LISTS[kind][1][match[2]])
    return np.array(values)


def row_steps(text: str, kind: str, rows: int, name: str) -> tuple[Array, str | None]:
    """Return the value for each of ``rows`` rows, and their unit."""
    values = list_values(text, kind, name)
    # The spectrometer starts a short list again. A difflist only reports, and has to be whole.
    if not len(values) or (kind == "difflist" and len(values) < rows):
        raise InputError(f"{name}: it has {len(values)} values for {rows} spectra.")
    return np.resize(values, rows), LISTS[kind][0]
