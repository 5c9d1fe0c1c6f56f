"""Numbers and tables as people read them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape

Table = tuple[Sequence[str], Sequence[Sequence[str]]]
"""A header and its rows."""


@dataclass(frozen=True)
class Statement:
    """An answer as it stands in large type: labelled figures, a line about them, and doubts."""

    figures: Mapping[str, str]
    caption: str
    warnings: Sequence[str]


def decimals_for(error: float, *, least: int = 0, most: int = 6) -> int:
    """Return the decimals that show an error to one digit, or two if it starts with a 1."""
    if not 0 < error < math.inf:
        return least
    return min(max(least, -math.floor(math.log10(error / 2))), most)


def with_error(value: float, error: float, *, least: int = 0, most: int = 6) -> str:
    """Format "2.84 ± 0.05". The error never rounds to nothing, and is left out if unknown."""
    if not math.isfinite(error):
        return f"{value:z.{max(least, min(2, most))}f}"
    digits = decimals_for(error, least=least, most=most)
    return f"{value:z.{digits}f} ± {max(error, 10.0**-digits):.{digits}f}"


def html_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """Return a table in which every cell is plain text."""

    def line(cells: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line(row, "td") for row in rows)
    return f"<table><thead>{line(header, 'th')}</thead><tbody>{body}</tbody></table>"


def text_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table with aligned columns, for a terminal."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def text_report(
    title: str, tables: Iterable[Table], notes: Iterable[str], warnings: Iterable[str]
) -> str:
    """Return a result as a terminal shows it."""
    shown = (text_table(*table) for table in tables)
    return "\n".join([title, *shown, *notes, *(f"Warning: {text}" for text in warnings)])


def html_report(
    title: str, tables: Iterable[Table], notes: Iterable[str], warnings: Iterable[str]
) -> str:
    """Return a result as a notebook shows it, with the warnings where no table hides them."""
    return "".join(
        [
            f"<p><b>{escape(title)}</b></p>",
            *(f"<p><b>Warning:</b> {escape(text)}</p>" for text in warnings),
            *(html_table(*table) for table in tables),
            *(f"<p><small>{escape(text)}</small></p>" for text in notes),
        ]
    )


def warning_count(warnings: Sequence[str]) -> str:
    """Return " (2 warnings)" to end a summary with, or nothing."""
    return f" ({len(warnings)} warning{'s' * (len(warnings) > 1)})" if warnings else ""
