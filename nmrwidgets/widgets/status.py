"""A status line that runs work in the background, with progress and Cancel."""

import logging
import threading
import time
from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets
import traitlets

from nmrwidgets.core.errors import InputError
from nmrwidgets.fitting.progress import Progress
from nmrwidgets.widgets.answer import error_html
from nmrwidgets.widgets.assets import button, set_visible, styled


class _Cancelled(BaseException):
    """Unwinds the work. Not an Exception, so that the work cannot swallow it."""


def explain(error: Exception) -> str:
    """Return a message for the user. An unexpected error is also logged with its traceback."""
    if isinstance(error, InputError):
        return str(error)
    logging.getLogger("nmrwidgets").error("Unexpected error", exc_info=error)
    return f"This failed unexpectedly ({type(error).__name__}: {error}). Nothing was lost."


class StatusLine(ipywidgets.HBox, ipywidgets.ValueWidget):
    """Shows ``value``, a line of text. While ``busy`` it has a progress bar and a Cancel button.

    Args:
        lock: Held while the outcome of work is delivered, for callers that share state with it.
    """

    value = traitlets.Unicode()
    busy = traitlets.Bool(False)

    def __init__(self, *, lock: "threading.RLock | None" = None) -> None:
        super().__init__()
        self._lock = lock or threading.RLock()
        self._running: threading.Thread | None = None
        self._text = ipywidgets.HTML()
        self._bar = ipywidgets.FloatProgress(max=1.0)
        self._cancel = button("Cancel", self.cancel)
        styled(self, "nmrw-status", [self._text, self._bar, self._cancel])
        self._render()

    def run(
        self,
        label: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], None] | None = None,
        *,
        failed: Callable[[str], None] | None = None,
    ) -> None:
        """Call ``work(progress)`` in a thread, then ``done`` with its result.

        ``work`` reports its share done by calling ``progress``, which is also where Cancel stops
        it. Work that is still running is cancelled first. An error's message is shown here, or
        passed to ``failed``.
        """
        with self._lock:
            thread = threading.Thread(target=self._work, args=(work, done, failed), daemon=True)
            self._running, self._bar.value = thread, 0.0
            self.value, self.busy = label, True
            thread.start()

    def cancel(self) -> None:
        """Abandon the running work. Its result is never delivered."""
        with self._lock:
            if self._running:
                self._running, self.busy, self.value = None, False, "Cancelled."

    def wait(self, timeout: float | None = None) -> None:
        """Block until the running work has been delivered."""
        if thread := self._running:
            thread.join(timeout)

    def _work(
        self,
        work: Callable[[Progress], Any],
        done: Callable[[Any], None] | None,
        failed: Callable[[str], None] | None,
    ) -> None:
        thread = threading.current_thread()
        started = shown = time.monotonic()

        def progress(share: float) -> None:
            nonlocal shown
            if self._running is not thread:
                raise _Cancelled
            if time.monotonic() - shown > 0.1:
                shown, self._bar.value = time.monotonic(), max(self._bar.value, share)

        try:
            result = work(progress)
            with self._lock:
                progress(1.0)
                self.value = f"Done in {time.monotonic() - started:.2f} s."
                if done:
                    done(result)
        except _Cancelled:
            pass
        except Exception as error:
            with self._lock:
                if self._running is thread:
                    self.value = ""
                    (failed or self._show_error)(explain(error))
        finally:
            with self._lock:
                if self._running is thread:
                    self._running, self.busy = None, False

    def _show_error(self, message: str) -> None:
        self.value = message
        self._text.value = error_html(message)

    @traitlets.observe("value")
    def _render(self, _: Any = None) -> None:
        self._text.value = f"<span role='status'>{escape(self.value)}</span>"
        self._show_progress()

    @traitlets.observe("busy")
    def _show_progress(self, _: Any = None) -> None:
        for part in (self._bar, self._cancel):
            set_visible(part, self.busy)
