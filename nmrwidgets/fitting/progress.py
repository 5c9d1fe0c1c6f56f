"""Progress reports, which are also the points at which a fit can be cancelled."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the share of the work done. An exception raised in it abandons the work."""


def silent(share: float) -> None:
    """Ignore progress."""


def part_of(progress: Progress, start: float, stop: float) -> Progress:
    """Report the progress of a stage that takes the whole from ``start`` to ``stop``."""
    return lambda share: progress(start + (stop - start) * min(share, 1.0))
