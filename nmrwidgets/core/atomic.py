"""Replace a file in one step."""

import os
import secrets
import shutil
from pathlib import Path

from nmrwidgets.core.errors import InputError


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """Write ``content`` so that a crash or a full disk leaves any previous file whole."""
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        try:
            with scratch.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.is_file():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot be written ({error.strerror}).") from error
