"""Learn whose work this is, once a browser shows it."""

import os
import re
from collections.abc import Callable
from typing import Any

import anywidget

from nmrwidgets.records.drafts import Drafts
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.disk import is_served


class Visitor(anywidget.AnyWidget):
    """Invisible. It calls ``arrived`` once, with the drafts of the first who sees it.

    On a served page they belong to a random secret that the browser stores. In a notebook they
    belong to the working directory, in the account of whoever runs the kernel.
    """

    _esm = assets.script("visitor")

    def __init__(self, arrived: Callable[[Drafts], None]) -> None:
        super().__init__(layout={"display": "none"})
        self._arrived: Callable[[Drafts], None] | None = arrived
        self._folder = os.getcwd()
        self.on_msg(self._greet)

    def _greet(self, _: Any, request: dict[str, Any], buffers: Any) -> None:
        secret = str(request.get("secret"))
        if self._arrived and re.fullmatch("[0-9a-f]{48}", secret):
            arrived, self._arrived = self._arrived, None
            arrived(Drafts(f"browser {secret}" if is_served() else f"folder {self._folder}"))
