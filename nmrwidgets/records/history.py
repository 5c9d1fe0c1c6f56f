"""Every action of an analysis, with undo and redo. Rows are only ever added."""

import platform
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.core.version import __version__

Inputs = tuple[tuple[Spectrum | SpectrumSeries, str], ...]
"""Loaded data, each with its role in the method."""


def now() -> str:
    """Return the time in UTC, as ISO 8601."""
    return datetime.now(UTC).isoformat(timespec="seconds")


@cache
def software() -> dict[str, str]:
    """Return the versions that a result depends on."""
    libraries = {}
    for name in (
        "numpy",
        "scipy",
        "nlopt",
        "nmrglue",
        "pybaselines",
        "scikit-learn",
        "xgboost",
        "xgboost-cpu",
    ):
        with suppress(PackageNotFoundError):  # XGBoost has one name or the other
            libraries[name] = version(name)
    return {"nmrwidgets": __version__, "python": platform.python_version(), **libraries}


@dataclass(frozen=True)
class Review:
    """A row's comment and approval from a moment on."""

    time: str
    comment: str
    approved: bool


@dataclass(frozen=True, kw_only=True)
class Row:
    """An action, and the state of the analysis after it.

    Attributes:
        settings: The method's keyword arguments. With ``inputs`` they give ``result``.
        result: The method's own record of its result, if there is one.
        summary: That result in a line.
        reviews: Every change of comment or approval. The last one stands.
    """

    action: str
    inputs: Inputs = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    result: Mapping[str, Any] | None = None
    summary: str = ""
    time: str = field(default_factory=now)
    software: Mapping[str, str] = field(default_factory=software)
    reviews: tuple[Review, ...] = ()

    @property
    def comment(self) -> str:
        """The comment that stands."""
        return self.reviews[-1].comment if self.reviews else ""

    @property
    def approved(self) -> bool:
        """Whether the result is approved."""
        return bool(self.reviews) and self.reviews[-1].approved


@dataclass
class History:
    """The rows of one analysis, numbered from 1. The last row is the present state.

    Attributes:
        method: The name of the method, such as "templates".
        trail: The numbers of the rows that led here; undo steps back along them.
        undone: The numbers that redo steps forward to, the next one last.
    """

    method: str
    rows: list[Row] = field(default_factory=list)
    trail: list[int] = field(default_factory=list)
    undone: list[int] = field(default_factory=list)

    @classmethod
    def of(cls, method: str, rows: Iterable[Row]) -> "History":
        """Return the history of these actions, one after the other."""
        history = cls(method)
        for row in rows:
            history.add(row)
        return history

    def copy(self) -> "History":
        """Return a history that later actions leave as it is."""
        return History(self.method, list(self.rows), list(self.trail), list(self.undone))

    def row(self, number: int) -> Row:
        """Return a row by its number."""
        if not isinstance(number, int) or not 1 <= number <= len(self.rows):
            raise InputError(f"The history has rows 1 to {len(self.rows)}, and no row {number}.")
        return self.rows[number - 1]

    def add(self, row: Row) -> None:
        """Record a new action."""
        self.rows.append(row)
        self.trail.append(len(self.rows))
        self.undone.clear()

    def amend(self, row: Row) -> None:
        """Put ``row`` in place of the last, for a drag that is still going on."""
        self.rows[-1] = row

    def restore(self, number: int) -> None:
        """Return to a row's state."""
        self.add(self._again(number, f"Restore row {number}"))

    def undo(self) -> None:
        """Return to the state before the last action, if there is one."""
        if len(self.trail) > 1:
            self.undone.append(self.trail.pop())
            self.rows.append(self._again(self.trail[-1], f"Undo, back to row {self.trail[-1]}"))

    def redo(self) -> None:
        """Take back the last undo, if nothing has happened since."""
        if self.undone:
            self.trail.append(self.undone.pop())
            self.rows.append(self._again(self.trail[-1], f"Redo row {self.trail[-1]}"))

    def review(
        self, number: int, *, comment: str | None = None, approved: bool | None = None
    ) -> None:
        """Change a row's comment or approval."""
        row = self.row(number)
        if approved and row.result is None:
            raise InputError(f"Row {number} has no result to approve.")
        review = Review(
            now(),
            row.comment if comment is None else str(comment),
            row.approved if approved is None else bool(approved),
        )
        self.rows[number - 1] = replace(row, reviews=(*row.reviews, review))

    def _again(self, number: int, action: str) -> Row:
        return replace(self.row(number), action=action, time=now(), reviews=())
