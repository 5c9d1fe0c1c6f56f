"""Save a panel's history, and put another in its place."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from nmrwidgets.core.errors import InputError
from nmrwidgets.records import analysis_file
from nmrwidgets.records.history import History, Row
from nmrwidgets.widgets.keeper import Keeper

if TYPE_CHECKING:
    from nmrwidgets.panels.base import Panel


class Store:
    """Knows what of a panel's history is saved. Its ``keeper`` holds the rest for recovery."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._saved: list[Row] = []
        self._path: Path | None = None
        self.keeper = Keeper(panel._method.name, lambda history: self._resume(history, saved=False))

    @property
    def unsaved(self) -> bool:
        """Whether anything has happened since the analysis was saved or opened."""
        return self._panel._history.rows != self._saved

    @property
    def path(self) -> Path | None:
        """The file on this computer that holds the analysis as it stands, if one is known."""
        return None if self.unsaved else self._path

    def keep(self) -> None:
        """Bring the draft for recovery up to date."""
        self.keeper.keep(self._panel._history if self.unsaved else None)

    def mark_saved(self, path: Path | None = None) -> None:
        """Note that nothing would be lost now."""
        panel = self._panel
        self._saved, self._path = list(panel._history.rows), path and Path(os.path.abspath(path))
        panel._frame.show_history(panel._history)

    def save(self, path: Path) -> None:
        """Write the analysis file."""
        with self._panel._lock:
            analysis_file.save(self._panel._history, path)
            self.mark_saved(path)

    def download(self) -> bytes:
        """Return the analysis file, for the browser to save."""
        with self._panel._lock:
            content = analysis_file.to_bytes(self._panel._history)
            self.mark_saved(self.path)
            return content

    def load(self, path: Path) -> None:
        """Open a file for a program, which needs no asking."""
        if (history := self._read(path)) is not None:
            with self._panel._lock:
                self._resume(history)
                self.mark_saved(path)

    def offer(self, path: Path) -> None:
        """Open a file that the user chose."""
        try:
            history = self._read(path)
        except InputError as error:
            self._panel._frame.tell(str(error))
        else:
            if history is not None:
                self.propose(history, path.name)

    def propose(self, history: History, name: str) -> None:
        """Resume a history, asking first if work would be lost."""
        if self.unsaved:
            question = f"Opening {name} replaces this analysis, which has unsaved changes."
            self._panel._frame.notice.ask(question, "Open anyway", lambda: self._resume(history))
        else:
            self._resume(history)

    def _read(self, path: Path) -> History | None:
        """Return the history in a file, or None if it held settings that the panel has taken."""
        if path.suffix.lower() != analysis_file.SUFFIX and self._panel._open(path):
            return None
        history = analysis_file.load(path)
        if history.method != self._panel._method.name:
            raise InputError(
                f"{path.name}: it is an analysis for another panel ({history.method})."
            )
        return history

    def _resume(self, history: History, *, saved: bool = True) -> None:
        panel = self._panel
        with panel._acting():
            panel._history, self._path = history, None
            self._saved = list(history.rows) if saved else []
            panel._frame.picker.clear()
            panel._frame.notice.dismiss()
            panel._draw()
