"""What a method has to supply, so that panels, replay, scripts, reports and batches work."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar

from nmrwidgets.core.display import Statement as Statement
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.fitting.progress import Progress
from nmrwidgets.records.charts import Chart
from nmrwidgets.records.history import Row

if TYPE_CHECKING:
    from nmrwidgets.analyses.script import Script

Data = Spectrum | SpectrumSeries
Record = Mapping[str, Any]

_HOMES = {
    "templates": "templates",
    "references": "references.adapter",
    "lineshape": "lineshape",
    "calibration": "calibration.adapter",
    "species": "species",
}
NAMES = tuple(_HOMES)


def method_named(name: str) -> Method:
    """Return a method by the name that analysis files store."""
    if not isinstance(name, str) or name not in _HOMES:
        raise InputError(f"There is no method {name!r}. This release has {', '.join(NAMES)}.")
    method: Method = import_module(f"{__package__}.{_HOMES[name]}").METHOD
    return method


@dataclass(frozen=True)
class Quantity:
    """One number of a result. What is not known is NaN.

    Attributes:
        quantity: What it is, such as "fraction" or "area".
        component: The template, peak, analyte or species that it belongs to, if any.
        lower_95: With ``upper_95``, its 95 % interval.
    """

    sample: str
    quantity: str
    component: str
    value: float
    standard_error: float = math.nan
    lower_95: float = math.nan
    upper_95: float = math.nan
    unit: str = ""


@dataclass(frozen=True)
class Table:
    """Rounded figures under a title."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Difference:
    """Something that replay finds otherwise than it was stored."""

    what: str
    stored: object
    replayed: object
    tolerance: float | None = None


class Method:
    """Goes from a row of the history to a result, and from the result to what people read.

    Where a hook takes both, ``row.result`` is the record of ``result``.

    Attributes:
        sample_role: The role of the data that change from one measurement to the next.
        takes_series: Whether a sample is a whole series, and not one spectrum.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    citation: ClassVar[str]
    sample_role: ClassVar[str]
    takes_series: ClassVar[bool] = False

    def compute(self, row: Row, progress: Progress) -> Any:
        """Call the method's function."""
        raise NotImplementedError

    def record(self, row: Row, result: Any) -> tuple[Record, str]:
        """Return what JSON stores of a result, and the result in a line."""
        raise NotImplementedError

    def revive(self, row: Row, record: Record) -> Any:
        """Rebuild a result from its record, without computing it again."""
        raise NotImplementedError

    def columns(self, record: Record) -> Mapping[str, Any]:
        """Spread a record over columns of the history."""
        raise NotImplementedError

    def completed(
        self, row: Row, progress: Progress, earlier: tuple[Row, Any] | None = None
    ) -> tuple[Row, Any]:
        """Return the row with its record, and the result. An ``earlier`` pair may save work."""
        same = earlier and (earlier[0].inputs, earlier[0].settings) == (row.inputs, row.settings)
        result = earlier[1] if earlier and same else self.compute(row, progress)
        record, summary = self.record(row, result)
        return replace(row, result=record, summary=summary), result

    def inputs(self, row: Row) -> dict[str, Any]:
        """Return a list of data for each role, and any tables that go with them."""
        roles = dict.fromkeys(role for _, role in row.inputs)
        return {role: [data for data, its in row.inputs if its == role] for role in roles}

    def settings(self, row: Row) -> dict[str, Any]:
        """Return the settings without any bulky data, as people are shown them."""
        return dict(row.settings)

    def warnings(self, row: Row, result: Any) -> Sequence[str]:
        """Return every reason to doubt the result."""
        return tuple(result.warnings)

    def quantities(self, row: Row, result: Any) -> list[Quantity]:
        """Return the numbers that answer the method's question. A batch has a line for each."""
        raise NotImplementedError

    def details(self, row: Row, result: Any) -> list[Quantity]:
        """Return the other numbers that replay compares."""
        raise NotImplementedError

    def recheck(self, row: Row, result: Any) -> list[Difference] | None:
        """Repeat any side calculation that the row reports. Return None if it reports none.

        ``result`` is the row's, computed afresh, or None if it has none.
        """
        return None

    def statements(self, row: Row, result: Any) -> list[Statement]:
        """Return the answer for each sample."""
        raise NotImplementedError

    def tables(self, row: Row, result: Any) -> list[Table]:
        """Return the tables of a report."""
        raise NotImplementedError

    def charts(self, row: Row, result: Any) -> list[Chart]:
        """Return the plots of a report, the most telling first."""
        raise NotImplementedError

    def write_script(self, row: Row, result: Any, script: Script) -> None:
        """Write the lines that leave this result in the variable ``result``."""
        raise NotImplementedError

    def routine(self, row: Row, result: Any) -> tuple[Row, list[str]]:
        """Return the row that further samples start from, and what its user should know.

        ``result`` may be None. Raises ``InputError`` if the row cannot measure anything.
        """
        raise NotImplementedError

    def with_sample(self, row: Row, sample: Data) -> Row:
        """Return a routine's row with ``sample`` in place of its own samples."""
        raise NotImplementedError

    def refusal(self, row: Row, result: Any) -> str:
        """Say why a result holds nothing about the row's sample, if that is so."""
        return ""


def known(value: float | None) -> float:
    """Return NaN for None."""
    return math.nan if value is None else float(value)
