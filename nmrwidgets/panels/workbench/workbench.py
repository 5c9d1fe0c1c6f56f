"""The workbench: a home view, and panels that are built when they are first opened."""

from __future__ import annotations

import os
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ipywidgets

from nmrwidgets.core.errors import InputError
from nmrwidgets.examples.marking import is_simulated
from nmrwidgets.panels.workbench.catalogue import CATALOGUE
from nmrwidgets.panels.workbench.home import Home
from nmrwidgets.records import analysis_file
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.disk import is_served
from nmrwidgets.widgets.intake import Data
from nmrwidgets.widgets.status import explain

if TYPE_CHECKING:
    from nmrwidgets.analyses.analysis import Analysis
    from nmrwidgets.panels.base import Panel


class Workbench(ipywidgets.VBox):
    """All five methods, reached from the question that each answers.

    Args:
        method: Show only this one: "templates", "references", "lineshape", "calibration" or
            "species".
        analysis: An analysis or its file. The page then only measures samples with its settings.
        row: The row of that analysis. By default the last.
    """

    children: Any

    def __init__(
        self,
        *,
        method: str | None = None,
        analysis: str | os.PathLike[str] | Analysis | None = None,
        row: int | None = None,
    ) -> None:
        super().__init__(_dom_classes=["nmrw-workbench"])
        self._panels: dict[str, Panel] = {}
        self._home: Home | None = None
        self._offered = list(CATALOGUE)
        if analysis is not None:
            from nmrwidgets.analyses.routine import routine_of
            from nmrwidgets.panels.workbench.operator import OperatorPage

            routine = routine_of(analysis, row=row)
            if method not in (None, routine.method.name):
                raise InputError(f"The analysis is of {routine.method.name}, not of {method}.")
            self._offered = []
            self._turn(OperatorPage(routine))
        elif row is not None:
            raise InputError("A row needs the analysis that it is of.")
        elif method is not None:
            self._check(method)
            self._offered = [method]
            self.show(method)
        else:
            self._home = Home(self._choose, self._resume)
            self._turn(self._home)

    def show(self, method: str) -> Panel:
        """Turn to a method's panel, and return it."""
        self._check(method)
        if method not in self._panels:
            panel = getattr(import_module("nmrwidgets"), CATALOGUE[method].panel)()
            if self._home:
                panel._frame.toolbar.heading.children = self._navigation(method)
            self._panels[method] = panel
        panel = self._panels[method]
        panel._frame.picker.offer(self._loaded(without=panel))
        self._turn(panel)
        return self._panels[method]

    def _check(self, method: str) -> None:
        if method not in self._offered:
            offered = ", ".join(self._offered) or "only its fixed method"
            raise InputError(f"There is no method {method!r} here. This workbench has {offered}.")

    def _turn(self, view: Any) -> None:
        assets.show_only(view, self.children)
        if view not in self.children:
            self.children = [*self.children, view.add_class("nmrw-page") if is_served() else view]

    def _navigation(self, method: str) -> list[Any]:
        titles = [(entry.title, name) for name, entry in CATALOGUE.items()]
        menu = ipywidgets.Dropdown(options=titles, value=method, tooltip="Method")

        def chosen(change: Any) -> None:
            if change.new != method:
                try:
                    self.show(change.new)
                finally:
                    menu.value = method

        menu.observe(chosen, "value")
        return [assets.button("Home", self._go_home), menu.add_class("nmrw-methods")]

    def _go_home(self) -> None:
        assert self._home
        self._home.show(
            {
                method: "Open: " + ", ".join(data.name for data, _ in panel._row.inputs[:4])
                for method, panel in self._panels.items()
                if panel._row.inputs
            }
        )
        self._turn(self._home)

    def _choose(self, method: str, example: bool) -> None:
        assert self._home
        try:
            panel = self.show(method)
            if example:
                panel.load_example()
                panel.run(wait=False)
        except Exception as error:
            self._home.notice.tell(explain(error))
            self._turn(self._home)

    def _resume(self, path: Path) -> None:
        assert self._home
        try:
            history = analysis_file.load(path)
            if history.method not in CATALOGUE:
                raise InputError(f"{path.name}: this release has no method {history.method!r}.")
        except InputError as error:
            self._home.notice.tell(str(error))
            return
        self._home.notice.dismiss()
        self.show(history.method)._store.propose(history, path.name)

    def _loaded(self, *, without: Panel) -> list[Data]:
        """Return the measured data that other panels have had, each in its latest form."""
        latest: dict[object, Data] = {}
        for panel in self._panels.values():
            for row in () if panel is without else reversed(panel._history.rows):
                for data, _ in row.inputs:
                    latest.setdefault((panel, data.name, data.files), data)
        return [data for data in dict.fromkeys(latest.values()) if not is_simulated(data)]
