"""What is finished, so that a batch can go on where it was interrupted."""

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path

from nmrwidgets.batch.worker import Outcome
from nmrwidgets.core.errors import InputError

_HEADER = b"nmrwidgets batch journal 1\n"


class Journal:
    """Outcomes by key, in memory or also in a file that is only ever added to.

    Each line of the file is a SHA-256 and the JSON that it is of. A line that is cut or damaged is
    passed over, and its work is done again.
    """

    def __init__(self, path: Path | None = None, *, restart: bool = False) -> None:
        self._path = path
        self._lines: dict[str, bytes] = {}
        if path is None:
            return
        try:
            with path.open("a+b") as file:
                file.seek(0)
                start = file.read(len(_HEADER))
                if not _HEADER.startswith(start):
                    raise InputError(f"{path.name}: this is not the journal of a batch.")
                if restart or start != _HEADER:
                    file.truncate(0)
                    file.write(_HEADER)
                    return
                for line in file:
                    checksum, _, text = line.rstrip().partition(b" ")
                    if checksum == _checksum(text):
                        with suppress(ValueError, LookupError, TypeError):
                            self._lines[json.loads(text)["key"]] = text
        except OSError as error:
            raise _unwritable(path, error) from error

    def get(self, key: str) -> Outcome | None:
        """Return an outcome, if it is known."""
        return json.loads(self._lines[key])["outcome"] if key in self._lines else None

    def add(self, key: str, outcome: Outcome) -> None:
        """Note an outcome. Once this returns, it survives the death of the process."""
        text = self._lines[key] = json.dumps({"key": key, "outcome": outcome}).encode()
        if self._path:
            try:
                with self._path.open("ab") as file:
                    # The line break comes first, in case the line before was cut.
                    file.write(b"\n" + _checksum(text) + b" " + text)
            except OSError as error:
                raise _unwritable(self._path, error) from error


def _checksum(text: bytes) -> bytes:
    return hashlib.sha256(text).hexdigest().encode()


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{os.fspath(path)}: cannot be written ({error.strerror}).")
