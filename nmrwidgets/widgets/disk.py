"""Browse the disk of the machine that runs the kernel, within one folder."""

import itertools
import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from nmrwidgets.widgets import assets

DATA_DIR_VARIABLE = "NMRWIDGETS_DATA_DIR"
_VOILA_VARIABLES = ("VOILA_KERNEL_ID", "VOILA_REQUEST_URL", "VOILA_PREHEAT")
_MAX_LISTED = 5000


def is_served() -> bool:
    """Return whether this kernel is behind a page of ``nmrwidgets serve`` or of any Voilà."""
    return any(name in os.environ for name in _VOILA_VARIABLES)


def default_root() -> Path | None:
    """Return the data folder if one is set. Else: none on a served page, and here in a notebook."""
    if DATA_DIR_VARIABLE in os.environ:
        folder = os.environ[DATA_DIR_VARIABLE]
        return Path(folder) if folder else None
    return None if is_served() else Path.cwd()


class DiskBrowser(anywidget.AnyWidget):
    """Lists a folder under ``root`` and passes on what is chosen.

    The browser only ever sends the number of a listed entry, never a path. Whatever has a name
    that starts with a dot is left out, and so are links to it: that is where work is kept for
    recovery, and where uploads are.
    """

    _esm = assets.script("disk")
    _listing = traitlets.Dict().tag(sync=True)

    def __init__(self, root: Path, choose: Callable[[list[Path]], None]) -> None:
        super().__init__()
        self._root = self._folder = Path(os.path.realpath(root))
        self._choose = choose
        self._entries: list[Path] = []
        self._turn = 0
        self.on_msg(self._handle)

    def _inside(self, path: Path) -> bool:
        real = Path(os.path.realpath(path))
        below = real.parts[len(self._root.parts) :]
        return real.is_relative_to(self._root) and not any(name[0] == "." for name in below)

    def _list(self, folder: Path) -> None:
        self._folder = folder if self._inside(folder) else self._root
        found, note = [], ""
        try:
            with os.scandir(self._folder) as children:
                for child in itertools.islice(children, _MAX_LISTED):
                    with suppress(OSError):
                        if not child.name.startswith(".") and self._inside(Path(child.path)):
                            found.append((child.is_dir(), child.name))
                if next(children, None):
                    note = f"Only {_MAX_LISTED:,} entries are listed."
        except OSError as error:
            note = f"This folder cannot be opened ({error.strerror})."
        # Folders first, and experiment 2 before experiment 10.
        found.sort(key=lambda e: (not e[0], re.sub(r"\d+", lambda n: n[0].zfill(12), e[1].lower())))
        self._entries = [self._folder / name for _, name in found]
        self._turn += 1
        self._listing = {
            "turn": self._turn,
            "place": "/".join([self._root.name, *self._folder.relative_to(self._root).parts]),
            "top": self._folder == self._root,
            "entries": [
                {"folder": is_folder, "name": os.fsencode(name).decode(errors="replace")}
                for is_folder, name in found
            ],
            "note": note,
        }

    def _handle(self, _: Any, request: dict[str, Any], buffers: Any) -> None:
        step = request.get("step")
        if step == "list":
            self._list(self._folder)
        if request.get("turn") != self._turn:
            return  # a click on a listing that has been replaced
        chosen = [path for at, path in enumerate(self._entries) if at in request.get("entries", ())]
        if step == "up" and self._folder != self._root:
            self._list(self._folder.parent)
        elif step == "enter" and chosen:
            self._list(chosen[0])
        elif step == "load":
            paths = chosen or [self._folder]
            if all(map(self._inside, paths)):
                self._choose(paths)
            else:  # it has become a link since it was listed
                self._list(self._folder)
