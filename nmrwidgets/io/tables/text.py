"""Decode a text file and find its separator."""

import codecs
import re
from collections.abc import Sequence
from pathlib import Path

from nmrwidgets.core import limits
from nmrwidgets.core.errors import InputError
from nmrwidgets.io.tables.numerals import is_number
from nmrwidgets.io.tables.sheet import SPACES, Sheet, is_comment, split, spread

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_ROOM_FOR_TITLES = 1000


def decode(content: bytes) -> str:
    """Decode UTF-8, -16 or -32, or else Windows-1252. Digits are alike in all code pages."""
    encoding = next((name for bom, name in _MARKED_ENCODINGS if content.startswith(bom)), None)
    for offset, name in enumerate(("utf-16-be", "utf-16-le")):
        alternate = content[offset:400:2]
        if encoding is None and alternate.count(0) > 0.7 * len(alternate):
            encoding = name
    text = content.decode(encoding or "utf-8", "replace")
    if encoding is None and "\ufffd" in text[:-1]:
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    return text.lstrip("\ufeff")


def read_text(path: Path) -> Sheet:
    """Read a delimited text file."""
    _check_size(path)
    return text_sheet(decode(path.read_bytes()), path.name)


def text_sheet(text: str, name: str, title: str = "") -> Sheet:
    """Split text into rows, and find what separates their cells."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    rows = text.removesuffix("\x1a").split("\n")  # DOS ends a file with Ctrl-Z
    unterminated = bool(rows[-1].strip())
    declared = re.fullmatch(r'"?sep=(.)"?[,;\s]*', rows[0], re.IGNORECASE)
    if declared:
        rows[0] = ""
    _join_wrapped_headings(rows)
    lines = [line for line, row in enumerate(rows, 1) if row.strip(' \t,;"|\xa0\x0c')]
    rows = rows[: len(lines)] if lines[-1:] == [len(lines)] else [rows[n - 1] for n in lines]
    return Sheet(
        name=name,
        title=title,
        rows=rows,
        lines=lines,
        separator=declared[1] if declared else _separator(rows),
        unterminated=unterminated,
    )


def _join_wrapped_headings(rows: list[str]) -> None:
    """Put a quoted heading that holds line breaks on one line."""
    for index in range(min(len(rows) - 1, 30)):
        if rows[index].count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*$', rows[index]):
            closing = [n for n, row in enumerate(rows[index : index + 4]) if row.count('"') % 2]
            if len(closing) > 1:
                end = index + closing[1] + 1
                rows[index:end] = [*[""] * closing[1], " ".join(rows[index:end])]


def _separator(rows: Sequence[str]) -> str:
    """Return the separator that makes the largest share of cells numbers."""
    later = rows[len(rows) // 3 :]
    sample = [later[index][:400] for index in spread(len(later), 24)]
    sample = [row for row in sample if not is_comment(row)]
    sample = [row for row in sample if re.search(r"\d", row)] or sample

    def share(separator: str) -> float:
        cells = [cell for row in sample for cell in split(row, separator)[:8] if cell]
        return sum(map(is_number, cells)) / max(1, len(cells))

    present = [mark for mark in "\t;|," if 2 * sum(mark in row for row in sample) >= len(sample)]
    shares = {separator: share(separator) for separator in [*present, SPACES]}
    if present and shares[SPACES] < 0.6:  # the spaces are within cells of text
        del shares[SPACES]
    # The order breaks near ties, so that one damaged cell cannot change the separator.
    return next(mark for mark, value in shares.items() if value >= 0.85 * max(shares.values()))


def _check_size(path: Path) -> None:
    """Count the lines and cells of a large file, without holding it in memory."""
    size = path.stat().st_size
    for marks, limit, what in (
        ((b"\n", b"\r"), limits.MAX_POINTS, "lines"),
        ((b",", b";", b"\t"), limits.MAX_SERIES_POINTS, "values"),
    ):
        if size <= limit:
            continue
        with path.open("rb") as file:
            mark = max(marks, key=file.read(2**20).count)
            file.seek(0)
            count = 0
            while block := file.read(2**20):
                count += block.count(mark)
                if count > limit + _ROOM_FOR_TITLES:
                    raise InputError(
                        f"{path.name}: it has more {what} than the limit of {limit:,}."
                    )
