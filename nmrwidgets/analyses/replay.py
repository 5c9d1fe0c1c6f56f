"""Compute a history's results again, and compare them with the stored ones."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from nmrwidgets.analyses.method import Difference, Method, Quantity, method_named
from nmrwidgets.core.display import text_table
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.fitting.progress import Progress, part_of
from nmrwidgets.processing.pipeline import process
from nmrwidgets.records.history import History, Row, software

RELATIVE, OF_ERROR = 1e-6, 0.01
TOLERANCE = (
    "A number agrees if it is within 1 % of its standard error or a millionth of its value, and a "
    "spectrum if it is within a millionth of its tallest point."
)
_MOST_PRINTED = 40
_DECIMAL = re.compile(r"\d+\.\d+")


@dataclass(frozen=True, repr=False)
class Replay:
    """What ``Analysis.replay`` returns. It is true if everything agrees.

    Attributes:
        rows: The numbers of the rows whose results were computed again.
    """

    rows: tuple[int, ...]
    _processed: int
    _differences: tuple[tuple[int, Difference], ...]
    _versions: tuple[str, ...]

    @property
    def agrees(self) -> bool:
        """Whether everything is within the tolerance."""
        return not self._differences

    def __bool__(self) -> bool:
        return self.agrees

    def to_frame(self) -> pd.DataFrame:
        """Return a line for each difference."""
        lines = [(row, d.what, d.stored, d.replayed, d.tolerance) for row, d in self._differences]
        columns = ["row", "what", "stored", "replayed", "tolerance"]
        return pd.DataFrame(lines, columns=columns, dtype=object).astype({"row": int})

    def __repr__(self) -> str:
        processed = _counted(self._processed, "processing step")
        done = _counted(len(self.rows), "result") + f" and {processed}" * bool(self._processed)
        if not self.rows and not self._processed and self.agrees:
            return "There is no result to replay."
        count = len(self._differences)
        lines = [f"Replayed {done}: {_counted(count, 'difference') if count else 'all agree'}."]
        if count:
            cells = [
                [
                    str(row),
                    item.what,
                    *map(_shown, (item.stored, item.replayed)),
                    _shown(item.tolerance, 2),
                ]
                for row, item in self._differences[:_MOST_PRINTED]
            ]
            lines.append(text_table(["Row", "What", "Stored", "Replayed", "Tolerance"], cells))
            lines += [f"and {count - _MOST_PRINTED:,} more"] * (count > _MOST_PRINTED)
        changed = [f"Other versions than then: {', '.join(self._versions)}."] * bool(self._versions)
        return "\n".join([*lines, TOLERANCE, *changed])

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"


def replay(history: History, progress: Progress) -> Replay:
    """Repeat the processing and the calculation of every row."""
    method, count = method_named(history.method), len(history.rows)
    seen: set[Spectrum] = set()
    done: list[tuple[Row, Any]] = []
    replayed, found, versions = [], list[tuple[int, Difference]](), dict[str, None]()
    for number, row in enumerate(history.rows, 1):
        differences = [item for data, _ in row.inputs for item in _reprocessed(data, seen)]
        try:
            result = None
            if row.result is not None:
                replayed.append(number)
                stage = part_of(progress, (number - 1) / count, number / count)
                done.append(method.completed(row, stage, _likest(row, done)))
                result = done[-1][1]
                differences += _compared(method, (row, method.revive(row, row.result)), done[-1])
            if (rechecked := method.recheck(row, result)) is not None:
                replayed.append(number)
                differences += rechecked
        except (InputError, LookupError, TypeError, ValueError, AttributeError) as error:
            differences.append(Difference("the result", row.summary, f"failed: {error}"))
        found += [(number, item) for item in differences]
        if number in replayed[-1:]:
            versions |= dict.fromkeys(_changed(row.software))
    return Replay(tuple(dict.fromkeys(replayed)), len(seen), tuple(found), tuple(versions))


def _likest(row: Row, done: Sequence[tuple[Row, Any]]) -> tuple[Row, Any] | None:
    """Return a calculation that undo or restore has led back to, or else the last one."""
    same = (
        pair for pair in done if (pair[0].inputs, pair[0].settings) == (row.inputs, row.settings)
    )
    return next(same, done[-1] if done else None)


def _reprocessed(data: Any, seen: set[Spectrum]) -> Iterator[Difference]:
    while isinstance(data, Spectrum) and data.parent is not None and data not in seen:
        seen.add(data)
        what = f"processing of {data.name}"
        try:
            again = process(data.parent, **data.recipe)
        except (InputError, TypeError) as error:
            yield Difference(what, "a spectrum", f"failed: {error}")
        else:
            if len(again) != len(data):
                yield Difference(f"points after the {what}", len(data), len(again))
            else:
                for part, old, new in (("axis", data.x, again.x), ("intensity", data.y, again.y)):
                    at, limit = np.argmax(abs(new - old)), RELATIVE * float(abs(old).max())
                    if abs(new[at] - old[at]) > limit:
                        where = f"{part} at point {at + 1} after the {what}"
                        yield Difference(where, old[at].item(), new[at].item(), limit)
        data = data.parent


def _compared(method: Method, stored: tuple[Row, Any], fresh: tuple[Row, Any]) -> list[Difference]:
    old, new = (_numbers(method, *pair) for pair in (stored, fresh))
    found = []
    for key in {**old, **new}:
        name = _name(old.get(key) or new[key])
        if key not in old or key not in new:
            first, second = (each[key].value if key in each else "absent" for each in (old, new))
            found.append(Difference(name, first, second))
        else:
            found += _differing(name, old[key], new[key])
    # The line in the history may be worded otherwise today, but must quote no other figure.
    line = method.record(*stored)[1]
    if not set(_DECIMAL.findall(stored[0].summary)) <= set(_DECIMAL.findall(line)):
        found.append(Difference("the line in the history", stored[0].summary, line))
    # Their words may improve from release to release, so only the number of warnings counts.
    before, now = (method.warnings(*pair) for pair in (stored, fresh))
    if len(before) != len(now):
        lost = " ".join(text for text in before if text not in now) or "no others"
        gained = " ".join(text for text in now if text not in before) or "no others"
        found.append(Difference("warnings", lost, gained))
    return found


def _numbers(method: Method, row: Row, result: Any) -> dict[tuple[str, int], Quantity]:
    numbers: dict[tuple[str, int], Quantity] = {}
    for item in (*method.quantities(row, result), *method.details(row, result)):
        name, repeat = _name(item), 0
        while (name, repeat) in numbers:
            repeat += 1
        numbers[name, repeat] = item
    return numbers


def _name(item: Quantity) -> str:
    parts = (("", item.quantity), (" of ", item.component), (" in ", item.sample))
    return "".join(word + part for word, part in parts if part)


def _differing(name: str, old: Quantity, new: Quantity) -> Iterator[Difference]:
    # The smaller error sets the scale, so that a stored one cannot widen its own tolerance.
    errors = [item.standard_error for item in (old, new)]
    if math.isnan(errors[0]):
        errors = [(item.upper_95 - item.lower_95) / 4 for item in (old, new)]
    error = 0.0 if any(map(math.isnan, errors)) else min(errors)
    limit = max(OF_ERROR * error, RELATIVE * abs(new.value)) if math.isfinite(new.value) else 0.0
    for field, label in (
        ("value", name),
        ("standard_error", f"standard error of the {name}"),
        ("lower_95", f"lower limit of the {name}"),
        ("upper_95", f"upper limit of the {name}"),
    ):
        first, second = float(getattr(old, field)), float(getattr(new, field))
        same = first == second or (math.isnan(first) and math.isnan(second))
        if not same and not abs(first - second) <= limit:
            yield Difference(label, first, second, limit)
            return


def _changed(then: Mapping[str, str]) -> Iterator[str]:
    for name, version in then.items():
        if (now := software().get(name)) not in (None, version):
            yield f"{name} {now} (was {version})"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _shown(value: object, digits: int = 9) -> str:
    if isinstance(value, float | complex):
        return f"{value:.{digits}g}"
    return "" if value is None else str(value)
