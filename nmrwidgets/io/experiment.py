"""What the readers of instruments' own files share."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.fid import Fid
from nmrwidgets.core.limits import MAX_POINTS, MAX_SERIES_POINTS, check_limit
from nmrwidgets.core.provenance import Step
from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.io.parameters import read_text

# Pulse programs with a second frequency axis, as every maker names them.
TWO_DIMENSIONAL = re.compile(
    r"cosy|tocsy|mlev|dipsi|[nrh]oesy|hsqc|hmqc|hmbc|j-?res|inad|hetcor|hxco|mqmas", re.IGNORECASE
)


def members(folder: Path) -> dict[str, Path]:
    """Return a folder's regular files by their names in lower case, which some media change."""
    return {path.name.lower(): path for path in sorted(folder.iterdir()) if path.is_file()}


def check_shape(name: str, rows: int, points: int) -> None:
    """Refuse declared sizes that are impossible or past the limits."""
    if rows < 1 or points < 2:
        raise InputError(f"{name}: it declares {rows:,} × {points:,} points, which is no spectrum.")
    check_limit(name, points, MAX_POINTS, "declared points")
    check_limit(name, rows * points, MAX_SERIES_POINTS, "declared points")


def check_length(name: str, found: int, needed: int, most: int | None = None) -> None:
    """Refuse a file of ``found`` bytes that is shorter than ``needed`` or longer than ``most``."""
    if found < needed:
        raise InputError(f"{name}: the file is cut short ({found:,} of {needed:,} bytes).")
    if most is not None and found > most:
        raise InputError(
            f"{name}: the file does not match its parameters ({found:,} bytes, not {needed:,})."
        )


def true_2d(name: str, program: str | None) -> InputError:
    """Return the error that refuses a spectrum with more than one frequency axis."""
    return InputError(
        f"{name}: this is a true 2D spectrum{f' ({program})' if program else ''}. Only 1D spectra "
        "and series of them, such as relaxation or diffusion experiments, can be read."
    )


def title_in(path: Path | None, name: str) -> str | None:
    """Return the text of a title file, if there is one."""
    return (read_text(path, name).strip() or None) if path else None


def recorded_rows(name: str, rows: Array) -> Array:
    """Leave out the empty rows at the end of a series that was stopped early."""
    filled = np.flatnonzero(rows.any(axis=1))
    if not len(filled):
        raise InputError(f"{name}: it holds only zeros. The experiment was set up but not run.")
    return rows[: filled[-1] + 1]


def noting_stop(series: SpectrumSeries, planned: int) -> SpectrumSeries:
    """Say in a series' name and steps if it has fewer rows than were planned."""
    if len(series) >= planned:
        return series
    step = Step("incomplete series", {"rows": len(series), "planned": planned})
    name = f"{series.name} ({len(series)} of {planned} rows)"
    return replace(series, name=name, processing=(step, *series.processing))


def as_fids(name: str, rows: Sequence[Array] | Array, make: Callable[[Array], Fid]) -> list[Fid]:
    """Make a FID of each row. If one is unusable, the error names the file."""
    try:
        return [make(row) for row in rows]
    except InputError as error:
        raise error if str(error).startswith(name) else InputError(f"{name}: {error}") from None


def plain_fids(name: str, rows: Array, **fields: Any) -> list[Fid]:
    """Make FIDs of rows that need no conversion."""
    return as_fids(name, rows, lambda row: Fid(data=row, **fields))
