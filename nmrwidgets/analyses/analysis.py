"""A saved or running analysis, for scripts to read."""

import copy
import os
from contextlib import suppress
from dataclasses import asdict, fields, replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from nmrwidgets.analyses.method import Quantity, Statement, method_named
from nmrwidgets.analyses.replay import Replay, replay
from nmrwidgets.analyses.script import NeedsAnalysisFile, Script
from nmrwidgets.core.atomic import write_atomically
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.text import file_stem
from nmrwidgets.examples.marking import SIMULATED, is_simulated
from nmrwidgets.fitting.progress import Progress, silent
from nmrwidgets.records import analysis_file
from nmrwidgets.records.history import History, Row
from nmrwidgets.records.tables import history_frame

_MIXED = "Simulated example spectra stand beside measured ones here, so this is no real result."


def open_analysis(path: str | os.PathLike[str], *, row: int | None = None) -> "Analysis":
    """Read an analysis file (``.nmrw``). Nothing in it is run, and nothing is computed again.

    Args:
        row: The row of the history to look at. By default the last.

    Raises:
        InputError: The file is cut, altered or from a newer release.
    """
    history = analysis_file.load(path)
    try:
        return Analysis(history, _row=row, _path=Path(os.path.abspath(path)))
    except InputError as error:
        raise InputError(f"{Path(path).name}: {error}") from None


class Analysis:
    """A whole history, seen from one of its rows. It never changes.

    ``open_analysis`` and a panel's ``analysis`` give one.
    """

    def __init__(
        self,
        _history: History,
        /,
        *,
        _row: int | None = None,
        _path: Path | None = None,
        _result: Any = None,
    ) -> None:
        self._history, self._path = _history.copy(), _path
        self._method = method_named(_history.method)
        self._number = len(_history.rows) if _row is None else _row
        self._row: Row = _history.row(self._number)
        self._known = _result

    @property
    def method(self) -> str:
        """One of "templates", "references", "lineshape", "calibration" and "species"."""
        return self._method.name

    @property
    def row(self) -> int:
        """The number, from 1, of the row that ``inputs``, ``settings`` and ``result`` are of."""
        return self._number

    def at(self, row: int) -> "Analysis":
        """Return the same analysis, seen from another row."""
        try:
            return Analysis(self._history, _row=row, _path=self._path)
        except InputError as error:
            raise InputError(f"{self._label}: {error}") from None

    @property
    def inputs(self) -> dict[str, Any]:
        """A list of spectra for each role. Each has its ``files`` and ``processing``."""
        return self._method.inputs(self._row)

    @property
    def settings(self) -> dict[str, Any]:
        """The settings, with any seed."""
        return copy.deepcopy(dict(self._row.settings))

    @property
    def software(self) -> dict[str, str]:
        """The versions of nmrwidgets, Python and the numerical libraries that made the row."""
        return dict(self._row.software)

    @cached_property
    def result(self) -> Any:
        """The result as it was stored, or None if the row has none."""
        if self._known is not None or self._row.result is None:
            return self._known
        try:
            return self._method.revive(self._row, self._row.result)
        except (InputError, KeyError, IndexError, TypeError, ValueError) as error:
            problem = f"the result in row {self.row} cannot be read ({error})"
            raise InputError(f"{self._label}: {problem}.") from error

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt the result."""
        if self.result is None:
            return ()
        return (*self._mixed(), *self._method.warnings(self._row, self.result))

    @property
    def history(self) -> pd.DataFrame:
        """Every action with its time, inputs, settings, result and review, by row number."""
        return history_frame(self._history, self._method.columns, self._method.settings)

    @property
    def reviews(self) -> pd.DataFrame:
        """Every change of a comment or an approval, with its row and time."""
        changes = [
            {"row": number, **asdict(review)}
            for number, row in enumerate(self._history.rows, 1)
            for review in row.reviews
        ]
        return pd.DataFrame(changes, columns=["row", "time", "comment", "approved"])

    def to_frame(self) -> pd.DataFrame:
        """Return the answer with a line for each number, in the same form for every method."""
        columns = [item.name for item in fields(Quantity)]
        return pd.DataFrame(map(asdict, self._quantities()), columns=columns)

    def replay(self, *, progress: Progress = silent) -> Replay:
        """Compute every result of the history again from the stored inputs, and compare."""
        return replay(self._history, progress)

    def to_python(self) -> str:
        """Return a script that leaves the result in the variable ``result``.

        It takes the inputs from their files where it can, and else from the analysis file.
        """
        return self._script(from_disk=True)[0]

    def to_html(self) -> str:
        """Return the report, a page that needs no other file."""
        from nmrwidgets.analyses.report import report

        return report(self)

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write the report to an HTML file."""
        write_atomically(path, self._report_bytes())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole analysis to an analysis file (``.nmrw``)."""
        analysis_file.save(self._history, path)

    def __repr__(self) -> str:
        return f"<Analysis: {self._heading}>"

    def _repr_html_(self) -> str:
        shown = getattr(self.result, "_repr_html_", str)()
        return f"<p><b>{escape(self._heading)}</b></p>{shown}"

    @property
    def _heading(self) -> str:
        row = self._row
        where = f"{self._method.title}, row {self.row} of {len(self._history.rows)}"
        return f"{where}, {'approved' if row.approved else row.action}"

    @property
    def _label(self) -> str:
        return self._path.name if self._path else "The analysis"

    @property
    def _stem(self) -> str:
        """What files are named after."""
        roles = (self._method.sample_role, *self.inputs)
        names = [data.name for role in roles for data, its in self._row.inputs if its == role]
        return file_stem(names[0] if names else "", "analysis")

    def _report_bytes(self) -> bytes:
        return self.to_html().encode("utf-8", "replace")

    def _quantities(self) -> list[Quantity]:
        return [] if self.result is None else self._method.quantities(self._row, self.result)

    def _statements(self) -> list[Statement]:
        first, *rest = self._method.statements(self._row, self.result)
        return [replace(first, warnings=[*self._mixed(), *first.warnings]), *rest]

    def _mixed(self) -> list[str]:
        data = [item for item, _ in self._row.inputs]
        real = any(d.files and not (d.acquisition.title or "").startswith(SIMULATED) for d in data)
        return [_MIXED] * (real and any(map(is_simulated, data)))

    def _script(self, *, from_disk: bool) -> tuple[str, str]:
        """Return the script, and the analysis file that it needs, if any."""
        if self.result is None:
            raise InputError(f"{self._label}: row {self.row} has no result.")
        with suppress(NeedsAnalysisFile):
            return self._written(Script(self.inputs, from_disk=from_disk)), ""
        name = str(self._path) if self._path and from_disk else self._stem + analysis_file.SUFFIX
        return self._written(Script(self.inputs, (name, self.row))), name

    def _written(self, script: Script) -> str:
        self._method.write_script(self._row, self.result, script)
        return script.text(self._row.summary)
