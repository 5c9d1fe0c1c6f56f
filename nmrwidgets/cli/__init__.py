"""The ``nmrwidgets`` command.

Each public module here is a command. It has a one-line docstring, ``add_arguments(parser)`` and
``run(arguments) -> int``, and imports what is slow to load inside ``run``.
"""

import argparse
import glob
import io
import sys
from collections.abc import Sequence
from importlib import import_module
from pkgutil import iter_modules

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.version import __version__

_WINDOWS = sys.platform == "win32"


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gives a message and exit status 2."""
    parser = argparse.ArgumentParser(
        prog="nmrwidgets", description="What is in this mixture, and how much?", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in (found.name for found in iter_modules(__path__) if found.name[0] != "_"):
        module = import_module(f"{__name__}.{name}")
        # Abbreviated flags would stop working whenever a similar flag was added.
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if argv is None and _WINDOWS:
        argv = [path for word in sys.argv[1:] for path in _expanded(word)]
    arguments = parser.parse_args(argv)
    try:
        return int(arguments.run(arguments))
    except InputError as error:
        print(f"nmrwidgets: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def _expanded(word: str) -> list[str]:
    """Expand * and ?, which the shells of Windows leave to the program."""
    matches = glob.glob(word.replace("[", "[[]")) if "*" in word or "?" in word else []
    return sorted(matches) or [word]
