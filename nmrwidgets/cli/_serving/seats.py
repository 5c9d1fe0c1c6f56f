"""A kernel for each open page: started ahead of time, and ended when it is not used."""

import asyncio
import time
import uuid
from collections import deque
from contextlib import suppress
from pathlib import Path

from tornado.websocket import WebSocketClosedError, WebSocketHandler

from nmrwidgets.cli._serving.kernel import Kernel
from nmrwidgets.cli._serving.messages import admitted
from nmrwidgets.cli._serving.options import Options

_LOST_SECONDS = 300  # how long a kernel waits for a browser that went without a word
_LOST_WHEN_FULL_SECONDS = 20
_LEFT_SECONDS = 5
_REFILL_SECONDS = 2  # a page that is loading needs the processor more than the next one does
_PULSE_SECONDS = 5
_BACKLOG_BYTES = 4 << 20


class Seat:
    """One kernel, and the line to the page that uses it.

    A line that breaks is taken up again only if no message in either direction is lost.
    Otherwise the page could show a setting beside a result that was computed without it.

    Attributes:
        owner: The secret of the browser that it was given to. Empty while it waits.
        socket: The page's connection, while there is one.
        left: Whether the browser said, in closing that, that the page was going away.
        seen: When it was last connected or at work.
        used: When it last had a message from the page, or was at work.
    """

    def __init__(self, options: Options, scratch: Path, *, warm: bool) -> None:
        self.id, self.owner = str(uuid.uuid4()), ""
        self.socket: WebSocketHandler | None = None
        self.left = False
        self.seen = self.used = time.monotonic()
        self._from_page = self._to_page = self._backlog_bytes = 0
        self._backlog: deque[bytes] = deque()
        self.kernel = Kernel(options, scratch / self.id[:8], self._deliver, warm=warm)

    def attach(self, socket: WebSocketHandler, sent: int, received: int) -> bool:
        """Connect a page that has sent and received so many messages, if it can catch up."""
        missed = self._to_page - received
        if sent != self._from_page or not 0 <= missed <= len(self._backlog):
            return False
        self.hang_up("lost")
        self.socket, self.left = socket, False
        for frame in list(self._backlog)[len(self._backlog) - missed :]:
            self.write(frame)
        return True

    def hang_up(self, reason: str) -> None:
        """Close the connection, with a word that the page explains to its user."""
        socket, self.socket = self.socket, None
        if socket:
            socket.close(1000, reason)

    def receive(self, frame: str | bytes) -> None:
        """Pass a message from the page to the kernel, if it may pass."""
        self._from_page += 1
        if parts := admitted(frame):
            self.used = time.monotonic()
            self.kernel.send(parts)

    def write(self, frame: str | bytes) -> None:
        """Write to the page, if it is connected."""
        if self.socket:
            with suppress(WebSocketClosedError):
                written = self.socket.write_message(frame, binary=isinstance(frame, bytes))
                written.add_done_callback(lambda done: done.cancelled() or done.exception())

    def _deliver(self, frame: bytes) -> None:
        if not self._from_page:
            return  # a page begins by asking for the state of all widgets
        self._to_page += 1
        self._backlog.append(frame)
        self._backlog_bytes += len(frame)
        while self._backlog_bytes > _BACKLOG_BYTES:
            self._backlog_bytes -= len(self._backlog.popleft())
        self.write(frame)


class Seats:
    """The seats that are ``taken``, by their ids. One more is always being made ready."""

    def __init__(self, options: Options, scratch: Path) -> None:
        self._options, self._scratch = options, scratch
        self.taken: dict[str, Seat] = {}
        self._living: set[asyncio.Task[None]] = set()
        self._spare: Seat | None = self._new_seat(warm=True)
        self._last_taken, self._stopped = 0.0, False

    def take(self, owner: str) -> Seat | None:
        """Give a browser a kernel, unless the server is full or stopping."""
        if len(self.taken) >= self._options.max_pages:
            self._cull(_LOST_WHEN_FULL_SECONDS)
        if len(self.taken) >= self._options.max_pages or self._stopped:
            return None
        seat, self._spare = self._spare, None
        if seat is None or seat.kernel.life.done():
            seat = self._new_seat(warm=False)
        seat.owner = owner
        seat.seen = seat.used = self._last_taken = time.monotonic()
        self.taken[seat.id] = seat
        return seat

    def end(self, seat: Seat, reason: str) -> None:
        """Tell the page why its kernel ends, and stop it."""
        self.taken.pop(seat.id, None)
        seat.hang_up(reason)
        seat.kernel.stop()

    async def tend(self, stopping: asyncio.Event) -> None:
        """Keep a kernel ready and cull the unused, and at last end them all."""
        pulsed = 0.0
        try:
            while not stopping.is_set():
                now = time.monotonic()
                if self._spare is None and now - self._last_taken > _REFILL_SECONDS:
                    self._spare = self._new_seat(warm=True)
                self._cull(_LOST_SECONDS)
                if now - pulsed > _PULSE_SECONDS:  # a page cannot see the websocket's own pings
                    pulsed = now
                    for seat in self.taken.values():
                        seat.write("alive")
                await asyncio.sleep(0.2)
        finally:
            self._stopped = True
            for seat in [*self.taken.values(), *filter(None, [self._spare])]:
                self.end(seat, "stopped")
            await asyncio.gather(*self._living, return_exceptions=True)

    def _cull(self, lost_seconds: float) -> None:
        now = time.monotonic()
        for seat in list(self.taken.values()):
            if seat.kernel.busy:
                seat.seen = seat.used = now
            elif seat.socket:
                seat.seen = now
            if seat.kernel.life.done():
                self.end(seat, "died")
            elif now - seat.used > self._options.idle_seconds:
                self.end(seat, "idle")
            elif now - seat.seen > (_LEFT_SECONDS if seat.left else lost_seconds):
                self.end(seat, "lost")

    def _new_seat(self, *, warm: bool) -> Seat:
        seat = Seat(self._options, self._scratch, warm=warm)
        self._living.add(seat.kernel.life)
        seat.kernel.life.add_done_callback(self._living.discard)
        return seat
