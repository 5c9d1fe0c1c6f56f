"""Check a zip against the limits, and unpack it into a scratch folder."""

import os
import re
import shutil
import stat
import struct
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from nmrwidgets.core import limits
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import check_limit

# Reading bzip2 cannot be bounded in memory, and Python does not read Deflate64.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_LZMA)
_CHUNK = 2**14


@dataclass
class Budget:
    """What has been listed and unpacked so far. The limits hold for all of it together."""

    entries: int = 0
    unpacked: int = 0

    def spend(self, name: str, *, entries: int = 0, unpacked: int = 0) -> None:
        """Add to the totals, or refuse ``name`` if that would pass a limit."""
        check_limit(name, self.entries + entries, limits.MAX_ENTRIES, "files and folders")
        check_limit(name, self.unpacked + unpacked, limits.MAX_UNPACKED_BYTES, "unpacked bytes")
        self.entries += entries
        self.unpacked += unpacked


def is_zip(head: bytes) -> bool:
    """Whether a file that starts with ``head`` is a zip. Office documents are zips too."""
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_litter(name: str) -> bool:
    """Whether a file or folder is hidden, or was left behind by a file manager or by Excel."""
    return name.startswith((".", "~$")) or name in ("__MACOSX", "$RECYCLE.BIN")


@contextmanager
def open_zip(path: Path, budget: Budget) -> Iterator[zipfile.ZipFile]:
    """Open a zip whose declared contents are within the limits."""
    check_limit(path.name, _declared_entries(path), limits.MAX_ENTRIES, "files and folders")
    try:
        archive = zipfile.ZipFile(path)
    except zipfile.BadZipFile:
        raise InputError(
            f"{path.name}: the file is cut short or damaged. Copy or download it again."
        ) from None
    with archive:
        members = archive.infolist()
        for member in members:
            name = f"{path.name}/{member.filename}"
            check_limit(name, member.file_size, limits.MAX_FILE_BYTES, "bytes")
            if member.flag_bits & 1:
                raise InputError(f"{name}: it is protected by a password. Unpack the zip first.")
            if member.compress_type not in _METHODS:
                raise InputError(
                    f"{name}: it is compressed in an unusual way. Unpack the zip first."
                )
        budget.spend(path.name, entries=len(members), unpacked=sum(m.file_size for m in members))
        yield archive


def unpack(path: Path, target: Path, budget: Budget) -> None:
    """Write the regular files of a zip under ``target``. Links and litter are left out."""
    with open_zip(path, budget) as archive:
        members = [(member, _parts(path.name, member)) for member in archive.infolist()]
        target.mkdir(parents=True)
        for member, parts in members:
            if not parts or any(map(is_litter, parts)) or stat.S_ISLNK(member.external_attr >> 16):
                continue
            name = "/".join([path.name, *parts])
            file = target.joinpath(*parts)
            try:
                file.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as packed, file.open("xb") as unpacked:
                    shutil.copyfileobj(packed, unpacked, _CHUNK)
            except FileExistsError:
                raise InputError(f"{name}: the zip holds two files of this name.") from None
            except OSError as error:
                raise InputError(f"{name}: cannot be unpacked ({error.strerror}).") from error
            except Exception as error:  # each decompressor has its own exceptions
                raise InputError(f"{name}: it is damaged. Make or copy the zip again.") from error


def _parts(zip_name: str, member: zipfile.ZipInfo) -> list[str]:
    """Return the path of a file in the zip, or nothing for a folder."""
    name = member.filename
    if not member.flag_bits & 0x800:  # macOS writes UTF-8 without setting this flag
        try:
            name = name.encode("cp437").decode("utf-8")
        except UnicodeError:
            name = member.filename
    name = name.replace("\\", "/")
    parts = [part for part in name.split("/") if part not in ("", ".")]
    if ".." in parts or (parts and re.match(r"/|[A-Za-z]:", name)):
        raise InputError(f"{zip_name}: its member {name!r} has a path that leads out of the zip.")
    if os.name == "nt":
        parts = [re.sub(r'[<>:"|?*]|[. ]$', "_", part) for part in parts]
        parts = [re.sub(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)\b", r"_\1", part) for part in parts]
    return [] if name.endswith("/") else parts


def _declared_entries(path: Path) -> int:
    """Read the count from the end records; ``zipfile`` would first list every member."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 2**16 - 128))
        tail = file.read()
    end = tail.rfind(b"PK\x05\x06")
    if end < 0 or len(tail) < end + 22:
        return 0
    if end >= 76 and tail.startswith(b"PK\x06\x06", end - 76):  # Zip64
        return int(struct.unpack_from("<Q", tail, end - 76 + 32)[0])
    return int(struct.unpack_from("<H", tail, end + 10)[0])
