"""Keep users' text as text in spreadsheets and file names, and sort it as they would."""

import re


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def file_stem(text: str, default: str = "spectrum") -> str:
    """Turn any name into part of a file name that is harmless on every system."""
    stem = re.sub(r"[^\w.+-]+", "_", text)[:60].strip("._-")
    if re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", stem, re.IGNORECASE):
        return f"_{stem}"  # Windows reserves these names
    return stem or default


def natural_order(name: str) -> list[tuple[int, str]]:
    """Return a key that sorts experiment 2 before experiment 10."""
    pieces = re.findall(r"([0-9]+)|([^0-9]+)", name.casefold())
    return [(len(digits.lstrip("0")), digits.lstrip("0") or text) for digits, text in pieces]
