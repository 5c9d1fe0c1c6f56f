"""Listen until told to stop."""

import asyncio
import logging
import signal
import socket
from collections.abc import Callable
from pathlib import Path

from tornado.httpserver import HTTPServer

from nmrwidgets.cli._serving.options import Options
from nmrwidgets.cli._serving.routes import application
from nmrwidgets.cli._serving.seats import Seats


def serve(
    options: Options, sockets: list[socket.socket], scratch: Path, announce: Callable[[], None]
) -> None:
    """Serve on these sockets until interrupted or terminated, and leave no kernel behind."""
    logging.getLogger("tornado").setLevel(logging.ERROR)

    async def main() -> None:
        loop, stopping = asyncio.get_running_loop(), asyncio.Event()
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            number = getattr(signal, name, None)
            if number and signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
                signal.signal(number, lambda *_: loop.call_soon_threadsafe(stopping.set))
        routes = application(options)
        seats = routes.settings["seats"] = Seats(options, scratch)
        server = HTTPServer(routes, max_body_size=1 << 16)
        server.add_sockets(sockets)
        tending = asyncio.create_task(seats.tend(stopping))
        announce()
        await asyncio.wait(
            [tending, asyncio.create_task(stopping.wait())], return_when=asyncio.FIRST_COMPLETED
        )
        server.stop()
        await tending

    # ZeroMQ needs a selector, which is not the default on Windows.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(main())
