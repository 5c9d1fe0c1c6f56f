"""Size limits. Check them before allocating, so that a refusal is quick."""

from nmrwidgets.core.errors import InputError

MAX_FILE_BYTES = 1024**3
MAX_UNPACKED_BYTES = 4 * 1024**3
MAX_ENTRIES = 100_000
MAX_POINTS = 2**24
MAX_SERIES_POINTS = 2**27


def check_limit(name: str, amount: float, limit: int, what: str) -> None:
    """Refuse ``name`` if it has more than ``limit`` of ``what`` (a plural, such as "points")."""
    if amount > limit:
        raise InputError(f"{name}: {amount:,} {what} is more than the limit of {limit:,}.")
