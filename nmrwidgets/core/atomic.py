"""Replace a file in one step."""

import os
import secrets
import shutil
import sys
import time
from pathlib import Path

from nmrwidgets.core.errors import InputError

# Windows does not replace a file that is open, and a virus scanner opens each new one for a moment.
_PAUSES = (0.02, 0.1, 0.3, 0.6) if sys.platform == "win32" else ()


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
            _replace(scratch, target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot be written ({error.strerror}).") from error


def _replace(scratch: Path, target: Path) -> None:
    for pause in _PAUSES:
        try:
            scratch.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    scratch.replace(target)
