"""Numbers as people and programs write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

from nmrwidgets.core.errors import InputError

_SIGNS = str.maketrans("−–‐’", "---'")
_REAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_PLAIN = re.compile(rf"[-+]?{_REAL}")
# R and Excel write 1+2i, MATLAB 1 + 2i, and NumPy (1+2j) or 1+-2j.
_COMPLEX = re.compile(rf"\(?(?:([-+]?{_REAL}) ?(?=[-+]))?\+? ?(-?) ?({_REAL})[ij]\)?")
_FORTRAN = re.compile(r"(?<=\.)([0-9]+)[dD](?=[-+][0-9])")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9][0-9]{0,2}([, '])[0-9]{3}(?:\1[0-9]{3})*(?:\.[0-9]*)?"),
    ",": re.compile(r"[-+]?[1-9][0-9]{0,2}([. '])[0-9]{3}(?:\1[0-9]{3})*(?:,[0-9]+)?"),
}
_MISSING = re.compile(
    r"[-+]?(nan|inf(inity)?|∞)|n/?a|n\.[ad]\.?|null|none|missing|<na>|\?+|#{3,}"
    r"|#[a-zäöüé/0]+[!?]|#n/[ad]|#nv|-?1[.,]#\w+|err:[0-9]+",
    re.IGNORECASE,
)
_TWO_WAYS = re.compile(r"[-+−]?[1-9][0-9]{0,2},[0-9]{3}")
_LONGEST = 400


def parse_number(cell: str, mark: str = ".") -> float | complex | None:
    """Return the finite number in ``cell``, given its decimal mark, or ``None``.

    Digits may be grouped in threes. An empty ``mark`` means a point, and no grouping.
    """
    if len(cell) > _LONGEST:
        return None
    if mark == "," or not _PLAIN.fullmatch(cell):
        if not cell.isascii():
            cell = unicodedata.normalize("NFKC", re.sub("[²³¹⁰-₟]", "^", cell)).translate(_SIGNS)
        if mark and (grouped := _GROUPED[mark].fullmatch(cell)):
            cell = cell.replace(grouped[1], "")
        if mark == ",":
            if "." in cell or cell.endswith(","):
                return None
            cell = cell.replace(",", ".")
        cell = _FORTRAN.sub(r"\1e", cell)
        if parts := _COMPLEX.fullmatch(cell):
            value = complex(float(parts[1] or 0), float(parts[2] + parts[3]))
            return value if math.isfinite(value.real + value.imag) else None
        if not _PLAIN.fullmatch(cell):
            return None
    number = float(cell)
    return number if math.isfinite(number) else None


def with_point(text: str) -> str:
    """Turn the decimal comma of a lone number into a point. 1,250 may be either, and is refused."""
    if _TWO_WAYS.fullmatch(text := text.strip()):
        raise InputError(
            f"{text!r} can be read in two ways. "
            f"Write {text.replace(',', '.')} or {text.replace(',', '')}."
        )
    return text.replace(",", ".")


def is_number(cell: str) -> bool:
    """Whether ``cell`` is a number with either decimal mark."""
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def is_missing(cell: str) -> bool:
    """Whether ``cell`` stands where a number failed: NaN, n/a, #DIV/0! and the like."""
    return bool(_MISSING.fullmatch(cell))


def decimal_mark(cells: Iterable[str]) -> tuple[str, str]:
    """Return the mark that a cell proves, or else nothing and a cell such as 1,234 if any."""
    doubtful = ""
    for cell in cells:
        if "." in cell or "," in cell:
            point, comma = parse_number(cell, "."), parse_number(cell, ",")
            if (point is None) != (comma is None):
                return ("," if point is None else "."), ""
            if point != comma and ("," in cell or not doubtful):
                doubtful = cell
    return "", doubtful
