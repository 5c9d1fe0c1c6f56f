"""Upload files and folders of any size, in chunks."""

import os
import re
import tempfile
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from nmrwidgets.core import limits
from nmrwidgets.core.errors import InputError
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.status import explain

_WINDOWS = os.name == "nt"
# There, writing a file of such a name writes to a serial port or the like.
_DEVICE = re.compile(r"^(con(in\$|out\$)?|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)


class Batch:
    """The files of one upload, in a scratch folder that goes when the batch is dropped.

    The browser sends them as one stream, in the order and with the sizes that it announced.
    """

    def __init__(self, files: list[dict[str, Any]]) -> None:
        limits.check_limit("The upload", len(files), limits.MAX_ENTRIES, "files")
        sizes = [max(0, int(file["size"])) for file in files]
        for file, size in zip(files, sizes, strict=True):
            limits.check_limit(str(file["path"]), size, limits.MAX_FILE_BYTES, "bytes")
        limits.check_limit("The upload", sum(sizes), limits.MAX_UNPACKED_BYTES, "bytes")
        # The dot hides it from pages whose data folder holds the temporary one.
        self._scratch = tempfile.TemporaryDirectory(
            prefix=".nmrwidgets-", ignore_cleanup_errors=True
        )
        self.root = Path(self._scratch.name)
        self.folder = self.root / "upload"
        self._waiting: deque[tuple[Path, int]] = deque()
        paths = [self.folder.joinpath(*_safe_parts(str(file["path"]))) for file in files]
        for path, size in zip(paths, sizes, strict=True):
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists():
                raise InputError(f"{path.name}: two files have this name. Add them one by one.")
            path.touch()
            if size:
                self._waiting.append((path, size))

    def write(self, chunk: memoryview) -> None:
        """Append the next part of the stream."""
        while len(chunk):
            if not self._waiting:
                raise InputError("The upload is longer than announced. Try again.")
            path, missing = self._waiting.popleft()
            with path.open("ab") as file:
                file.write(chunk[:missing])
            if len(chunk) < missing:
                self._waiting.appendleft((path, missing - len(chunk)))
            chunk = chunk[missing:]

    def paths(self) -> list[Path]:
        """Return the uploaded files and folders, once all of them are whole."""
        if self._waiting:
            raise InputError(f"{self._waiting[0][0].name}: the upload was cut short. Try again.")
        return sorted(self.folder.iterdir())


def _safe_parts(path: str) -> list[str]:
    parts = [part for part in re.split(r"[/\\]", path) if part]
    if not parts or any(not part.strip(". ") for part in parts):
        raise InputError(f"{path}: this is not a usable file name.")
    if _WINDOWS:
        parts = [_DEVICE.sub(r"_\g<0>", re.sub(r'[<>"|?*]', "_", part)) for part in parts]
    return [re.sub(r"[\x00-\x1f:]", "_", part) for part in parts]


class Upload(anywidget.AnyWidget):
    """A drop zone with file and folder dialogs or, given a ``label``, a plain button.

    Args:
        receive: Called with each complete ``Batch``. The files last as long as it is kept.
        label: The button's text.
        accept: The suffixes that the button's dialog offers.
    """

    _esm = assets.script("upload")
    label = traitlets.Unicode().tag(sync=True)
    accept = traitlets.Unicode().tag(sync=True)

    def __init__(
        self, receive: Callable[[Batch], None], *, label: str = "", accept: str = ""
    ) -> None:
        super().__init__(label=label, accept=accept)
        self._receive = receive
        self._batch: Batch | None = None
        self._upload = None
        self.on_msg(self._answer)

    def _answer(self, _: Any, request: dict[str, Any], buffers: list[Any]) -> None:
        reply = {"id": request.get("id")}
        try:
            self._handle(request, buffers)
        except OSError as error:
            reply["error"] = f"The upload could not be stored ({error.strerror})."
        except Exception as error:
            reply["error"] = explain(error)
        if "error" in reply and request.get("upload") == self._upload:
            self._batch = None
        self.send(reply)

    def _handle(self, request: dict[str, Any], buffers: list[Any]) -> None:
        if request["step"] == "begin":
            self._upload, self._batch = request["upload"], Batch(request["files"])
        elif self._batch is None or request["upload"] != self._upload:
            raise InputError("Another upload has taken the place of this one. Try again.")
        elif request["step"] == "chunk":
            self._batch.write(memoryview(buffers[0]).cast("B"))
        else:
            batch, self._batch = self._batch, None
            if request["step"] == "end":
                self._receive(batch)
