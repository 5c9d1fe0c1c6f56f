"""Find the spectra in files, folders and zips."""

import os
import secrets
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.text import natural_order
from nmrwidgets.io.archive import Budget, is_litter, is_zip, unpack
from nmrwidgets.io.entry import Entry
from nmrwidgets.io.found import Found, Interpretation, Place
from nmrwidgets.io.recognition import (
    FILE_FORMATS,
    FOLDER_FORMATS,
    Format,
    NoSpectrumError,
    experiment_folder,
    head_of,
    is_companion,
    promises_spectrum,
    recognise,
    why_unrecognised,
)

MAX_ZIP_DEPTH = 3


@contextmanager
def survey(paths: Sequence[Path], *, root: Path | None = None) -> Iterator[list[Found]]:
    """List what ``paths`` hold. A path that is refused gives a ``Found`` with an error.

    Zips stay unpacked until the context ends. With ``root``, nothing outside it is read.
    """
    resolved = None if root is None else Path(os.path.realpath(root))
    with ExitStack() as cleanup:
        search = _Search(cleanup)
        for path in paths:
            search.add(Path(os.path.abspath(path)), resolved)
        yield _with_unique_labels(search.found)


class _Search:
    """Collects what is found, without repeats."""

    def __init__(self, cleanup: ExitStack) -> None:
        self.found: list[Found] = []
        self._cleanup = cleanup
        self._budget = Budget()
        self._seen: set[object] = set()
        self._group = ""
        self._depth = 0

    def add(self, path: Path, root: Path | None) -> None:
        """Look at a path that the user chose."""
        place = Place(base=path.parent, root=root)
        taken = {found.group for found in self.found}
        self._group = path.name if path.name not in taken else f"{path.name} ({len(self.found)})"
        with self._noting_refusal(path, place):
            place.confine(path)
            if path.is_dir():
                self._folder(path, place)
            else:
                self._chosen_file(path, place)

    def _chosen_file(self, path: Path, place: Place) -> None:
        place.admit(path)
        head = head_of(path)
        marker: tuple[Path, Format] | None
        if module := recognise(path, head, FOLDER_FORMATS):
            marker = path, module
        else:
            marker = _marker_near(path.parent, place)
            with suppress(NoSpectrumError) if marker else nullcontext():
                if not (marker and is_companion(path)) and self._file(path, head, place):
                    return
        if marker is None:
            raise InputError(why_unrecognised(path, head))
        top = experiment_folder(marker[0].parent)
        self._experiment(*marker, replace(place, base=top.parent))

    def _folder(self, top: Path, place: Place) -> None:
        # What a zip holds was counted before it was unpacked.
        listing = _walk(top, place, Budget() if place.archive else self._budget)
        experiments: set[Path] = set()
        anything = False
        for folder, files in listing:
            home = experiment_folder(folder)
            if home not in experiments and (marker := _marker_among(files)):
                experiments.add(home)
                self._experiment(*marker, place)
                anything = True
            inside = home in experiments
            for path in files:
                if inside and is_companion(path):
                    continue
                start = len(self.found)
                with self._noting_refusal(path, place), suppress(NoSpectrumError):
                    anything |= self._file(path, head_of(path), place, chosen=False)
                if inside:
                    self.found[start:] = [_aside(f) for f in self.found[start:] if not f.error]
        if not anything and not any(found.group == self._group for found in self.found):
            raise NoSpectrumError(f"{top.name}: there is no spectrum in it.")

    def _file(self, path: Path, head: bytes, place: Place, *, chosen: bool = True) -> bool:
        """Add a file that stands alone. Return whether it is of a known kind."""
        module = recognise(path, head, FILE_FORMATS)
        if module is None and not (is_zip(head) and (chosen or path.suffix.lower() == ".zip")):
            if promises_spectrum(path, head):
                place.admit(path)
                raise InputError(why_unrecognised(path, head))
            return False
        place.admit(path)
        if module is None:
            self._zip(path, place)
        else:
            self._keep(module.entries(path), path, place)
        return True

    def _experiment(self, marker: Path, module: Format, place: Place) -> None:
        top = experiment_folder(marker.parent)
        with self._noting_refusal(top, place):
            _confine_experiment(top, place)
            place.admit(marker)
            self._keep(module.entries(marker), top, place)

    def _zip(self, path: Path, place: Place) -> None:
        if self._depth >= MAX_ZIP_DEPTH:
            raise InputError(f"{path.name}: zips within zips go more than {MAX_ZIP_DEPTH} deep.")
        scratch = Path(os.path.realpath(self._cleanup.enter_context(_scratch_folder())))
        # Readers name a spectrum after its folders, and look up to two folders above a file.
        token = secrets.token_hex(6)
        target = scratch / token / (path.stem.strip(". ") or "zip")
        unpack(path, target, self._budget)
        inner = Place(base=target, root=scratch, archive=place.name(path), scratch=token)
        start = len(self.found)
        self._depth += 1
        try:
            with suppress(NoSpectrumError):
                self._folder(target, inner)
        finally:
            self._depth -= 1
        if len(self.found) == start:
            raise NoSpectrumError(f"{path.name}: there is no spectrum in it.")

    def _keep(self, entries: list[Entry], path: Path, place: Place) -> None:
        if not entries:
            raise InputError(f"{path.name}: there is no spectrum in it.")
        for entry in entries:
            key = (frozenset(entry.paths), entry.label)
            if key in self._seen:
                continue
            self._seen.add(key)
            home = path if path.is_dir() else entry.paths[0]
            label = place.name(home) + (f": {entry.label}" if len(entries) > 1 else "")
            found = Found(label=label, group=self._group, place=place, path=home)
            try:
                with place.blaming(home):
                    for member in entry.paths:
                        place.admit(member)
                self.found.append(replace(found, entry=entry, preferred=entry.preferred))
            except InputError as error:
                self.found.append(replace(found, error=str(error), preferred=entry.preferred))

    @contextmanager
    def _noting_refusal(self, path: Path, place: Place) -> Iterator[None]:
        try:
            with place.blaming(path):
                yield
        except InputError as error:
            if (key := (path, str(error))) not in self._seen:
                self._seen.add(key)
                label = place.name(path)
                self.found.append(
                    Found(label=label, group=self._group, error=str(error), place=place, path=path)
                )


def _scratch_folder() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="nmrwidgets-", ignore_cleanup_errors=True)


def _aside(found: Found) -> Found:
    """Make an export that lies inside an experiment something to be asked for."""
    entry = found.entry
    if isinstance(entry, Interpretation):
        entry = replace(entry, for_series=False)
    return replace(found, entry=entry, preferred=False)


def _natural(path: Path) -> list[tuple[int, str]]:
    """Sort experiment 2 before experiment 10."""
    return natural_order(path.name)


def _children(folder: Path, place: Place, budget: Budget, name: str) -> tuple[list[str], list[str]]:
    """Return the names of the folders and of the regular files that may be read in ``folder``."""
    folders, files = [], []
    with os.scandir(folder) as children:
        for child in children:
            budget.spend(name, entries=1)
            linked = child.is_symlink() or os.name == "nt"  # a junction is no symbolic link
            if is_litter(child.name) or (linked and not place.allows(Path(child.path))):
                continue
            with suppress(OSError):  # a loop of links
                if child.is_dir():
                    folders.append(child.name)
                elif child.is_file():
                    files.append(child.name)
    return folders, files


def _sorted(folder: Path, names: list[str]) -> list[Path]:
    return sorted((folder / name for name in sorted(names)), key=_natural)


def _walk(top: Path, place: Place, budget: Budget) -> list[tuple[Path, list[Path]]]:
    """List the files of each folder from the top down, before any is opened."""
    listing, visited, waiting = [], set(), [top]
    while waiting:
        folder = waiting.pop()
        if (real := os.path.realpath(folder)) not in visited:
            visited.add(real)
            try:
                folders, files = _children(folder, place, budget, top.name)
            except PermissionError:
                raise InputError(f"{place.name(folder)}: no permission to open it.") from None
            listing.append((folder, files))
            waiting.extend(reversed(_sorted(folder, folders)))
    return [(folder, _sorted(folder, files)) for folder, files in listing]


def _marker_among(files: list[Path]) -> tuple[Path, Format] | None:
    """Return a file that marks an instrument's experiment, with its format."""
    for path in files:
        with suppress(OSError):
            if module := recognise(path, head_of(path), FOLDER_FORMATS):
                return path, module
    return None


def _marker_near(folder: Path, place: Place) -> tuple[Path, Format] | None:
    """Return a marker of the experiment that ``folder`` is part of."""
    for candidate in dict.fromkeys([folder, experiment_folder(folder)]):
        with suppress(OSError, InputError):
            if place.allows(candidate):
                files = _children(candidate, place, Budget(), candidate.name)[1]
                own = [name for name in files if is_companion(Path(name))]
                if marker := _marker_among(_sorted(candidate, own)):
                    return marker
    return None


def _confine_experiment(top: Path, place: Place) -> None:
    """Refuse an experiment with any part outside the root, before its reader looks around."""
    if place.root is None:
        return
    place.confine(top)
    for pattern in ("*", "pdata/*", "pdata/*/*"):
        for path in top.glob(pattern):
            place.confine(path)


def _with_unique_labels(found: list[Found]) -> list[Found]:
    counts: Counter[str] = Counter()
    unique = []
    for item in found:
        counts[item.label] += 1
        count = counts[item.label]
        unique.append(replace(item, label=f"{item.label} ({count})") if count > 1 else item)
    return unique
