"""What runs in a visitor's kernel.

It tells the server ``("view", model id)`` once the page is built, and ``("working", bool)``
whenever background work begins or ends. It stops when the server closes the pipe, or dies.
"""

import atexit
import logging
import os
import shutil
import sys
import tempfile
import threading
import time
import traceback
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any

import ipywidgets
from ipykernel.kernelapp import IPKernelApp
from tornado.ioloop import IOLoop
from traitlets.config import Config

from nmrwidgets.cli._serving.messages import REQUESTS
from nmrwidgets.cli._serving.options import STOP_SECONDS, Options
from nmrwidgets.widgets.disk import DATA_DIR_VARIABLE
from nmrwidgets.widgets.status import StatusLine

_LAST_ACTION_SECONDS = 0.5


class _QuietKernelApp(IPKernelApp):
    def log_connection_info(self) -> None:
        """Print no advice on connecting a console."""


def run(options: Options, folder: str, connection_file: str, server: Connection) -> None:
    """Be the kernel of one page, with all temporary files in ``folder``."""
    if sys.platform != "win32":
        os.setsid()  # Ctrl+C is for the server, which then stops its kernels in good order
    os.environ.update(dict.fromkeys(("TMPDIR", "TEMP", "TMP", "IPYTHONDIR"), folder))
    os.environ["VOILA_KERNEL_ID"] = os.path.basename(folder)
    os.environ[DATA_DIR_VARIABLE] = str(options.data_dir or "")
    tempfile.tempdir = folder
    app = _application(connection_file)
    loop = IOLoop.current()

    def build() -> None:
        try:
            page = import_module("nmrwidgets").Workbench(
                method=options.method, analysis=options.analysis, row=options.row
            )
            with suppress(OSError):  # the server may be stopping already
                server.send(("view", page.model_id))
        except Exception:
            traceback.print_exc()
            loop.stop()

    _report_work(server)
    loop.add_callback(build)
    threading.Thread(target=_stop_with, args=(server, loop), daemon=True).start()
    app.start()
    # Such threads save work for recovery. A forked process would then skip the exit handlers.
    for thread in threading.enumerate():
        if not thread.daemon and thread is not threading.current_thread():
            thread.join(STOP_SECONDS / 2)
    atexit._run_exitfuncs()
    shutil.rmtree(folder, ignore_errors=True)  # a server that was killed cannot


def _application(connection_file: str) -> Any:
    sys.modules["debugpy"] = None  # type: ignore[assignment]  # slow to import, and runs code
    logging.getLogger("Comm").setLevel(logging.ERROR)  # it warns of messages to closed widgets
    config = Config(HistoryManager={"enabled": False})
    app: Any = _QuietKernelApp.instance(
        config=config,
        connection_file=connection_file,
        log_level="ERROR",
        outstream_class=None,  # what is printed goes to the server's terminal
        parent_handle=0,
    )
    app.initialize([])
    ipywidgets.register_comm_target()
    # The server passes on nothing else. This is the second lock on the same door.
    del app.kernel.comm_manager.targets["jupyter.widget"]
    for handlers in (app.kernel.shell_handlers, app.kernel.control_handlers):
        for kind in handlers.keys() - REQUESTS:
            del handlers[kind]
    return app


def _report_work(server: Connection) -> None:
    """Tell of work in background threads, during which Jupyter calls a kernel idle."""
    working: set[int] = set()
    lock = threading.Lock()

    def note(change: Any) -> None:
        with lock, suppress(OSError):
            (working.add if change.new else working.discard)(id(change.owner))
            server.send(("working", bool(working)))

    def watch(widget: Any) -> None:
        if isinstance(widget, StatusLine):
            widget.observe(note, "busy")

    ipywidgets.Widget.on_widget_constructed(watch)


def _stop_with(server: Connection, loop: IOLoop) -> None:
    with suppress(EOFError, OSError):
        server.recv()
    time.sleep(_LAST_ACTION_SECONDS)
    loop.add_callback(loop.stop)
    time.sleep(STOP_SECONDS)
    os._exit(1)
