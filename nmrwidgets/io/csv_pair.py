"""A spectrum as two CSV files: complex intensities, and OFFSET, SW_p and SF."""

import re
from pathlib import Path

import numpy as np

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.io.entry import Entry


def recognises(path: Path, head: bytes) -> bool:
    """Whether the file is either half of a pair."""
    return bool(re.match(rb'"?(intensity"?\s*\n|OFFSET"?,)', head))


def entries(path: Path) -> list[Entry]:
    """Return the spectrum of the pair that ``path`` belongs to."""
    values = path.with_name(path.name.replace("_params", "_intensity"))
    parameters = path.with_name(path.name.replace("_intensity", "_params"))
    for half in (values, parameters):
        if not half.exists():
            raise InputError(f"{path.name}: its other half, {half.name}, is missing.")
    name = values.stem.replace("_intensity", "")

    def load() -> Spectrum:
        offset, sweep, frequency = map(float, parameters.read_text().split()[1].split(",")[:3])
        y = np.array([complex(v.replace("i", "j")) for v in values.read_text().split()[1:]])
        x = offset - np.arange(len(y)) * sweep / frequency / len(y)
        return Spectrum(x, y, "ppm", frequency, name)

    return [Entry(label=name, paths=(values, parameters), load=load)]
