"""The settings column: shows a row's settings, and reports the user's changes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets

from nmrwidgets.analyses.calibration import job
from nmrwidgets.core.errors import InputError
from nmrwidgets.io.tables.values import ValueTable
from nmrwidgets.methods.calibration.settings import MODELS
from nmrwidgets.panels.calibration.views import note
from nmrwidgets.panels.form import Form, Options, text_field, tick_box
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.fields import format_number, format_ranges, parse_number, parse_ranges
from nmrwidgets.widgets.upload import Upload

_GROUPS = {"identical values": "identical", "same name": job.BY_NAME, "none": "none"}
_AS_GIVEN = "as given"


def _whole_numbers(text: str) -> list[int]:
    parts = text.replace(",", " ").replace(";", " ").split()
    if not all(part.isdecimal() and len(part) < 10 for part in parts):
        raise InputError(f"{text!r}: write whole numbers here.")
    return list(map(int, parts))


def _whole_number(text: str) -> int | str:
    return numbers[0] if len(numbers := _whole_numbers(text)) == 1 else text


class Controls:
    """The widgets, in ``modes`` and ``settings``.

    Args:
        changed: As for ``Form``.
        set_table: Called with the action, a role and its table, read anew or removed.
        load_values: Called with a file of reference values and its role.
        load_spectra: Called with a table of spectra and the options of ``read_matrix``.
    """

    def __init__(
        self,
        changed: Callable[[str, Options, object], None],
        set_table: Callable[[str, str, ValueTable | None], None],
        load_values: Callable[[Path, str], None],
        load_spectra: Callable[..., None],
    ) -> None:
        self.form, self._replicates = Form(changed, job.checked), note()
        self.tables = {
            role: TableCard(role, set_table, load_values) for role in (job.CALIBRATION, job.TEST)
        }
        bind = self.form.option
        models = [(label.removeprefix("IRCB, "), kind) for kind, label in MODELS.items()]
        self.model = bind(ipywidgets.Dropdown(options=models, description="Model"), "model")
        self._groups = ipywidgets.Dropdown(options=_GROUPS, description="Replicates")
        bind(self._groups, "groups", show=self._groups_shown)
        ranges = text_field("Ranges (axis units)", "all, or 900 to 1800")
        self.ranges = bind(ranges, "ranges", parse_ranges, format_ranges)
        left_out = text_field("Leave out (spectrum no.)", "none, or 4, 17")
        bind(left_out, "exclude", _whole_numbers, lambda numbers: ", ".join(map(str, numbers)))
        share = bind(
            text_field("Top baselines kept (%)"),
            "share",
            lambda text: (parse_number(text, "The share of baselines") or 0) / 100,
            lambda value: format_number(100 * value),
        )
        validation = [bind(text_field("Folds"), "folds", _whole_number, str)]
        validation += [self._comparison(kind) for kind in MODELS]
        paper = [
            share,
            bind(tick_box("Tune the forest and XGBoost"), "tune"),
            bind(tick_box("Give the paper's CV for them too"), "paper_cv"),
            bind(text_field("Seed"), "seed", _whole_number, str),
        ]
        layout = ipywidgets.Dropdown(options=["column", "row"], description="Each spectrum is a")
        axis, numbered = tick_box("The first is the axis"), tick_box("Each starts with its number")
        axis.value = True
        upload = Upload(
            lambda batch: load_spectra(
                batch.paths()[0],
                rows=layout.value == "row",
                axis=axis.value,
                numbered=numbered.value,
            ),
            label="Load spectra this way…",
        )
        longest = bind(text_field("Bin down to (points)"), "max_points", _whole_number, str)
        folds = {
            "Validation and comparison": validation,
            "The paper's models": paper,
            "Long spectra": [longest],
            "How the tables of values are read": [card.layout for card in self.tables.values()],
            "If a table of spectra is misread": [layout, axis, numbered, upload],
        }
        self.folds = ipywidgets.Accordion(
            [assets.column(*parts) for parts in folds.values()], titles=list(folds)
        )
        self.modes = [*(card.box for card in self.tables.values()), self.model]
        self.settings = [
            self._groups,
            self._replicates,
            ranges,
            left_out,
            self.form.message(),
            self.folds,
        ]

    def show(self, options: Options, counts: Mapping[str, int], summary: str) -> None:
        """Set every control, without reporting a change."""
        self.form.show(options)
        self._replicates.value = f"<p class='nmrw-note'>{escape(summary)}</p>" if summary else ""
        for role, card in self.tables.items():
            card.show(job.table_of(options, role), counts[role])

    def _groups_shown(self, kind: Any) -> str:
        given = {} if isinstance(kind, str) else {_AS_GIVEN: _AS_GIVEN}
        if len(self._groups.options) != len(_GROUPS | given):
            self._groups.options = _GROUPS | given
        return _AS_GIVEN if given else str(kind)

    def _comparison(self, kind: str) -> Any:
        def read(on: bool) -> list[str]:
            return [other for other in self.form.options["compare"] if other != kind] + [kind] * on

        tick = tick_box(f"Compare with {MODELS[kind]}" + " (slow)" * (kind in ("rf", "xgb")))
        return self.form.option(tick, "compare", read, lambda kinds: kind in kinds)


class TableCard:
    """The reference values of one role: ``box`` says how they are read, and ``layout`` sets it."""

    def __init__(
        self,
        role: str,
        set_table: Callable[[str, str, ValueTable | None], None],
        load: Callable[[Path, str], None],
    ) -> None:
        self._role, self._set_table = role, set_table
        self._table: ValueTable | None = None
        self._count, self._quiet = 0, False
        self._text, self._title = note().add_class("nmrw-grow"), note()
        upload = Upload(
            lambda batch: load(batch.paths()[0], role), label=f"{role.capitalize()} values…"
        )
        remove = partial(set_table, f"Remove the {role} values", role, None)
        self._upload, self._remove = upload, assets.button("×", remove, f"Remove the {role} values")
        self.box = assets.row(self._text, upload, self._remove)
        self.turned = ipywidgets.Dropdown(
            options={"row": False, "column": True}, description="Each spectrum has a"
        )
        self.header = ipywidgets.BoundedIntText(min=0, max=50, description="Lines of headings")
        self._analytes = assets.column()
        self.turned.observe(lambda change: self._reread(turned=change.new), "value")
        self.header.observe(
            lambda change: self._reread(turned=self.turned.value, header=change.new), "value"
        )
        self.layout = assets.column(self._title, self.turned, self.header, self._analytes)

    def show(self, table: ValueTable | None, count: int) -> None:
        """Describe the table, or offer to load one."""
        same, self._table, self._count = table == self._table, table, count
        assets.set_visible(self.box, table is not None or count or self._role == job.CALIBRATION)
        for part in (self.layout, self._remove):
            assets.set_visible(part, table is not None)
        assets.set_visible(self._upload, table is None)
        if table is None:
            self._text.value = f"<p class='nmrw-note'>No {self._role} values yet.</p>"
            return
        self._title.value = f"<b>{escape(table.file)}</b>"
        self._text.value = (
            f"{self._title.value} ({self._role})<p class='nmrw-note'>{table.describe()}</p>"
        )
        self._quiet = True
        self.turned.value, self.header.value, self._quiet = table.turned, table.header, False
        if not same:
            self._list_analytes(table)

    def _list_analytes(self, table: ValueTable) -> None:
        ticks, columns = [], table.columns
        for column, name in list(table.names().items())[:40]:
            first = ", ".join(map(str, columns[column][table.header :][:3]))
            ticks.append(tick := tick_box(f"{name[:24]}: {first[:24]}…"))
            tick.value = column in table.use
            tick.observe(partial(self._choose, column), "value")
        old: Sequence[Any] = self._analytes.children
        self._analytes.children = ticks
        for tick in old:
            assets.close_tree(tick)

    def _choose(self, column: int, change: Any) -> None:
        if self._table is not None:
            use = sorted(set(self._table.use) - {column} | ({column} if change.new else set()))
            action = f"Choose the analytes in {self._table.file}"
            self._set_table(action, self._role, replace(self._table, use=use))

    def _reread(self, **layout: Any) -> None:
        if self._table is not None and not self._quiet:
            table = self._table.detected(self._count, **layout)
            self._set_table(f"Read {table.file} as {table.describe()}", self._role, table)
