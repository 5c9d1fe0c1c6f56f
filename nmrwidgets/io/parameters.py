"""An instrument's parameters, looked up by name."""

import math
import re
from collections.abc import Mapping
from pathlib import Path

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import check_limit

MAX_PARAMETER_BYTES = 16 * 1024**2


class Parameters:
    """Values by name. Case, "$" and "_" do not count in names: "SW_h" is "$SWH".

    Args:
        file: What errors call the source.
        values: Each value as the file spells it; an array is its items separated by blanks.
    """

    def __init__(self, file: str, values: Mapping[str, str]) -> None:
        self.file = file
        self._values = {self._key(name): value for name, value in values.items()}

    def __contains__(self, name: str) -> bool:
        return self._key(name) in self._values

    @staticmethod
    def _key(name: str) -> str:
        return name.replace("$", "").replace("_", "").upper()

    def text(self, name: str) -> str | None:
        """Return a value without its brackets or quotes, unless it is blank."""
        return self._values.get(self._key(name), "").strip().strip('<>"').strip() or None

    def numbers(self, name: str) -> list[float | None]:
        """Return the items of an array, which may start with its range, as in "(0..63)"."""
        items = re.sub(r"^\(\d+\.\.\d+\)", "", self.text(name) or "").split()
        return [as_number(item) for item in items]

    def number(self, name: str, index: int = 0) -> float | None:
        """Return a number, or one item of an array."""
        items = self.numbers(name)
        return items[index] if index < len(items) else None

    def whole(self, name: str) -> int:
        """Return a count or a switch. One that is not stated is 0."""
        return round(self.number(name) or 0)

    def needed(self, name: str) -> float:
        """Return a number that the data cannot be read without."""
        number = self.number(name)
        if number is None:
            raise self.error(f"the parameter {name} is missing or is not a number.")
        return number

    def positive(self, name: str) -> float:
        """Return a size, width or frequency that the data cannot be read without."""
        number = self.needed(name)
        if number <= 0:
            raise self.error(f"the parameter {name} must be positive, not {number:g}.")
        return number

    def error(self, cause: str) -> InputError:
        """Return the error that refuses the file."""
        return InputError(f"{self.file}: {cause}")


def as_number(text: str) -> float | None:
    """Return the finite number that ``text`` is, or ``None``."""
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def read_text(path: Path, name: str) -> str:
    """Return a parameter file or title, whichever system wrote it. Errors call it ``name``."""
    check_limit(name, path.stat().st_size, MAX_PARAMETER_BYTES, "bytes of parameters")
    content = path.read_bytes()
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")
