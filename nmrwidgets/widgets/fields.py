"""Text fields for numbers that may be left empty, and for ranges."""

import re
from collections.abc import Sequence

from nmrwidgets.core.arrays import finite_number
from nmrwidgets.core.errors import InputError
from nmrwidgets.io.tables.numerals import with_point

_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
_RANGE = re.compile(
    rf"({_NUMBER})(?:\s*(?:to|:|\.\.)\s*|\s+-\s+|,\s+|\s+|(?<=\d)-(?=\d))({_NUMBER})"
)


def parse_number(text: str, what: str) -> float | None:
    """Read a number with either decimal mark and either minus sign. Empty text is None."""
    plain = with_point(text).replace("−", "-")
    return finite_number(plain, what) if plain else None


def parse_ranges(text: str) -> list[list[float]]:
    """Read "-40 to -80; -100 to -120" as (high, low) pairs."""
    ranges = []
    plain = re.sub(r"(?<=\d)\s*–\s*(?=[-−\d])", " to ", text).replace("−", "-").replace("–", "-")
    for part in filter(None, map(str.strip, plain.replace("ppm", "").split(";"))):
        # In -40-80 the second hyphen could be a dash or a sign.
        if not (match := _RANGE.fullmatch(part)) or re.fullmatch(r"-[\d.,]+-[\d.,]+", part):
            raise InputError(
                f"{part!r} is not a range. Write it like this: -40 to -80; -100 to -120"
            )
        ranges.append(sorted((float(with_point(end)) for end in match.groups()), reverse=True))
    return ranges


def format_number(value: float | None) -> str:
    """Undo ``parse_number``."""
    return "" if value is None else f"{value:.10g}"


def format_ranges(ranges: Sequence[Sequence[float]]) -> str:
    """Undo ``parse_ranges``."""
    return "; ".join(" to ".join(map(format_number, pair)) for pair in ranges)
