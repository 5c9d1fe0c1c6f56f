"""Save a spectrum or a series."""

import os
from pathlib import Path

from nmrwidgets.core.atomic import write_atomically
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.io.csv_writer import format_csv
from nmrwidgets.io.jcamp.writer import format_jcamp

_FORMATS = {".jdx": format_jcamp, ".dx": format_jcamp, ".jcamp": format_jcamp, ".csv": format_csv}


def write(data: Spectrum | SpectrumSeries, path: str | os.PathLike[str]) -> None:
    """Save a spectrum or a series, with every digit of its numbers. The FID is not saved.

    Args:
        data: What to save.
        path: Its extension picks the format: .jdx, .dx or .jcamp for JCAMP-DX, or .csv. A file
            that is already there is replaced in one step, so a failure leaves it whole.

    Raises:
        InputError: The extension is none of these, or the file cannot be written.
    """
    if not isinstance(data, Spectrum | SpectrumSeries):
        raise InputError(f"write takes a spectrum or a series, not a {type(data).__name__}.")
    write_atomically(path, _FORMATS[checked_extension(path)](data))


def checked_extension(path: str | os.PathLike[str]) -> str:
    """Return the extension of ``path`` in lower case, if it is that of a format we write."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"Give the path of the file to write, not {path!r:.60}.")
    extension = Path(path).suffix.lower()
    if extension not in _FORMATS:
        raise InputError(
            f"{Path(path).name}: end the name in .jdx (or .dx, .jcamp) for JCAMP-DX, or in .csv."
        )
    return extension
