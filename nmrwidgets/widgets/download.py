"""A button that saves a file in the browser."""

from collections.abc import Callable
from pathlib import PurePath
from typing import Any

import anywidget
import traitlets

from nmrwidgets.core.text import file_stem
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.status import explain


class DownloadButton(anywidget.AnyWidget):
    """Makes its file when it is clicked and sends it over the kernel's own connection.

    It needs no file on the server, so it works alike in JupyterLab and Voilà.

    Args:
        content: The bytes or text, or a function that returns them.
        filename: The name to offer, or a function that returns it.
        description: The label.
    """

    _esm = assets.script("download")
    _css = assets.STYLE
    description = traitlets.Unicode().tag(sync=True)
    disabled = traitlets.Bool(False).tag(sync=True)

    def __init__(
        self,
        content: bytes | str | Callable[[], bytes | str],
        filename: str | Callable[[], str],
        *,
        description: str = "Download",
    ) -> None:
        super().__init__(description=description)
        self._content, self._filename = content, filename
        self.on_msg(self._answer)

    def _answer(self, _: Any, request: dict[str, Any], buffers: Any) -> None:
        reply = {"id": request.get("id")}
        try:
            content = self._content() if callable(self._content) else self._content
            name = PurePath(self._filename() if callable(self._filename) else self._filename)
        except Exception as error:
            self.send(reply | {"error": explain(error)})
            return
        safe = f"{file_stem(name.stem, 'download')}.{file_stem(name.suffix, 'txt')}"
        self.send(
            reply | {"name": safe}, [content.encode() if isinstance(content, str) else content]
        )
