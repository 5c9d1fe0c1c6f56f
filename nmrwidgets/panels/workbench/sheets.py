"""What the operator's page shows of the method, of one sample, and of all."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

import pandas as pd

from nmrwidgets.analyses.analysis import Analysis
from nmrwidgets.analyses.routine import Routine
from nmrwidgets.core.display import Statement, html_table
from nmrwidgets.core.text import listed
from nmrwidgets.records.charts import data_address
from nmrwidgets.records.history import History, Row

_MOST_CHARTS = 3


@dataclass(frozen=True)
class Measured:
    """A sample's row. If it has no result, its summary is the error and ``answer`` is None."""

    name: str
    analysis: Analysis
    answer: Statement | None

    @classmethod
    def of(cls, row: Row, routine: Routine) -> "Measured":
        """Read a row that the routine made."""
        analysis = Analysis(History.of(routine.method.name, [row]))
        name = analysis.inputs[routine.method.sample_role][0].name or "unnamed"
        if row.result is None:
            return cls(name, analysis, None)
        statements = analysis._statements()
        warnings = dict.fromkeys(text for item in statements for text in item.warnings)
        first = statements[0]
        return cls(name, analysis, Statement(first.figures, first.caption, list(warnings)))

    @property
    def status(self) -> str:
        """As in a batch's table."""
        return "failed" if self.answer is None else "doubtful" if self.answer.warnings else "ok"


def overview(samples: Sequence[Measured]) -> str:
    """Return a table with a line for each sample."""
    lines = []
    for number, item in enumerate(samples, 1):
        figures = item.answer.figures.items() if item.answer else ()
        remarks = " ".join(item.answer.warnings) if item.answer else item.analysis._row.summary
        answer = "; ".join(f"{figure} {label}" for label, figure in figures)
        lines.append([number, item.name, item.status, answer, remarks])
    return html_table(["", "Sample", "Status", "Answer", "Remarks"], lines[::-1])


def table_of(samples: Sequence[Measured]) -> pd.DataFrame:
    """Return a line for each number, and one for each sample that failed."""
    lines = []
    for item in samples:
        row = item.analysis._row
        about = {
            "status": item.status,
            "warnings": " ".join(item.answer.warnings) if item.answer else "",
            "error": "" if item.answer else row.summary,
            "time": row.time,
            "action": row.action,
        }
        numbers = item.analysis.to_frame().to_dict("records") or [{}]
        lines += [{**each, "sample": item.name, **about} for each in numbers]
    return pd.DataFrame(lines, columns=[*samples[0].analysis.to_frame(), *about])


def about(routine: Routine) -> str:
    """Say which settings these are, and what they assume."""
    role = routine.method.sample_role
    fixed = [f"{data.name} ({its})" for data, its in routine.row.inputs if its != role]
    lines = [
        *([f"Settings: {routine.origin}."] if routine.origin else []),
        *([f"Spectra: {listed(fixed, 6)}."] if fixed else []),
        *routine.notes,
    ]
    unapproved = "" if routine.approved else "<p class='nmrw-warning'>It is not approved.</p>"
    notes = "".join(f"<p class='nmrw-note'>{escape(line)}</p>" for line in lines)
    return f"<b>The method</b>{unapproved}{notes}"


def details(analysis: Analysis) -> str:
    """Return a sample's plots and tables."""
    method, row, result = analysis._method, analysis._row, analysis.result
    pictures = [
        f"<img alt='{escape(chart.title)}' src='{data_address(chart)}'>"
        for chart in method.charts(row, result)[:_MOST_CHARTS]
    ]
    tables = [
        f"<p class='nmrw-note'>{escape(table.title)}</p>{html_table(table.header, table.rows)}"
        for table in method.tables(row, result)
    ]
    return "".join([*pictures[:1], *tables, *pictures[1:]])
