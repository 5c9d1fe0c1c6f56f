"""A button that shows a script and copies it."""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from nmrwidgets.widgets import assets
from nmrwidgets.widgets.status import explain


class ScriptButton(anywidget.AnyWidget):
    """Opens a dialog with a script.

    Args:
        write: Returns the script's ``text`` and file ``name``, and the name of the analysis file
            that it ``needs``, which may be empty.
        needed: Returns the content of that file.
    """

    _esm = assets.script("script_button")
    disabled = traitlets.Bool(False).tag(sync=True)

    def __init__(self, write: Callable[[], dict[str, str]], needed: Callable[[], bytes]) -> None:
        super().__init__()
        self._write, self._needed = write, needed
        self.on_msg(self._answer)

    def _answer(self, _: Any, request: dict[str, Any], buffers: Any) -> None:
        reply = {"id": request.get("id")}
        try:
            if request.get("step") == "needed":
                self.send(reply, [self._needed()])
            else:
                self.send(reply | self._write())
        except Exception as error:
            self.send(reply | {"error": explain(error)})
