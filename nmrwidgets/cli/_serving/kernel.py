"""One kernel, seen from the server: its process and the sockets to it."""

import asyncio
import json
import logging
import multiprocessing
import os
import secrets
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import zmq
import zmq.asyncio
from jupyter_client.connect import write_connection_file
from jupyter_client.session import Session

from nmrwidgets.cli._serving.messages import to_frame
from nmrwidgets.cli._serving.options import STOP_SECONDS, Options

_WARM = "nmrwidgets.cli._serving.warm"
_DELIMITER = b"<IDS|MSG>"
_SHOWN = {"status", "comm_open", "comm_msg", "comm_close"}

log = logging.getLogger("nmrwidgets.serve")


def _has_file_sockets() -> bool:
    """Whether sockets can be files in the temporary folder. Their paths have to be short."""
    return sys.platform != "win32" and len(os.fsencode(tempfile.gettempdir())) < 60


@cache
def _processes() -> Any:
    """Where it is safe, fork kernels from a process that has done the imports and nothing else."""
    # Each fit has a new thread. Given a heap for each, glibc would hold on to ever more memory.
    os.environ.setdefault("MALLOC_ARENA_MAX", "1")
    if sys.platform != "linux" or not _has_file_sockets():
        return multiprocessing.get_context("spawn")
    multiprocessing.set_forkserver_preload([_WARM])
    # It inherits this, and so leaves signals from the terminal to the server.
    before = {n: signal.signal(n, signal.SIG_IGN) for n in (signal.SIGINT, signal.SIGHUP)}
    try:
        import_module("multiprocessing.forkserver").ensure_running()
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    return multiprocessing.get_context("forkserver")


def _enter(warm: bool, *arguments: Any) -> None:
    if warm:
        import_module(_WARM)
    import_module("nmrwidgets.cli._serving.in_kernel").run(*arguments)


class Kernel:
    """Starts at once, and passes each frame for the page to ``deliver``.

    Args:
        folder: Is made for its temporary files, and goes with it.
        warm: Import all panels first, as nobody is waiting yet.

    Attributes:
        view: Resolves to the id of the widget to display, or to None if the kernel did not start.
        life: Done once the process has ended and its files are deleted.
    """

    def __init__(
        self, options: Options, folder: Path, deliver: Callable[[bytes], None], *, warm: bool
    ) -> None:
        self._folder, self._deliver = folder, deliver
        self._session = Session(key=secrets.token_hex(32).encode())
        self._sockets: dict[str, Any] = {}
        self._answering = self._working = self._heard = self._stopping = False
        self.view: asyncio.Future[str | None] = asyncio.Future()
        self.life = asyncio.create_task(self._live(options, warm))

    @property
    def busy(self) -> bool:
        """Whether it is starting, answering the page, or working in the background."""
        return not self.view.done() or self._answering or self._working

    def send(self, parts: list[bytes]) -> None:
        """Queue a message for the kernel."""
        if shell := self._sockets.get("shell"):
            shell.send_multipart([_DELIMITER, self._session.sign(parts[:4]), *parts])

    def stop(self) -> None:
        """Have it finish what it is saving, and end."""
        self._stopping = True

    async def _live(self, options: Options, warm: bool) -> None:
        pipe, far_end = multiprocessing.Pipe()
        process = None
        relays: list[asyncio.Task[None]] = []
        try:
            connection_file, relays = self._connect()
            arguments = (warm, options, str(self._folder), connection_file, far_end)
            starting = _processes().Process(target=_enter, args=arguments)
            with far_end:
                await asyncio.to_thread(starting.start)
            process = starting
            await self._follow(pipe, process)
        except Exception as error:
            log.error("A kernel could not be started: %r", error)
        finally:
            if not self.view.done():
                self.view.set_result(None)
            with suppress(OSError), pipe:
                pipe.send("stop")
            if process:
                await _bury(process)
            for relay in relays:
                relay.cancel()
            while self._sockets:
                self._sockets.popitem()[1].close(linger=0)
            await asyncio.to_thread(shutil.rmtree, self._folder, ignore_errors=True)

    def _connect(self) -> tuple[str, list["asyncio.Task[None]"]]:
        self._folder.mkdir(parents=True)
        # Other users of this computer can listen at a port, but not in a private folder.
        private = _has_file_sockets() and zmq.has("ipc")
        place = str(self._folder / "k") if private else "127.0.0.1"
        connection_file, ports = write_connection_file(
            str(self._folder / "kernel.json"),
            ip=place,
            transport="ipc" if private else "tcp",
            key=self._session.key,
        )
        for channel, kind in (("shell", zmq.DEALER), ("iopub", zmq.SUB)):
            socket = self._sockets[channel] = zmq.asyncio.Context.instance().socket(kind)
            socket.hwm = 0  # a dropped update would leave an old number on the page
            port = dict(ports)[f"{channel}_port"]
            socket.connect(f"ipc://{place}-{port}" if private else f"tcp://{place}:{port}")
        self._sockets["iopub"].subscribe(b"")
        return connection_file, [asyncio.create_task(self._relay(name)) for name in self._sockets]

    async def _follow(self, pipe: Any, process: Any) -> None:
        """Note what the kernel tells, until it dies or is to stop."""
        view = None
        with suppress(EOFError, OSError):
            while not self._stopping and process.is_alive():
                while pipe.poll():
                    topic, news = pipe.recv()
                    if topic == "view":
                        view = news
                    else:
                        self._working = news
                if view and not self._heard:  # until a subscription holds, messages are lost
                    self.send(self._session.serialize(self._session.msg("kernel_info_request"))[2:])
                elif view and not self.view.done():
                    self.view.set_result(view)
                await asyncio.sleep(0.2 if self.view.done() else 0.02)

    async def _relay(self, channel: str) -> None:
        while True:
            received = await self._sockets[channel].recv_multipart()
            parts = received[received.index(_DELIMITER) + 2 :]
            kind = json.loads(parts[0])["msg_type"]
            if kind == "status":
                self._heard = True
                self._answering = json.loads(parts[3])["execution_state"] == "busy"
            elif kind == "error":  # a traceback names the server's folders
                log.error("\n".join(json.loads(parts[3])["traceback"]))
            if self.view.done() and (channel == "shell" or kind in _SHOWN):
                self._deliver(to_frame(channel, parts))


async def _bury(process: Any) -> None:
    deadline = time.monotonic() + STOP_SECONDS
    while process.is_alive():
        if time.monotonic() > deadline:
            process.kill()
        await asyncio.sleep(0.05)
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGTERM)  # the workers of a batch
    process.close()
