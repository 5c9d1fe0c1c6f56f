"""Save work as it goes, and offer what was left unsaved."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

import ipywidgets

from nmrwidgets.core.errors import InputError
from nmrwidgets.records import analysis_file
from nmrwidgets.records.drafts import Draft, Drafts, DraftWriter
from nmrwidgets.records.history import History
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.notice import Notice
from nmrwidgets.widgets.visitor import Visitor

_INVITATION = "<b role='status'>Unsaved work was kept:</b>"


class Keeper(ipywidgets.VBox):
    """Does nothing until a browser shows it, so a script that uses a panel leaves no drafts.

    Args:
        kind: What the drafts are of. Only those of one kind are offered.
        recover: Called with the history that the user wants back. It has to call ``keep``.
    """

    def __init__(self, kind: str, recover: Callable[[History], None]) -> None:
        super().__init__(_dom_classes=["nmrw-keeper"])
        self._kind, self._recover, self._lock = kind, recover, threading.Lock()
        self._drafts: Drafts | None = None
        self._writer: DraftWriter | None = None
        self._unsaved: History | None = None
        self._cause = ""
        self._notice, self._visitor = Notice(), Visitor(self._begin)
        self._choice = ipywidgets.Dropdown(tooltip="Unsaved work")
        self._offer = assets.row(
            ipywidgets.HTML(_INVITATION),
            self._choice,
            assets.button("Recover", self._take, button_style="primary"),
            assets.button("Discard", self._discard, "Delete this unsaved work"),
            assets.button("Not now", self._put_off, "Keep it, to be offered the next time"),
        ).add_class("nmrw-recovery")
        self._put_off()
        self.children = [self._offer, self._notice, self._visitor]

    def keep(self, unsaved: History | None) -> None:
        """Keep this history. None means that nothing is unsaved."""
        with self._lock:
            self._unsaved = unsaved and unsaved.copy()
            if self._writer:
                self._writer.keep(unsaved)

    def _begin(self, drafts: Drafts) -> None:
        self._drafts = drafts
        drafts.tidy(self._kind)
        self._start_draft().keep(self._unsaved)
        self._list()

    def _start_draft(self) -> DraftWriter:
        assert self._drafts
        with self._lock:
            if self._writer:
                self._writer.leave()
            self._writer = DraftWriter(self._drafts.new_path(self._kind), self._report)
            return self._writer

    def _report(self, cause: str) -> None:
        if cause != self._cause:
            self._cause = cause
            text = f"Your work cannot be kept for recovery ({cause}). Press Save analysis."
            self._notice.tell(text if cause else "")

    def _list(self) -> None:
        waiting = self._drafts.waiting(self._kind) if self._drafts else []
        self._choice.options = [(f"{ago(item.time)}: {item.label}", item) for item in waiting]
        self._choice.index = 0 if waiting else None
        assets.set_visible(self._offer, waiting)

    def _put_off(self) -> None:
        assets.set_visible(self._offer, False)

    def _take(self) -> None:
        draft: Draft | None = self._choice.value
        if draft is None:
            return
        try:
            history = analysis_file.load(draft.path)
        except InputError as error:
            self._notice.tell(f"That work cannot be recovered. {error}")
            return
        displaced = self._unsaved is not None
        writer = self._start_draft()  # what it displaces stays as a draft of its own
        self._recover(history)
        writer.wait()
        if not writer.failed:
            self._discard()
        if not displaced:
            self._put_off()

    def _discard(self) -> None:
        if self._choice.value:
            with suppress(OSError):
                self._choice.value.path.unlink()
        self._list()


def ago(moment: float) -> str:
    """Say how long ago something was. The server's clock may be in another time zone."""
    seconds = time.time() - moment
    for unit, length in (("day", 86400), ("hour", 3600), ("minute", 60)):
        if (count := int(seconds // length)) > 0:
            return f"{count} {unit}{'s' * (count > 1)} ago"
    return "just now"
