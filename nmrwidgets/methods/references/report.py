"""How the results of this method and its checks are displayed."""

from collections.abc import Sequence
from html import escape

from nmrwidgets.core.display import (
    html_table,
    text_report,
    with_error,
)


class Report:
    """A title, a table, warnings and notes, as text and in a notebook."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt the result."""
        raise NotImplementedError

    def _title(self) -> str:
        raise NotImplementedError

    def _table(self) -> Sequence[Sequence[str]]:
        """Return the header, and then the rows."""
        raise NotImplementedError

    def _notes(self) -> Sequence[str]:
        return ()

    def __repr__(self) -> str:
        header, *rows = self._table()
        return text_report(self._title(), [(header, rows)], self._notes(), self.warnings)

    def _repr_html_(self) -> str:
        header, *rows = self._table()
        parts = [f"<p><b>{escape(self._title())}</b></p>", html_table(header, rows)]
        parts += [f"<p class='nmrw-warning'><b>Warning:</b> {escape(w)}</p>" for w in self.warnings]
        notes = escape(" ".join(self._notes()))
        return "".join([*parts, f"<p class='nmrw-note'>{notes}</p>"])


def in_a_line(report: Report) -> str:
    """Return the title, the table and the warnings as one line, for a history."""
    header, *rows = report._table()
    cells = "; ".join(
        ", ".join(f"{key} {cell}".strip() for key, cell in zip(header, row, strict=True) if cell)
        for row in rows
    )
    return " ".join([f"{report._title()}. {cells}.", *(f"Warning: {w}" for w in report.warnings)])


def percent(value: float, error: float) -> str:
    """Format a fraction and its error in percent, without the sign."""
    return with_error(100 * value, 100 * error, least=1, most=4)


def measured(value: float, error: float) -> str:
    """Format a quantity of any size with its error."""
    if 1e-2 <= abs(value) < 1e7 and error < 1e7:
        return with_error(value, error, most=5)
    return f"{value:.4g} ± {error:.2g}"
