"""What the tabs of the checks have in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, Protocol

import ipywidgets
import pandas as pd

from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.references.report import in_a_line
from nmrwidgets.methods.references.result import ReferenceFit
from nmrwidgets.panels.form import Form, Options
from nmrwidgets.records.history import Row
from nmrwidgets.records.tables import csv_bytes
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.answer import error_html
from nmrwidgets.widgets.download import DownloadButton


class Host(Protocol):
    """What a check may ask of its panel."""

    def _set_checks(self, action: str, checks: Options, drag: object = None) -> None: ...
    def _set_t1(self, place: int, t1: float, error: float) -> None: ...
    def _note(self, action: str, summary: str) -> None: ...
    def _load_study(self) -> None: ...
    def _show_tab(self) -> None: ...


@dataclass(frozen=True)
class Scene:
    """The present row, its fits if there are any, and the place of the mixture on show."""

    row: Row
    fits: Sequence[ReferenceFit]
    shown: int


class NotReady(InputError):
    """Something has yet to be loaded or entered. That is a hint, not an error."""


class CheckPage:
    """Controls and a report on the left, and a plot on the right.

    A subclass makes ``box`` with ``lay_out`` and supplies ``work``.
    """

    title: str
    drawer_page: str | None = None
    box: Any

    def __init__(self, host: Host) -> None:
        self.host, self.form = host, Form(host._set_checks, dict)
        self._text = ipywidgets.HTML(_dom_classes=["nmrw-table", "nmrw-check-report"])
        self._results: Sequence[Any] = ()
        self._frame: Callable[[], pd.DataFrame] = pd.DataFrame
        self._example = assets.button("Load an example of the checks", host._load_study)
        self._actions = assets.row(
            assets.button("Record in history", self._record, "Add these figures to the history"),
            DownloadButton(
                lambda: csv_bytes(self._frame()), f"{self.title}.csv", description="Check CSV"
            ),
        )

    def lay_out(
        self, controls: Sequence[Any], plots: Sequence[Any], after: Sequence[Any] = ()
    ) -> None:
        """Make the page. ``after`` is shown only with a result."""
        self._plots = assets.column(*plots, css_class="nmrw-fill")
        self._after = assets.column(*after, self._actions)
        side = assets.column(
            *controls, self.form.message(), self._text, self._after, self._example,
            css_class="nmrw-settings",
        )  # fmt: skip
        self.box = assets.row(side, self._plots, css_class="nmrw-fill").add_class("nmrw-check")

    def show(self, scene: Scene) -> None:
        """Work the check out for this state, and draw it."""
        self.form.drop_mistakes()
        self.form.show(scene.row.settings["checks"])
        self._results = ()
        try:
            self._results, self._frame = self.work(scene)
            self._text.value = self.markup(self._results)
        except NotReady as hint:
            self._text.value = f"<p>{escape(str(hint))}</p>"
        except InputError as error:
            self._text.value = error_html(str(error))
        assets.set_visible(self._plots, self._results)
        assets.set_visible(self._after, self._results)
        assets.set_visible(self._example, not self._results and not any(
            data.files for data, _ in scene.row.inputs
        ))  # fmt: skip

    def markup(self, results: Sequence[Any]) -> str:
        """Return the report."""
        return "".join(result._repr_html_() for result in results)

    def work(self, scene: Scene) -> tuple[Sequence[Any], Callable[[], pd.DataFrame]]:
        """Draw the plots. Return the results, and a function that gives their table."""
        raise NotImplementedError

    def _record(self) -> None:
        self.host._note(f"Check: {self.title}", " ".join(map(in_a_line, self._results)))
