"""Where on this computer data were read from. Analysis files hold no such path."""

from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from nmrwidgets.io.entry import Data

_ORIGINS: WeakKeyDictionary[Data, tuple[Path, dict[str, Any]]] = WeakKeyDictionary()


def remember(data: Data, path: Path, source: str = "processed", choice: Any = None) -> None:
    """Note the arguments with which ``read`` or ``read_series`` should give ``data`` again."""
    options = {"source": source} if source != "processed" else {}
    _ORIGINS[data] = path, options | ({} if choice is None else {"choice": choice})


def origin_of(data: Data) -> tuple[Path, dict[str, Any]] | None:
    """Return that path and those options, if any were noted."""
    return _ORIGINS.get(data)
