"""What the methods' commands have in common."""

import argparse
import math
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nmrwidgets.core.errors import ChoiceError, InputError

if TYPE_CHECKING:
    from nmrwidgets.core.spectrum import Spectrum
    from nmrwidgets.records.history import Row


def add_save_arguments(parser: argparse.ArgumentParser) -> None:
    """Add ``--save`` and ``--overwrite``."""
    parser.add_argument(
        "--save", type=Path, metavar="FILE.nmrw", help="write an analysis that the panel opens"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace existing output files")


def check_output(path: Path | None, arguments: argparse.Namespace, suffix: str = ".nmrw") -> None:
    """Refuse, before any work is done, an output file that cannot or should not be written."""
    if path is None:
        return
    if path.suffix.lower() != suffix:
        raise InputError(f"{path}: the name of this file has to end in {suffix}.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}.")
    if path.exists() and not arguments.overwrite:
        raise InputError(f"{path}: it exists already. Add --overwrite to replace it.")


def for_each_spectrum(paths: Sequence[Path], handle: "Callable[[Spectrum], None]") -> int:
    """Read and handle each path. A bad one is reported, and the exit status is then 2."""
    from nmrwidgets.io.reading import read

    status, seen = 0, set()
    for path in paths:
        try:
            spectrum = read(path)
            # A wildcard gives both halves of a CSV pair.
            if (key := (path.resolve().parent, frozenset(spectrum.files))) not in seen:
                seen.add(key)
                handle(spectrum)
        except InputError as error:
            if isinstance(error, ChoiceError):  # its own advice is for Python
                error.args = (
                    f"{path.name}: there is more than one way to read it. Give the path of one "
                    "spectrum, or take one out with nmrwidgets convert --choice.",
                )
            named = str(error) if path.name in str(error) else f"{path.name}: {error}"
            print(f"nmrwidgets: {named}", file=sys.stderr)
            status = 2
    return status


def save_rows(path: Path | None, method: str, rows: "Sequence[Row]") -> None:
    """Write the rows as an analysis file, if one was asked for."""
    from nmrwidgets.records import analysis_file
    from nmrwidgets.records.history import History

    if path is not None and rows:
        analysis_file.save(History.of(method, rows), path)


def by_name(items: Sequence[str]) -> dict[str, str]:
    """Split repeated ``NAME=VALUE`` arguments."""
    values: dict[str, str] = {}
    for item in items:
        name, mark, value = item.rpartition("=")
        if not mark:
            raise InputError(f"Write NAME=VALUE, not {item!r}.")
        if name in values:
            raise InputError(f"{name} is given twice.")
        values[name] = value
    return values


def for_json(value: Any) -> Any:
    """Return a cell as JSON can hold it, which has no NaN, infinity or complex number."""
    if isinstance(value, complex):
        return [value.real, value.imag]
    return None if isinstance(value, float) and not math.isfinite(value) else value
