"""What the tabs of the checks have in common."""

from collections.abc import Sequence
from html import escape
from typing import Any, Protocol

import ipywidgets
import pandas as pd

from nmrwidgets.analyses.references.checks import CHECKS, NotReady, Scene, summary_of
from nmrwidgets.core.errors import InputError
from nmrwidgets.panels.form import Form, Options
from nmrwidgets.records.tables import csv_bytes
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.answer import error_html
from nmrwidgets.widgets.download import DownloadButton


class Host(Protocol):
    """What a check may ask of its panel."""

    def _set_checks(self, action: str, checks: Options, drag: object = None) -> None: ...
    def _set_t1(self, place: int, t1: float, error: float) -> None: ...
    def _note(self, check: str, places: Sequence[int], summary: str) -> None: ...
    def _load_study(self) -> None: ...
    def _show_tab(self) -> None: ...


class CheckPage:
    """Controls and a report on the left, and a plot on the right.

    A subclass makes ``box`` with ``lay_out`` and supplies ``choose`` and ``draw``.
    """

    title: str
    drawer_page: str | None = None
    box: Any

    def __init__(self, host: Host) -> None:
        self.host, self.form = host, Form(host._set_checks, dict)
        self._text = ipywidgets.HTML(_dom_classes=["nmrw-table", "nmrw-check-report"])
        self._results: Sequence[Any] = ()
        self._places: Sequence[int] = ()
        self._example = assets.button("Load an example of the checks", host._load_study)
        self._actions = assets.row(
            assets.button("Record in history", self._record, "Add these figures to the history"),
            DownloadButton(self._csv, f"{self.title}.csv", description="Check CSV"),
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
            self._places = self.choose(scene)
            results = CHECKS[self.title](scene, *self._places)
            self._text.value = "".join(result._repr_html_() for result in results)
            self.draw(scene, results)
            self._results = results
        except NotReady as hint:
            self._text.value = f"<p>{escape(str(hint))}</p>"
        except InputError as error:
            self._text.value = error_html(str(error))
        assets.set_visible(self._plots, self._results)
        assets.set_visible(self._after, self._results)
        assets.set_visible(self._example, not self._results and not any(
            data.files for data, _ in scene.row.inputs
        ))  # fmt: skip

    def choose(self, scene: Scene) -> list[int]:
        """Fill the menus, and return the places that they have chosen."""
        raise NotImplementedError

    def draw(self, scene: Scene, results: Sequence[Any]) -> None:
        """Draw the plots."""
        raise NotImplementedError

    def _csv(self) -> bytes:
        return csv_bytes(pd.concat([result.to_frame() for result in self._results], axis=1))

    def _record(self) -> None:
        self.host._note(self.title, self._places, summary_of(self._results))
