"""Tell the format of a file from its content."""

import re
from importlib import import_module
from pathlib import Path
from typing import Protocol, cast

from nmrwidgets.core.errors import InputError
from nmrwidgets.io.entry import Entry

HEAD_BYTES = 4096


class NoSpectrumError(InputError):
    """A sound file that holds something else, such as a log. In a folder it is passed over."""


class Format(Protocol):
    """What each format module provides."""

    def recognises(self, path: Path, head: bytes) -> bool:
        """Whether the regular file ``path``, which starts with ``head``, is of this format."""

    def entries(self, path: Path) -> list[Entry]:
        """List what the file, or the experiment that it belongs to, holds."""


# In the order tried: Bruker's parameter files look like JCAMP-DX, and a CSV pair like tables.
FOLDER_FORMATS = ("bruker", "varian", "magritek")
FILE_FORMATS = ("jeol", "jcamp", "csv_pair", "tables")

# What TopSpin, VnmrJ and Spinsolve keep beside the data. Some of it looks like a table.
_COMPANION = re.compile(
    r"[^.]*|.*\.(par|info|temp|ased|xml|script|log)"
    r"|(audit.|integrals|int2d|peaks?|parm|redor|.*t1t2.*|t1.*|.*shim.*)\.(txt|dx)",
    re.IGNORECASE,
)


def head_of(path: Path) -> bytes:
    """Return the first bytes of a file."""
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


def recognise(path: Path, head: bytes, among: tuple[str, ...]) -> Format | None:
    """Return the first of the named formats that takes the file."""
    for name in among:
        module = cast(Format, import_module(f"nmrwidgets.io.{name}"))
        if module.recognises(path, head):
            return module
    return None


def promises_spectrum(path: Path, head: bytes) -> bool:
    """Whether a file that no format takes is likely a spoilt spectrum, and not a stray file."""
    suffix = path.suffix.lower()
    if suffix in (".csv", ".tsv", ".xls", ".xlsx", ".zip"):
        return not head.strip(b"\0")
    return suffix in (".dx", ".jdx", ".jcamp", ".jdf")


def is_companion(path: Path) -> bool:
    """Whether a file in an experiment's folder is the instrument's own, rather than an export."""
    return bool(_COMPANION.fullmatch(path.name))


def experiment_folder(folder: Path) -> Path:
    """Return the top of the experiment that has files in ``folder``."""
    if folder.parent.name.lower() == "pdata":
        return folder.parent.parent
    return folder.parent if folder.name.lower() == "pdata" else folder


def why_unrecognised(path: Path, head: bytes) -> str:
    """Say what a file is, if no format takes it."""
    if not head.strip():
        return f"{path.name}: the file is empty."
    if head.startswith(b"version https://git-lfs"):
        return f"{path.name}: this is a Git LFS pointer, not the data. Run git lfs pull."
    if head.startswith((b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!")) or head[257:262] == b"ustar":
        return f"{path.name}: of archives, only zip is read. Unpack it first."
    if head.startswith(b"Mestrelab"):
        return f"{path.name}: MestReNova documents are not read. Save as JCAMP-DX or CSV."
    return (
        f"{path.name}: this is not a spectrum in a known format (JCAMP-DX, Bruker, Varian, JEOL, "
        "Magritek, or a table of numbers as text or Excel)."
    )
