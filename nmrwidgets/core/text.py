"""Keep users' text as text in spreadsheets, file names and lines, and sort it as they would."""

import re
from collections.abc import Sequence


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def file_stem(text: str, default: str = "spectrum") -> str:
    """Turn any name into part of a file name that is harmless on every system."""
    stem = re.sub(r"[^\w.+-]+", "_", text)[:60].strip("._-")
    if re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", stem, re.IGNORECASE):
        return f"_{stem}"  # Windows reserves these names
    return stem or default


def printable(text: str) -> str:
    """Keep a name from breaking a line or steering a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def listed(names: Sequence[str], most: int = 3) -> str:
    """Name the first few."""
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def natural_order(name: str) -> list[tuple[int, str]]:
    """Return a key that sorts experiment 2 before experiment 10."""
    pieces = re.findall(r"([0-9]+)|([^0-9]+)", name.casefold())
    return [(len(digits.lstrip("0")), digits.lstrip("0") or text) for digits, text in pieces]
