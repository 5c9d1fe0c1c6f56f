"""A spectrum or series that was found, and how it is loaded."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from nmrwidgets.core import limits
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import check_limit
from nmrwidgets.core.provenance import SourceFile
from nmrwidgets.io.entry import Data, Entry


@dataclass(frozen=True, kw_only=True)
class Interpretation(Entry):
    """An entry that is one of several ways to read the same numbers.

    Attributes:
        for_series: Stands in for ``preferred`` when a series is asked for.
        doubt: Why the user has to choose, if no way is the obvious one.
    """

    for_series: bool = True
    doubt: str = ""


@dataclass(frozen=True, kw_only=True)
class Place:
    """Where files lie, and what the user calls them.

    Attributes:
        base: Files are named relative to this folder.
        root: Nothing outside it may be read. Resolved.
        archive: The name of the zip that was unpacked into ``base``, if any.
        scratch: The name of the folders that lie above ``base`` in that case.
    """

    base: Path
    root: Path | None = None
    archive: str = ""
    scratch: str = ""

    def name(self, path: Path) -> str:
        """Name a file or folder without any folder above what the user chose."""
        parts = Path(os.path.relpath(path, self.base)).parts
        inner = [part for part in parts if part != ".."]
        return "/".join([self.archive, *inner] if self.archive else inner) or path.name

    def allows(self, path: Path) -> bool:
        """Whether ``path`` lies under the root once links are followed, and in no dot-folder."""
        if self.root is None:
            return True
        real = Path(os.path.realpath(path))
        below = (real if real.is_dir() else real.parent).parts[len(self.root.parts) :]
        return real.is_relative_to(self.root) and not any(name[0] == "." for name in below)

    def confine(self, path: Path) -> None:
        """Refuse a path that leads out of the root."""
        if not self.allows(path):
            raise InputError(f"{path.name}: it lies outside the folder that may be read.")

    def admit(self, path: Path) -> None:
        """Refuse a file that is outside the root, is not a regular file or is too large."""
        self.confine(path)
        size = path.stat().st_size
        if not path.is_file():
            raise InputError(f"{path.name}: this is not a regular file.")
        check_limit(path.name, size, limits.MAX_FILE_BYTES, "bytes")

    def tidy(self, text: str) -> str:
        """Take the scratch folder out of a name or a message."""
        if not self.archive:
            return text
        text = text.replace(f"{self.base}{os.sep}", "").replace(str(self.base), self.archive)
        return text.replace(f"{self.scratch}/", "")

    @contextmanager
    def blaming(self, path: Path) -> Iterator[None]:
        """Turn whatever goes wrong into an ``InputError`` that names ``path`` as the user would."""
        name = self.name(path)
        try:
            yield
        except InputError as error:
            message = self.tidy(str(error))
            if message.startswith(tuple(path.name + mark for mark in ":,/")):
                message = name + message.removeprefix(path.name)
            elif self.archive:
                message = f"{name}: {message}"
            error.args = (message,)
            raise
        except FileNotFoundError as error:
            lost = Path(error.filename or path)
            raise InputError(f"{self.name(lost)}: there is no such file or folder.") from error
        except OSError as error:
            raise InputError(f"{name}: cannot be read ({error.strerror or 'damaged'}).") from error
        except MemoryError:
            raise InputError(f"{name}: there is not enough memory to read it.") from None
        except Exception as error:  # libraries fail in many ways on damaged files
            cause = self.tidy(f"{type(error).__name__}: {error}")[:200]
            raise InputError(f"{name}: it is damaged or of an unknown kind ({cause}).") from error


@dataclass(frozen=True, kw_only=True)
class Found:
    """A spectrum or series that can be loaded, or a file that was refused.

    Attributes:
        label: A readable name, relative to what the user chose, and unique in its survey.
        group: The same for the alternatives within one file, folder or zip.
        preferred: False for what is only taken when asked for, such as ``pdata/2``.
        error: Why the file is refused. ``load`` can fail even if this is ``None``.
    """

    label: str
    group: str
    preferred: bool = True
    error: str | None = None
    entry: Entry | None = field(default=None, repr=False)
    place: Place = field(repr=False)
    path: Path = field(repr=False)

    @property
    def has_fid(self) -> bool:
        """Whether ``load(source="fid")`` has raw data to work from."""
        return self.entry is not None and self.entry.load_fid is not None

    @property
    def for_series(self) -> bool:
        """Stands in for ``preferred`` when a series is asked for."""
        if isinstance(self.entry, Interpretation):
            return self.entry.for_series
        return self.preferred

    @property
    def doubt(self) -> str:
        """Why this is only one possible reading of its file, or nothing."""
        return self.entry.doubt if isinstance(self.entry, Interpretation) else ""

    def load(self, source: str = "processed") -> Data:
        """Read the data. What lies in a zip can only be loaded while its survey is open."""
        check_source(source)
        if self.entry is None:
            raise InputError(self.error)
        with self.place.blaming(self.path):
            loader = self.entry.load_fid if source == "fid" else self.entry.load
            if loader is None:
                raise InputError(f"{self.path.name}: there is no FID, only a processed spectrum.")
            for path in self.entry.paths:
                self.place.admit(path)
            data = loader()
            files = tuple(SourceFile(self.place.name(p), _sha256(p)) for p in self.entry.paths)
            return replace(data, files=files, name=self.place.tidy(data.name))


def check_source(source: str) -> None:
    """Refuse a ``source`` option that is neither of its two values."""
    if source not in ("processed", "fid"):
        raise InputError(f'source must be "processed" or "fid", not {source!r}.')


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
