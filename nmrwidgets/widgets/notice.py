"""A bar for an error or a question, which leaves the answer as it is."""

from collections.abc import Callable
from html import escape

import ipywidgets

from nmrwidgets.widgets import assets
from nmrwidgets.widgets.answer import error_html


class Notice(ipywidgets.HBox):
    """Hidden until it has something to say."""

    def __init__(self) -> None:
        self._text = ipywidgets.HTML()
        self._confirmed: Callable[[], None] | None = None
        self._yes = assets.button("", self._confirm)
        parts = [self._text, self._yes, assets.button("Dismiss", self.dismiss)]
        super().__init__(parts, _dom_classes=["nmrw-row", "nmrw-confirm"])
        self.dismiss()

    def tell(self, error: str) -> None:
        """Show an error."""
        self._show(error_html(error), None)

    def ask(self, question: str, label: str, confirmed: Callable[[], None]) -> None:
        """Ask before doing something that loses work."""
        self._yes.description = self._yes.tooltip = label
        self._show(f"<p class='nmrw-warning' role='alert'>{escape(question)}</p>", confirmed)

    def dismiss(self) -> None:
        """Hide the bar."""
        self._show("", None)

    def _show(self, html: str, confirmed: Callable[[], None] | None) -> None:
        self._text.value, self._confirmed = html, confirmed
        assets.set_visible(self._yes, confirmed)
        assets.set_visible(self, html)

    def _confirm(self) -> None:
        confirmed = self._confirmed
        self.dismiss()
        if confirmed:
            confirmed()
