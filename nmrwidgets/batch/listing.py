"""List the files of a batch without reading their data, which is left to the workers."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from nmrwidgets.analyses.method import Data
from nmrwidgets.batch.parcel import Source
from nmrwidgets.batch.sample import KEPT
from nmrwidgets.core.errors import InputError
from nmrwidgets.io import csv_pair, discovery, recognition
from nmrwidgets.io.archive import is_litter, is_zip
from nmrwidgets.io.entry import Entry
from nmrwidgets.io.found import Found, Place
from nmrwidgets.io.recognition import FILE_FORMATS, Format, NoSpectrumError

_ASIDE = "It lies in an experiment beside the main spectrum. Name it to have it measured."
_OWN_TABLE = '"file","sample","quantity","component",'.encode("utf-8-sig")
_HALVES = ("intensity", "params")


@dataclass
class Listing:
    """What a batch measures, in order. Zips stay unpacked until it is closed or dropped.

    Attributes:
        skipped: Why each of the other files is no sample.
    """

    sources: list[Source] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)
    _cleanup: ExitStack = field(default_factory=ExitStack)

    def close(self) -> None:
        """Remove what was unpacked."""
        self._cleanup.close()

    __del__ = close


def list_samples(
    samples: Any,
    *,
    root: Path | None = None,
    ignore: Iterable[Path] = (),
    tick: Callable[[], None] = lambda: None,
) -> Listing:
    """List files, folders and zips by name, and after them any spectra in the order given.

    Args:
        root: Nothing outside it is read.
        ignore: The files and folders that the batch itself writes.
        tick: Called for each file, so that a long search can be cancelled.
    """
    single = isinstance(samples, str | bytes | os.PathLike | Data)
    items = [samples] if single or not isinstance(samples, Iterable) else list(samples)
    paths = [_path(item) for item in items if not isinstance(item, Data)]
    listing = Listing()
    search = _Search(listing._cleanup, _common([path.parent for path in paths]), ignore, tick)
    for path in sorted(set(paths), key=lambda path: _order(path.as_posix())):
        search.take(path, root and Path(os.path.realpath(root)))
    _sort_out(search.found, listing)
    listing.sources += [Source(label="", data=item) for item in items if isinstance(item, Data)]
    return listing


@dataclass(frozen=True, kw_only=True)
class _Unread(Entry):
    """A file or a CSV pair, whatever it holds."""

    chosen: bool


class _Search(discovery._Search):
    """The usual search, except that tables are not parsed: a thousand would not fit in memory."""

    def __init__(
        self,
        cleanup: ExitStack,
        base: Path | None,
        ignore: Iterable[Path],
        tick: Callable[[], None],
    ) -> None:
        super().__init__(cleanup)
        self._base, self._tick = base, tick
        self._ignored = {os.path.realpath(path) for path in ignore}
        self._zips: dict[str, str] = {}
        self._loose: dict[Path, bool] = {}
        self._stems: dict[Path, dict[str, list[Path]]] = {}

    def take(self, path: Path, root: Path | None) -> None:
        """Look at a path that the user chose. Repeats are sorted out afterwards."""
        place, self._group = Place(base=self._base or path.parent, root=root), str(path)
        self._seen.clear()
        with self._noting_refusal(path, place):
            place.confine(path)
            if path.is_dir():
                self._folder(path, place)
                self._lost_links(path, place)
            else:
                self._chosen_file(path, place)

    def _chosen_file(self, path: Path, place: Place) -> None:
        """Look for an experiment around it once for each folder, as a wildcard names thousands."""
        if path.parent not in self._loose:
            self._loose[path.parent] = discovery._marker_near(path.parent, place) is None
        place.admit(path)
        loose = self._loose[path.parent] and not recognition.is_companion(path)
        if not (loose and self._file(path, recognition.head_of(path), place)):
            super()._chosen_file(path, place)

    def _experiment(self, marker: Path, module: Format, place: Place) -> None:
        self._tick()
        if not place.archive:
            above = recognition.experiment_folder(marker.parent).parent
            place = replace(place, base=_common([above, self._base or above]) or above)
        super()._experiment(marker, module, place)

    def _file(self, path: Path, head: bytes, place: Place, *, chosen: bool = True) -> bool:
        self._tick()
        real = os.path.realpath(path)
        if not chosen and real in self._ignored:
            return False
        if not chosen and head.startswith(_OWN_TABLE):
            self._pass_over(path, place, "It is the table of a batch.")
            return True
        module = recognition.recognise(path, head, FILE_FORMATS)
        if module is None and is_zip(head) and (chosen or path.suffix.lower() == ".zip"):
            if real in self._zips:
                if self._zips[real] != place.name(path):
                    self._pass_over(path, place, f"It is the same file as {self._zips[real]}.")
                return True
            self._zips[real] = place.name(path)
            try:
                return super()._file(path, head, place, chosen=chosen)
            except NoSpectrumError as error:  # in a folder, that would pass unmentioned
                raise InputError(str(error)) from None
        if module is None:
            if chosen:
                return False
            reason = recognition.why_unrecognised(path, head)
            if path.suffix.lower() in Source.TELLING:
                raise InputError(reason)
            if not (path.suffix in KEPT and os.path.dirname(real) in self._ignored):
                self._pass_over(path, place, reason.removeprefix(f"{path.name}: "))
            return True
        paths = self._pair(path, head) if module is csv_pair else (path,)
        if not paths:  # the reader says what is wrong with the pair
            return super()._file(path, head, place, chosen=chosen)
        entry = _Unread(label="", paths=paths, load=NotImplemented, chosen=chosen)
        self._keep([entry], path, place)
        return True

    def _pass_over(self, path: Path, place: Place, reason: str) -> None:
        self.found.append(replace(self._refusal(path, place, reason), preferred=False))

    def _refusal(self, path: Path, place: Place, error: str) -> Found:
        return Found(label=place.name(path), group=self._group, error=error, place=place, path=path)

    def _pair(self, path: Path, head: bytes) -> tuple[Path, ...]:
        """Return the two halves. The reader's own search takes a pass over the folder for each."""
        if path.parent not in self._stems:
            stems = self._stems[path.parent] = defaultdict(list)
            for file in path.parent.iterdir():
                if file.suffix.lower() in csv_pair._SUFFIXES:
                    for stem in {csv_pair._parts(file, half)[0].casefold() for half in _HALVES}:
                        stems[stem].append(file)
        half = (len(head) < recognition.HEAD_BYTES and csv_pair._half(head)) or "intensity"
        files = self._stems[path.parent][csv_pair._parts(path, half)[0].casefold()]
        partners = csv_pair._partners(path, half, files)
        other = csv_pair._OTHER[half]
        if len(partners) != 1 or csv_pair._partners(partners[0], other, files) != [path]:
            return ()
        return (path, *partners) if half == "intensity" else (*partners, path)

    def _lost_links(self, top: Path, place: Place) -> None:
        for folder, folders, files in os.walk(top):
            folders[:] = [name for name in folders if not is_litter(name)]
            for path in (Path(folder, name) for name in folders + files if not is_litter(name)):
                if path.is_symlink() and not (place.allows(path) and path.exists()):
                    problem = "this is a link to nothing that can be read."
                    self.found.append(self._refusal(path, place, f"{place.name(path)}: {problem}"))


def _sort_out(found: Sequence[Found], listing: Listing) -> None:
    """Take each file once, however often and under whatever name it was come across."""
    taken: dict[object, str] = {}
    halves = {
        path
        for item in found
        if isinstance(item.entry, _Unread) and len(item.entry.paths) == 2
        for path, half in zip(item.entry.paths, _HALVES, strict=True)
        if csv_pair._parts(path, half)[2]
    }
    for item in sorted(found, key=lambda item: (not item.preferred, _order(item.label))):
        entry, name = item.entry, item.place.name(item.path)
        paths = entry.paths if entry else (item.path,)
        if len(paths) == 1 and paths[0] in halves:
            continue  # a spoilt half, which fails with its pair
        files = frozenset(map(os.path.realpath if entry else os.fspath, paths))
        if files in taken:
            if taken[files] != name:
                listing.skipped.setdefault(name, f"It is the same file as {taken[files]}.")
        elif not item.preferred:
            listing.skipped[item.label] = _sentence(item.error or _ASIDE)
        else:
            source = Source(
                label=name,
                paths=paths,
                place=item.place,
                error=item.error or "",
                experiment=entry is not None and not isinstance(entry, _Unread),
                chosen=isinstance(entry, _Unread) and entry.chosen,
            )
            listing.sources.append(source)
        taken.setdefault(files, name)


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _path(item: Any) -> Path:
    if not isinstance(item, str | os.PathLike) or not os.fspath(item) or "\0" in str(item):
        raise InputError(f"Give files, folders, zips or spectra as samples, not {item!r:.60}.")
    path = Path(os.path.abspath(os.path.expanduser(item)))
    if not os.path.lexists(path):
        raise InputError(f"{path.name}: there is no such file or folder.")
    return path


def _common(folders: Sequence[Path]) -> Path | None:
    with suppress(ValueError):  # there are none, or they are on several drives
        return Path(os.path.commonpath(folders))
    return None


def _order(name: str) -> tuple[list[Any], str]:
    """Sort day 2 before day 10, folder by folder."""
    parts = (re.split("([0-9]+)", part) for part in name.casefold().split("/"))
    return [[int(x) if at % 2 else x for at, x in enumerate(part)] for part in parts], name
