"""Serve the panels as a web page."""

import argparse
import math
import os
import shutil
import socket
import tempfile
import threading
import webbrowser
from pathlib import Path

from nmrwidgets.cli._serving.options import (
    METHODS,
    TOKEN_VARIABLE,
    Options,
    address_of,
    choose_token,
    is_loopback,
)
from nmrwidgets.core.errors import InputError

_DEFAULT_PORT = 8866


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
    shown = parser.add_mutually_exclusive_group()
    shown.add_argument("--method", choices=METHODS, help="serve this panel alone")
    shown.add_argument(
        "--analysis",
        type=Path,
        metavar="FILE.nmrw",
        help="serve a fixed method, which measures samples with the settings of this analysis",
    )
    parser.add_argument(
        "--row", type=int, metavar="N", help="the row of that analysis; by default the last"
    )
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="listen here, not only to this computer; visitors then need a token, which is made "
        f"up unless {TOKEN_VARIABLE} gives one",
    )
    parser.add_argument(
        "--require-token", action="store_true", help="ask for a token on this computer too"
    )
    parser.add_argument(
        "--idle-minutes",
        type=float,
        default=120,
        metavar="N",
        help="end a page that is unused for so long; by default 120, and 0 for never",
    )
    parser.add_argument(
        "--max-pages",
        type=int,
        default=20,
        metavar="N",
        help="how many pages may be open at once; by default 20",
    )


def run(arguments: argparse.Namespace) -> int:
    from nmrwidgets.cli._serving.server import serve

    _check(arguments)
    host = arguments.host.strip("[]")
    token = choose_token(host, os.environ.pop(TOKEN_VARIABLE, ""), wanted=arguments.require_token)
    # The dot keeps visitors' uploads out of a data folder that holds the temporary one.
    with tempfile.TemporaryDirectory(prefix=".nmrwidgets-", ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        options = Options(
            token=token,
            data_dir=arguments.data_dir and arguments.data_dir.resolve(),
            method=arguments.method,
            analysis=arguments.analysis and _fixed(arguments.analysis, arguments.row, scratch),
            row=arguments.row,
            idle_seconds=60 * arguments.idle_minutes or math.inf,
            max_pages=arguments.max_pages,
        )
        sockets = _listen(host, arguments.port)
        address = address_of(host, sockets[0].getsockname()[1], token)

        def announce() -> None:
            lines = [f"nmrwidgets is at {address}", "Press Ctrl+C to stop."]
            if not is_loopback(host):
                lines.insert(1, "The connection is not encrypted. Use it on a network you trust.")
            print("\n".join(lines), flush=True)
            if not arguments.no_browser:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

        serve(options, sockets, scratch, announce)
    return 0


def _check(arguments: argparse.Namespace) -> None:
    if arguments.data_dir is not None and not arguments.data_dir.is_dir():
        raise InputError(f"{arguments.data_dir}: there is no such folder.")
    if arguments.row is not None and arguments.analysis is None:
        raise InputError("--row needs the --analysis that it is a row of.")
    if not arguments.idle_minutes >= 0:
        raise InputError("--idle-minutes must be 0 or more.")
    if arguments.max_pages < 1:
        raise InputError("--max-pages must be 1 or more.")


def _fixed(analysis: Path, row: int | None, scratch: Path) -> Path:
    """Return a checked copy of an analysis, so that the method cannot change while it is served."""
    from nmrwidgets.analyses.routine import routine_of

    if not analysis.is_file():
        raise InputError(f"{analysis}: there is no such file.")
    copy = scratch / "method" / analysis.name
    copy.parent.mkdir()
    try:
        shutil.copyfile(analysis, copy)
    except OSError as error:
        raise InputError(f"{analysis}: cannot be copied ({error.strerror}).") from None
    routine_of(copy, row=row)
    return copy


def _listen(host: str, wanted: int | None) -> list[socket.socket]:
    from tornado.netutil import bind_sockets

    cause = "ports go from 0 to 65535"
    for port in range(_DEFAULT_PORT, _DEFAULT_PORT + 50) if wanted is None else [wanted]:
        try:
            if 0 <= port <= 65535:
                return bind_sockets(port, host)
        except (socket.gaierror, UnicodeError):
            raise InputError(f"--host {host}: no such address is known.") from None
        except OSError as error:
            cause = error.strerror or "refused"
    raise InputError(
        f"Port {wanted or _DEFAULT_PORT} of {host} is in use or not allowed ({cause}). "
        "Give another with --port."
    )
