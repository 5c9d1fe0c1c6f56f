"""The first view: from a question to a panel."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets
import traitlets

from nmrwidgets.core.version import __version__
from nmrwidgets.panels.workbench.catalogue import CATALOGUE
from nmrwidgets.records.analysis_file import SUFFIX
from nmrwidgets.records.drafts import Drafts
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.keeper import ago
from nmrwidgets.widgets.notice import Notice
from nmrwidgets.widgets.upload import Upload
from nmrwidgets.widgets.visitor import Visitor

_HEADING = "<h1>What is in this mixture, and how much?</h1>"
_FOOT = (
    f"<p class='nmrw-note'>nmrwidgets {__version__}. The examples are simulated. Bruker, JCAMP-DX, "
    "Varian, JEOL, Magritek, CSV and Excel files open as they are, also in folders and zips.</p>"
)


class _Cards(anywidget.AnyWidget):
    _esm = assets.script("cards")
    cards: Any = traitlets.List().tag(sync=True)


class Home(ipywidgets.VBox):
    """A card for each method.

    Args:
        choose: Called with a method's name, and whether its example is wanted.
        resume: Called with an analysis file.
    """

    def __init__(self, choose: Callable[[str, bool], None], resume: Callable[[Path], None]) -> None:
        super().__init__()
        self._choose, self._cards, self.notice = choose, _Cards(), Notice()
        self._drafts: Drafts | None = None
        self._begun: dict[str, str] = {}
        self._cards.on_msg(self._chosen)
        opener = Upload(
            lambda batch: resume(batch.paths()[0]), label="Open analysis…", accept=SUFFIX
        )
        toolbar = assets.row(ipywidgets.HTML(_HEADING), opener, css_class="nmrw-toolbar")
        body = assets.column(self._cards, ipywidgets.HTML(_FOOT), css_class="nmrw-home")
        assets.styled(self, "nmrw-panel", [toolbar, self.notice, body, Visitor(self._greet)])
        self.show({})

    def show(self, begun: dict[str, str]) -> None:
        """Draw the cards. ``begun`` says what is going on in the panels that are in use."""
        self._begun, cards = begun, []
        for name, entry in CATALOGUE.items():
            waiting = self._drafts.waiting(name) if self._drafts else []
            kept = f"Unsaved work from {ago(waiting[0].time)} can be recovered." if waiting else ""
            cards.append(vars(entry) | {"name": name, "begun": begun.get(name, ""), "kept": kept})
        self._cards.cards = cards

    def _greet(self, drafts: Drafts) -> None:
        self._drafts = drafts
        self.show(self._begun)

    def _chosen(self, _: Any, request: dict[str, Any], buffers: Any) -> None:
        try:
            if (name := str(request.get("name"))) in CATALOGUE:
                self._choose(name, bool(request.get("example")))
        finally:
            self._cards.send({"id": request.get("id")})
