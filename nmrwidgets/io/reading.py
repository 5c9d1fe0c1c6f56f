"""Open a spectrum or a series, whatever its format."""

import os
from collections.abc import Sequence
from numbers import Integral
from pathlib import Path

from nmrwidgets.core import limits
from nmrwidgets.core.errors import ChoiceError, InputError
from nmrwidgets.core.limits import check_limit
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries, describe
from nmrwidgets.io import origins
from nmrwidgets.io.discovery import survey
from nmrwidgets.io.found import Found, check_source
from nmrwidgets.io.stacking import share_axis, stack

__all__ = ["Found", "read", "read_series", "survey"]

_LISTED_CHOICES = 12


def read(
    path: str | os.PathLike[str], *, source: str = "processed", choice: str | int | None = None
) -> Spectrum:
    """Read one spectrum from a file, a folder or a zip. The format is told from the content.

    Args:
        path: Of an experiment, its folder or any file in it. Of a CSV pair, either file.
        source: "processed" takes the stored spectrum, and transforms the FID if there is none.
            "fid" transforms the FID in any case.
        choice: Where there are several spectra, one of ``ChoiceError.choices`` or its index from 0.

    Raises:
        ChoiceError: There are several spectra, or several ways to read a table.
        InputError: The file cannot be read. The message gives the cause.
    """
    target = _checked(path, source)
    origins.remember(spectrum := _one(target, source, choice), target, source, choice)
    return spectrum


def _one(target: Path, source: str, choice: str | int | None) -> Spectrum:
    with survey([target]) as found:
        candidates = [item for item in found if item.preferred] or found
        if choice is not None and len(found) > 1:
            candidates, choice = [found[_index(target.name, _labels(found), choice)]], None
        if len(candidates) > 1:
            raise _ask(_reason(target.name, candidates), _labels(found))
        data = candidates[0].load(source)
        if isinstance(data, Spectrum):
            if choice is not None:
                _index(target.name, _labels(found), choice)
            return data
    rows = [data.labels[row] if data.labels else f"spectrum {row + 1}" for row in range(len(data))]
    if choice is not None or len(data) == 1:
        return data[_index(target.name, rows, 0 if choice is None else choice)]
    problem = f"{candidates[0].label}: this is a series of {len(data)} spectra. Use read_series"
    if len(found) > 1:
        raise InputError(f"{problem}.")
    raise _ask(f"{problem} for all of them.", rows)


def read_series(
    path: str | os.PathLike[str], *, source: str = "processed", choice: str | int | None = None
) -> SpectrumSeries:
    """Read spectra on one axis: a pseudo-2D experiment, a table, or a folder or zip of spectra.

    Separate spectra are stacked in the order of their file names. Arguments and errors are those
    of ``read``.
    """
    target = _checked(path, source)
    origins.remember(series := _series(target, source, choice), target, source, choice)
    return series


def _series(target: Path, source: str, choice: str | int | None) -> SpectrumSeries:
    with survey([target]) as found:
        candidates = [item for item in found if item.for_series] or found
        if choice is not None:
            candidates = [found[_index(target.name, _labels(found), choice)]]
        if len(candidates) > 1 and any(item.doubt for item in candidates):
            raise _ask(_reason(target.name, candidates), _labels(found))
        spectra: list[Spectrum] = []
        for item in candidates:
            data = item.load(source)
            if isinstance(data, SpectrumSeries):
                if len(candidates) == 1:
                    return data
                raise _ask(_reason(target.name, candidates), _labels(found))
            if spectra and not share_axis(spectra[0], data):
                raise _ask(
                    f"{target.name}: the spectra do not share one axis. {candidates[0].label} has "
                    f"{describe(spectra[0])}; {item.label} has {describe(data)}.",
                    _labels(found),
                )
            points = len(data) * len(candidates)
            check_limit(target.name, points, limits.MAX_SERIES_POINTS, "points")
            spectra.append(data)
    return stack(spectra, spectra[0].name if len(spectra) == 1 else target.stem)


def _checked(path: str | os.PathLike[str], source: str) -> Path:
    check_source(source)
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in str(path):
        raise InputError(f"Give the path of a file, folder or zip, not {path!r:.60}.")
    return Path(os.path.abspath(os.path.expanduser(path)))


def _labels(found: Sequence[Found]) -> list[str]:
    """Return the labels without the name of the file or folder that they all start with."""
    for mark in (": ", "/"):
        prefix = found[0].label.partition(mark)[0] + mark
        if all(item.label.startswith(prefix) for item in found):
            return [item.label.removeprefix(prefix) for item in found]
    return [item.label for item in found]


def _index(name: str, labels: Sequence[str], choice: str | int) -> int:
    if isinstance(choice, str) and labels.count(choice) == 1:
        return labels.index(choice)
    if isinstance(choice, Integral) and not isinstance(choice, bool) and 0 <= choice < len(labels):
        return int(choice)
    raise _ask(f"{name}: {choice!r} does not pick out one of its spectra.", labels)


def _reason(name: str, candidates: Sequence[Found]) -> str:
    doubts = [item.doubt for item in candidates if item.doubt]
    return doubts[0] if doubts else f"{name}: there is more than one spectrum in it."


def _ask(problem: str, labels: Sequence[str]) -> ChoiceError:
    listed = [f"\n  {index}: {label}" for index, label in enumerate(labels[:_LISTED_CHOICES])]
    if len(labels) > _LISTED_CHOICES:
        listed.append(f"\n  and {len(labels) - _LISTED_CHOICES:,} more")
    return ChoiceError(f"{problem} Choose by number or name:{''.join(listed)}", labels)
