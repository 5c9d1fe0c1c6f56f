"""Serve the panels as a web page, to this computer only."""

import argparse
import json
import logging
import os
import shutil
import socket
import sys
import tempfile
import threading
import webbrowser
from pathlib import Path

from nmrwidgets.core.errors import InputError

_PAGE = "import nmrwidgets as nw\n\nnw.Workbench()"
_KERNEL = "nmrwidgets"
_KERNEL_FLAGS = ("--HistoryManager.enabled=False", "--IPKernelApp.log_level=ERROR")
_DEFAULT_PORT = 8866
# Voilà links an icon font from the internet, and offline a browser can wait long for it.
_POLICY = "frame-ancestors 'self'; style-src 'self' 'unsafe-inline' blob: data:"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        type=int,
        metavar="N",
        help=f"the port; by default {_DEFAULT_PORT} or the next free one, and 0 for any",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open the page")
    parser.add_argument(
        "--data-dir", type=Path, metavar="DIR", help="a folder that the page may browse and read"
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.data_dir is not None and not arguments.data_dir.is_dir():
        raise InputError(f"{arguments.data_dir}: there is no such folder.")
    port = _free_port(arguments.port)
    os.environ["NMRWIDGETS_DATA_DIR"] = (
        str(arguments.data_dir.resolve()) if arguments.data_dir else ""
    )
    with tempfile.TemporaryDirectory(prefix="nmrwidgets-", ignore_cleanup_errors=True) as scratch:
        _serve(_write_page(Path(scratch)), port, open_browser=not arguments.no_browser)
    return 0


def _free_port(wanted: int | None) -> int:
    for port in range(_DEFAULT_PORT, _DEFAULT_PORT + 50) if wanted is None else [wanted]:
        try:
            with socket.create_server(("127.0.0.1", port)) as probe:
                return int(probe.getsockname()[1])
        except (OSError, OverflowError):
            continue
    raise InputError(
        f"Port {wanted or _DEFAULT_PORT} is in use or not allowed. Give another with --port."
    )


def _write_page(scratch: Path) -> Path:
    """Write the notebook, its template, and a kernel that is this very Python."""
    kernel = {"display_name": _KERNEL, "language": "python"}
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    cell: dict[str, object] = {
        "cell_type": "code",
        "id": "page",
        "metadata": {},
        "execution_count": None,
        "outputs": [],
    }
    documents = {
        f"kernels/{_KERNEL}/kernel.json": {**kernel, "argv": [*command, *_KERNEL_FLAGS]},
        "voila/templates/nmrwidgets/conf.json": {"base_template": "lab"},
        "page/nmrwidgets.ipynb": {
            "cells": [{**cell, "source": _PAGE}],
            "metadata": {"kernelspec": {**kernel, "name": _KERNEL}},
            "nbformat": 4,
            "nbformat_minor": 5,
        },
    }
    for name, document in documents.items():
        (scratch / name).parent.mkdir(parents=True)
        (scratch / name).write_text(json.dumps(document), encoding="utf-8")
    shutil.copy(
        Path(__file__).with_name("page.html.j2"),
        scratch / "voila/templates/nmrwidgets/index.html.j2",
    )
    paths = [str(scratch), os.environ.get("JUPYTER_PATH", "")]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, paths))
    return scratch / "page" / "nmrwidgets.ipynb"


def _serve(notebook: Path, port: int, *, open_browser: bool) -> None:
    from tornado.ioloop import IOLoop
    from voila.app import Voila

    address = f"http://127.0.0.1:{port}/"

    def announce() -> None:
        print(f"nmrwidgets is at {address}\nPress Ctrl+C to stop.", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    server = Voila.instance()
    server.initialize(
        [
            str(notebook),
            "--no-browser",
            "--template=nmrwidgets",
            "--Voila.ip=127.0.0.1",
            f"--port={port}",
            "--Voila.port_retries=0",
            "--Voila.log_level=ERROR",
        ]
    )
    server.tornado_settings = {
        "allow_remote_access": False,  # refuse other host names that resolve to this computer
        # Voilà sets no XSRF cookie, so a closing page could not stop its kernel. That request,
        # the only one that changes anything, needs the kernel's secret id.
        "disable_check_xsrf": True,
        "headers": {"Content-Security-Policy": _POLICY},
    }
    logging.getLogger("tornado.general").setLevel(logging.ERROR)  # it warns of Jupyter's defaults
    IOLoop.current().add_callback(announce)  # runs once the server is listening
    server.start()
