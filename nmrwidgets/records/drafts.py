"""Unsaved work on disk: ordinary analysis files, in a folder for each owner."""

import hashlib
import io
import os
import secrets
import threading
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from nmrwidgets.core.atomic import write_atomically
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.text import listed, printable
from nmrwidgets.records import analysis_file
from nmrwidgets.records.history import History

FOLDER_VARIABLE = "NMRWIDGETS_RECOVERY_DIR"
KEPT_DAYS, MOST_KEPT = 30, 20

_IN_USE: set[Path] = set()  # by this process, so not lost and not offered


@dataclass(frozen=True)
class Draft:
    """A file of unsaved work, the time of its last action, and a few words on what it holds."""

    path: Path
    time: float
    label: str


class Drafts:
    """The drafts of one owner. Only who knows ``owner`` can find them."""

    def __init__(self, owner: str) -> None:
        home = os.environ.get(FOLDER_VARIABLE) or platformdirs.user_state_dir("nmrwidgets", False)
        self._root = Path(home).absolute() / ".drafts"  # no page lists or reads a dot-folder
        name = hashlib.sha256(owner.encode(errors="replace")).hexdigest()[:32]
        self._folder = self._root / name

    def waiting(self, kind: str) -> list[Draft]:
        """Return the drafts of a method that can be offered, the newest first."""
        found = []
        for path in set(self._folder.glob(f"{kind}.*{analysis_file.SUFFIX}")) - _IN_USE:
            with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
                label = archive.comment.decode(errors="replace")
                found.append(Draft(path, path.stat().st_mtime, label))
        return sorted(found, key=lambda draft: -draft.time)

    def tidy(self, kind: str) -> None:
        """Delete everybody's expired drafts, and this owner's beyond the newest."""
        surplus = {draft.path for draft in self.waiting(kind)[MOST_KEPT:]}
        for path in self._root.glob("*/*"):
            days = {analysis_file.SUFFIX: KEPT_DAYS, ".part": 1}.get(path.suffix)
            with suppress(OSError):
                if path in surplus or (days and time.time() - path.stat().st_mtime > days * 86400):
                    path.unlink()

    def new_path(self, kind: str) -> Path:
        """Return the place for another draft."""
        return self._folder / f"{kind}.{secrets.token_hex(8)}{analysis_file.SUFFIX}"


class DraftWriter:
    """Keeps one draft up to date, in the background.

    An action waits until the one before it is on disk, so a crash costs only the last.

    Args:
        report: Called after each write, with the cause if it failed and else with "".
    """

    def __init__(self, path: Path, report: Callable[[str], None]) -> None:
        self._path, self._report = path, report
        self._changed = threading.Condition()
        self._wanted: History | None = None
        self._written: History | None = None
        self.failed = False
        _IN_USE.add(path)

    def keep(self, history: History | None) -> None:
        """Write this history soon or, given None, delete the draft."""
        history = history and history.copy()
        with self._changed:
            if history == self._wanted:
                return
            if not _same_drag(self._wanted, history):
                self.wait()
            idle, self._wanted = self._wanted is self._written, history
            if idle:
                # Not a daemon, so that a kernel which is told to stop finishes the write.
                threading.Thread(target=self._work, daemon=False).start()

    def wait(self) -> None:
        """Block until all is written."""
        with self._changed:
            self._changed.wait_for(lambda: self._wanted is self._written)

    def leave(self) -> None:
        """Stop using the draft, so that it is offered like any other."""
        self.wait()
        _IN_USE.discard(self._path)

    def _work(self) -> None:
        while True:
            history, cause = self._wanted, ""
            try:
                self._write(history)
            except Exception as error:  # whatever it is, the work itself must go on
                cause = _cause_of(error)
            self.failed = bool(cause)
            with suppress(Exception):
                self._report(cause)
            with self._changed:
                self._written = history
                if self._wanted is history:
                    self._changed.notify_all()
                    return

    def _write(self, history: History | None) -> None:
        if history is None:
            self._path.unlink(missing_ok=True)
            return
        buffer = io.BytesIO(analysis_file.to_bytes(history, quick=True))
        with zipfile.ZipFile(buffer, "a") as archive:
            archive.comment = _label(history).encode(errors="replace")
        self._path.parent.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._path.parent.mkdir(mode=0o700, exist_ok=True)
        write_atomically(self._path, buffer.getvalue())


def _same_drag(before: History | None, after: History | None) -> bool:
    """Whether the second only amends the last action of the first."""
    if before is None or after is None or len(before.rows) != len(after.rows):
        return False
    return all(old.reviews == new.reviews for old, new in zip(before.rows, after.rows, strict=True))


def _label(history: History) -> str:
    names = [data.name for data, _ in history.rows[-1].inputs if data.name]
    spectra = listed(names, 4)[:90] or "no spectra"
    return printable(f"{spectra}; last action: {history.rows[-1].action[:60]}")


def _cause_of(error: BaseException) -> str:
    """Say why, but not where: a visitor should not learn the server's folders."""
    if isinstance(error, InputError) and error.__cause__:
        error = error.__cause__
    return str(getattr(error, "strerror", None) or error).rstrip(".")
