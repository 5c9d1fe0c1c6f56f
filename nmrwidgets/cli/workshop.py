"""Copy the workshop's notebooks into a folder. Files that are there already are kept."""

import argparse
from pathlib import Path

from nmrwidgets.core.errors import InputError

_PACKAGE = Path(__file__).resolve().parent.parent
_HOMES = (_PACKAGE / "_workshop", _PACKAGE.parent / "notebooks")  # in a wheel, in a checkout


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="it is made if need be")


def run(arguments: argparse.Namespace) -> int:
    folder, sources = arguments.folder, _sources()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        kept = [path.name for path in sources if not _create(folder / path.name, path.read_bytes())]
    except OSError as error:
        cause = "a file has that name" if folder.is_file() else error.strerror
        raise InputError(f"{folder}: the workshop cannot be copied there ({cause}).") from error
    print(f"Copied {len(sources) - len(kept)} of {len(sources)} files to {folder}.")
    if kept:
        print(
            f"Kept yours: {', '.join(kept)}. For a fresh copy of one, rename it and run this again."
        )
    print(f"Run jupyter lab in that folder, and open {sources[0].name}.")
    return 0


def _sources() -> list[Path]:
    for home in _HOMES:
        if (home / "exercises.toml").is_file():
            return sorted(p for p in home.iterdir() if p.suffix in (".ipynb", ".py", ".toml"))
    raise InputError("This installation has no workshop. Install nmrwidgets again.")


def _create(path: Path, content: bytes) -> bool:
    """Write a new file whole or not at all. Return False if the name is taken."""
    if path.is_dir():  # Windows would report this as a lack of permission
        return False
    try:
        file = path.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()  # the next run would take a cut file for the student's
        raise
    return True
