"""The answer in large type, with every doubt beside it."""

from collections.abc import Mapping, Sequence
from html import escape

import ipywidgets

from nmrwidgets.core.display import Statement


class Answer(ipywidgets.HTML):
    """The area above the plot. It shows one of: an answer, a hint or an error."""

    def __init__(self) -> None:
        super().__init__(_dom_classes=["nmrw-answer"])

    def show(self, figures: Mapping[str, str], caption: str, warnings: Sequence[str]) -> None:
        """Show labelled figures, a line about them, and the warnings."""
        shown = "".join(
            f"<div class='nmrw-figure'><b>{escape(figure)}</b> <span>{escape(label)}</span></div>"
            for label, figure in figures.items()
        )
        self.value = (
            f"<div role='status'><div class='nmrw-figures'>{shown}</div>"
            f"{_doubts(warnings)}<p class='nmrw-note'>{escape(caption)}</p></div>"
        )

    def state(self, statement: Statement) -> None:
        """Show the three parts of a statement."""
        self.show(statement.figures, statement.caption, statement.warnings)

    def hint(self, title: str, text: str, *, warnings: Sequence[str] = ()) -> None:
        """Say what to do next."""
        doubts = _doubts(warnings) if warnings else ""
        self.value = f"<h2>{escape(title)}</h2>{doubts}<p class='nmrw-note'>{escape(text)}</p>"

    def error(self, text: str) -> None:
        """Say why there is no answer."""
        self.value = error_html(text)


def _doubts(warnings: Sequence[str]) -> str:
    lines = "".join(f"<p class='nmrw-warning'><b>Warning:</b> {escape(w)}</p>" for w in warnings)
    return f"<div class='nmrw-doubts'>{lines}</div>"


def error_html(text: str) -> str:
    """Return the markup of an error message, or nothing for no text."""
    return f"<p class='nmrw-error' role='alert'>{escape(text)}</p>" if text else ""
