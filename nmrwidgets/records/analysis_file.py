"""The ``.nmrw`` file: a zip of JSON and raw arrays. docs/analysis-file.md describes it."""

import hashlib
import io
import json
import os
import zipfile
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from nmrwidgets.core import limits
from nmrwidgets.core.atomic import write_atomically
from nmrwidgets.core.errors import InputError
from nmrwidgets.records.history import History, Review, Row
from nmrwidgets.records.stored_spectra import Packer, unpack

SUFFIX = ".nmrw"
FORMAT = "nmrwidgets-analysis"
VERSION = 1
MAX_INDEX_BYTES = 256 * 1024**2

_INDEX, _CHECKSUM = "analysis.json", "analysis.sha256"
_ROW_FIELDS = {"action": str, "time": str, "summary": str, "software": dict, "settings": dict}


def to_bytes(history: History, *, quick: bool = False) -> bytes:
    """Return the content of the file. ``quick`` neither indents nor compresses it."""
    index, arrays = _members(history, indent=None if quick else 1)
    size = sum(map(len, arrays.values()))
    _check_sizes("The analysis", len(index), size + len(index))  # never write what cannot be read
    buffer, packing = io.BytesIO(), zipfile.ZIP_STORED if quick else zipfile.ZIP_DEFLATED
    with zipfile.ZipFile(buffer, "w", packing, compresslevel=1) as archive:
        archive.writestr(_INDEX, index)
        archive.writestr(_CHECKSUM, hashlib.sha256(index).hexdigest())
        for name, content in arrays.items():
            archive.writestr(f"arrays/{name}", content)
    return buffer.getvalue()


def digest(history: History) -> str:
    """Return a SHA-256 of all that the file would hold."""
    return hashlib.sha256(_members(history, indent=None)[0]).hexdigest()


def _members(history: History, indent: int | None) -> tuple[bytes, dict[str, bytes]]:
    packer = Packer()
    rows = [
        {name: getattr(row, name) for name in _ROW_FIELDS}
        | {
            "inputs": [
                {"spectrum": packer.place_of(data), "role": role} for data, role in row.inputs
            ],
            "result": row.result,
            "reviews": [asdict(review) for review in row.reviews],
        }
        for row in history.rows
    ]
    document = {
        "format": FORMAT,
        "version": VERSION,
        "method": history.method,
        "spectra": packer.records,
        "rows": rows,
        "trail": history.trail,
        "undone": history.undone,
    }
    index = json.dumps(document, indent=indent, allow_nan=False, default=_plain)
    return index.encode(), packer.arrays


def save(history: History, path: str | os.PathLike[str]) -> None:
    """Write the file. If that fails, any earlier file of that name stays whole."""
    write_atomically(path, to_bytes(history))


def load(path: str | os.PathLike[str]) -> History:
    """Read the file, or say why it cannot be trusted."""
    return _load(lambda: open(path, "rb"), Path(path).name)


def from_bytes(content: bytes, name: str) -> History:
    """Undo ``to_bytes``. Errors speak of ``name``."""
    return _load(lambda: io.BytesIO(content), name)


def _load(opened: Callable[[], BinaryIO], name: str) -> History:
    try:
        with opened() as file:
            if file.read(2) != b"PK":
                raise InputError(f"{name}: this is not an nmrwidgets analysis file.")
            with zipfile.ZipFile(file) as archive:
                return _read(archive, name)
    except InputError:
        raise
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"{name}: cannot be read ({error.strerror}).") from error
    except Exception as error:  # zip, zlib, JSON and missing fields each fail in their own way
        raise InputError(f"{name}: the analysis file is cut short or damaged ({error}).") from error


def _read(archive: zipfile.ZipFile, name: str) -> History:
    if _INDEX not in archive.namelist():
        raise InputError(f"{name}: this is a zip, but not an nmrwidgets analysis file.")
    total = sum(member.file_size for member in archive.infolist())
    _check_sizes(name, archive.getinfo(_INDEX).file_size, total)

    def member(path: str) -> bytes:
        with archive.open(path) as file:
            return file.read(archive.getinfo(path).file_size)

    def verified(path: str, digest: str) -> bytes:
        content = member(path)
        if hashlib.sha256(content).hexdigest() != digest:
            raise InputError(f"{name}: it was altered after saving; a checksum does not match.")
        return content

    document = json.loads(member(_INDEX))
    if document["format"] != FORMAT:
        raise InputError(f"{name}: this is not an nmrwidgets analysis file.")
    if document["version"] > VERSION:
        raise InputError(
            f"{name}: it has format version {document['version']}, and this release reads up to "
            f"{VERSION}. Update nmrwidgets to open it."
        )
    verified(_INDEX, member(_CHECKSUM).decode())
    spectra = unpack(document["spectra"], lambda digest: verified(f"arrays/{digest}", digest))
    rows = [
        Row(
            **{field: kind(row[field]) for field, kind in _ROW_FIELDS.items()},
            inputs=tuple((spectra[item["spectrum"]], str(item["role"])) for item in row["inputs"]),
            result=row["result"],
            reviews=tuple(Review(**review) for review in row["reviews"]),
        )
        for row in document["rows"]
    ]
    history = History(document["method"], rows, list(document["trail"]), list(document["undone"]))
    if not rows or not set(history.trail + history.undone) <= set(range(1, len(rows) + 1)):
        raise ValueError("rows are missing")
    return history


def _check_sizes(name: str, index: int, total: int) -> None:
    limits.check_limit(name, index, MAX_INDEX_BYTES, "bytes of history")
    limits.check_limit(name, total, limits.MAX_UNPACKED_BYTES, "unpacked bytes")


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise InputError(f"The analysis cannot be saved: it holds a {type(value).__name__}.")
