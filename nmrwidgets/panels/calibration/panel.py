"""The panel of calibration by IRCB."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from nmrwidgets.analyses.analysis import Analysis
from nmrwidgets.analyses.calibration import job
from nmrwidgets.analyses.calibration.adapter import METHOD, with_any_test
from nmrwidgets.analyses.calibration.job import CALIBRATION, NEW, TEST
from nmrwidgets.core.errors import InputError
from nmrwidgets.examples.calibration_set import calibration_set
from nmrwidgets.examples.marking import is_simulated, without_example
from nmrwidgets.fitting.progress import silent
from nmrwidgets.io.tables.matrix import read_matrix
from nmrwidgets.io.tables.values import ValueTable, read_values, values_in
from nmrwidgets.methods.calibration.pairing import groups_in_order
from nmrwidgets.methods.calibration.result import Calibration
from nmrwidgets.panels.base import Panel
from nmrwidgets.panels.calibration import roles
from nmrwidgets.panels.calibration.controls import Controls
from nmrwidgets.panels.calibration.stage import Stage
from nmrwidgets.records.history import Inputs, Row
from nmrwidgets.records.tables import csv_bytes
from nmrwidgets.widgets.download import DownloadButton
from nmrwidgets.widgets.fields import format_ranges

_EXAMPLE = {CALIBRATION: {"samples": 16, "seed": 0}, TEST: {"samples": 8, "seed": 1}}
_SIMULATED = "simulated values (mg/mL)"


class CalibrationPanel(Panel):
    """Calibration by IRCB in a notebook or on a served page.

    Args:
        spectra: The calibration spectra.
        values: Their reference values, with a column for each analyte.
        test: The spectra and the values of a test set.
        **options: The first settings, as keyword arguments of ``calibrate``.
    """

    _method = METHOD
    _roles = job.ROLES
    _run_label = "Calibrate"
    _takes_series = True

    def __init__(
        self,
        spectra: Any = None,
        values: Any = None,
        *,
        test: tuple[Any, Any] | None = None,
        **options: Any,
    ) -> None:
        super().__init__()
        inputs: Inputs = ()
        if spectra is not None and "groups" in options:
            options["groups"] = groups_in_order(options["groups"], spectra)
        settings = job.checked(options)
        for role, pair in {CALIBRATION: (spectra, values), TEST: test or (None, None)}.items():
            more, table = job.given(pair[0], pair[1], role)
            inputs, settings = inputs + more, job.with_table(settings, role, table)
        self._revived: tuple[object, Calibration] | None = None
        self._overridden: set[str] = set()
        self._controls = Controls(
            self._adjust, self._override, self._load_values, self._load_matrix
        )
        self._forms.append(self._controls.form)
        self._stage = Stage(self._frame, self._leave_out, self._drag_ranges)
        files = {
            "Errors": lambda: self.result.to_frame(),
            "Residuals": lambda: self.result.residuals(),
            "Predictions": self._stage.predictions,
        }
        self._lay_out(
            inputs,
            settings,
            modes=self._controls.modes,
            settings=self._controls.settings,
            plot=self._stage.box,
            pages=self._stage.pages,
            result_downloads=[
                DownloadButton(
                    lambda table=table: csv_bytes(table()),  # type: ignore[misc]
                    self._file_name(f"-{name.lower()}.csv"),
                    description=f"{name} CSV",
                )
                for name, table in files.items()
            ],
        )
        self.add_class("nmrw-calibration")

    def _example(self) -> Inputs:
        inputs = [
            (replace(calibration_set(**how)[0], name=f"simulated {role}"), role)
            for role, how in _EXAMPLE.items()
        ]
        new = calibration_set(samples=4, replicates=1, seed=2)[0]
        return (*inputs, (replace(new, name="simulated unknowns"), NEW))

    def load_example(self) -> None:
        """Replace the inputs with a simulated example."""
        with self._acting():
            settings = job.checked({})
            for role, how in _EXAMPLE.items():
                table = ValueTable.of(calibration_set(**how)[1], _SIMULATED)
                settings = job.with_table(settings, role, table)
            self._add(self._next("Load the example", inputs=self._example(), settings=settings))

    def _defaults(self, inputs: Inputs) -> Mapping[str, Any]:
        return job.checked({"values": self._row.settings["values"]})

    def _assign_roles(self, proposed: Inputs) -> Inputs:
        has_model = self._row.result is not None
        if job.having(proposed, "") and any(role and is_simulated(d) for d, role in proposed):
            # A model of simulated spectra must never predict a real sample by accident.
            proposed = without_example(proposed)
            has_model = False
        return roles.assign(proposed, has_model=has_model)

    def _carry_over(self, inputs: Inputs) -> Mapping[str, Any]:
        settings, before = dict(self._row.settings), self._row.inputs
        if job.having(inputs, CALIBRATION) != job.having(before, CALIBRATION):
            settings["exclude"] = []  # the numbers would name other spectra
            if not isinstance(settings["groups"], str):
                settings["groups"] = "identical"
        for role in _EXAMPLE:
            table, spectra = job.table_of(settings, role), job.having(inputs, role)
            if table is None or spectra == job.having(before, role):
                continue
            if table.file == _SIMULATED and not any(map(is_simulated, spectra)):
                settings = job.with_table(settings | {"ranges": []}, role, None)
            elif _left_behind(table, before, inputs, role):
                settings = job.with_table(settings, role, None)
            elif table.sha256 and role not in self._overridden:
                count = job.count_in(inputs, role)
                if len(table) != count and len(other := table.detected(count)) == count:
                    settings = job.with_table(settings, role, other)
        return settings

    def _intercept(self, path: Path) -> bool:
        if super()._intercept(path):
            return True
        if (table := values_in(path)) is not None:
            try:
                self._take_values(table, None)
            except InputError as error:
                self._frame.tell(str(error))
        return table is not None

    def _take_over(self, measured: Analysis) -> None:
        with self._acting():
            super()._take_over(measured)
            self._stage.view.value = "Predict"

    def _load_values(self, path: Path, role: str) -> None:
        self._take_values(read_values(path), role)

    def _take_values(self, table: ValueTable, role: str | None) -> None:
        inputs, settings = self._row.inputs, self._row.settings
        if any(map(is_simulated, dict(inputs))):
            inputs, settings = (), job.checked({})
        role = role or roles.of_values(table, inputs, settings)
        with self._acting():
            self._overridden.discard(role)
            settings = job.with_table(settings, role, table.detected(job.count_in(inputs, role)))
            action = f"Load {table.file} as the {role} values"
            self._add(self._next(action, inputs=inputs, settings=settings))

    def _load_matrix(self, path: Path, **layout: bool) -> None:
        series = read_matrix(path, **layout)
        kept = [(data, role) for data, role in self._row.inputs if data.name != series.name]
        self._propose_inputs((*kept, (series, "")))

    def _override(self, action: str, role: str, table: ValueTable | None) -> None:
        self._overridden.add(role)
        self._adjust(action, job.with_table(self._row.settings, role, table))

    def _leave_out(self, numbers: Sequence[int]) -> None:
        if numbers:
            settings = self._row.settings
            changed = job.checked({**settings, "exclude": [*settings["exclude"], *numbers]})
            self._adjust(f"Leave out spectrum {', '.join(map(str, numbers))}", changed)
            self.run(wait=False)

    def _drag_ranges(self, ranges: Sequence[Sequence[float]]) -> None:
        rounded = [[float(f"{end:.6g}") for end in pair] for pair in ranges]
        self._controls.ranges.value = format_ranges(rounded)

    def _adjust(self, action: str, settings: Mapping[str, Any], drag: object = None) -> None:
        with self._acting():
            self._add(self._next(action, settings=settings))

    def _add(self, row: Row, **shown: Any) -> None:
        """Keep the model when only the spectra to test or to predict have changed."""
        last = self._history.rows[-1] if self._history.rows else None
        if not shown and last and last.result and self.result and job.same_model(last, row):
            row, result = METHOD.completed(row, silent, (last, self.result))
            shown = {"result": result}
            if job.having(row.inputs, NEW) != job.having(last.inputs, NEW):
                self._stage.view.value = "Predict"
        if row.result and shown.get("result"):
            self._revived = row.result["models"], shown["result"]
        super()._add(row, **shown)

    def _revive(self, row: Row, record: Mapping[str, Any]) -> Calibration:
        if self._revived is None or self._revived[0] is not record["models"]:
            self._revived = record["models"], job.revive(row, record)
        return with_any_test(row, self._revived[1])

    def _show(self, row: Row, result: Calibration | None, adjusting: bool) -> None:
        counts = {role: job.count_in(row.inputs, role) for role in job.ROLES}
        summary = ""
        try:
            summary = self._stage.show(row, result)
        finally:
            self._controls.show(row.settings, counts, summary)


def _left_behind(table: ValueTable, before: Inputs, after: Inputs, role: str) -> bool:
    """Whether a table's spectra were removed, so that it would be paired with the next ones."""
    names = {data.name for data, _ in after}
    gone = job.count_in(tuple(item for item in before if item[0].name not in names), role)
    return gone > 0 and (gone == len(table) or (gone == 1 and not job.having(after, role)))
