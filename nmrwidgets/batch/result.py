"""The outcome of a batch."""

import base64
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from nmrwidgets.analyses.routine import Routine
from nmrwidgets.batch import trend
from nmrwidgets.batch.sample import FAILED, KEPT, Sample, plain
from nmrwidgets.batch.workbook import workbook_bytes
from nmrwidgets.core.atomic import write_atomically
from nmrwidgets.core.display import html_table, text_table
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.text import listed, printable
from nmrwidgets.core.version import __version__
from nmrwidgets.records.history import now
from nmrwidgets.records.tables import csv_bytes

TABLES, PLOTS = (".csv", ".xlsx"), (".png", ".svg", ".pdf")
_NUMBERS = ("value", "standard_error", "lower_95", "upper_95")
_MOST_SHOWN, _MOST_COLUMNS = 30, 6


class BatchResult:
    """What ``run_batch`` returns: a table, a trend plot, and reasons to look closer."""

    def __init__(
        self,
        _routine: Routine,
        _samples: Sequence[Sample],
        _skipped: Mapping[str, str],
        _software: Sequence[Mapping[str, str]],
        /,
    ) -> None:
        self._samples, self._software, self._time = _samples, _software, now()
        self._skipped = {plain(name): plain(why) for name, why in sorted(_skipped.items())}
        self._method, self._digest = _routine.method, _routine.digest
        self._notes = tuple(map(plain, _routine.notes))
        unsaved = f"row {_routine._analysis.row} of an unsaved analysis"
        self._origin = plain(_routine.origin or unsaved)
        self._series = trend.series_in(_samples)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the settings assume of every sample."""
        return self._notes

    @property
    def skipped(self) -> dict[str, str]:
        """Each file that is no sample, and so has no line in the table, with the reason."""
        return dict(self._skipped)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What needs a closer look. Each sample's own warnings are in the table."""
        total = len(self._samples)
        failed = [sample.label for sample in self._samples if sample.error]
        doubtful = [sample.label for sample in self._samples if sample.warnings]
        return (
            *_naming(f"No result for {len(failed):,} of {total:,} samples", failed),
            *_naming(f"Warnings on {len(doubtful):,} of {total:,} samples", doubtful),
            *self._asides(),
            *_naming("Passed over as no sample", list(self._skipped)),
        )

    def to_frame(self) -> pd.DataFrame:
        """Return a line for each number of each sample, and one for each sample that failed."""
        return pd.DataFrame(self._lines()).astype(dict.fromkeys(_NUMBERS, float))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table as .csv or .xlsx. No text in it runs as a formula."""
        write_atomically(path, self._table_bytes(suffix_of(path, TABLES)))

    def save_plot(
        self,
        path: str | os.PathLike[str],
        *,
        quantity: str | None = None,
        component: str | None = None,
    ) -> None:
        """Write the trend as .png, .svg or .pdf, with 95 % intervals as error bars.

        There is a chart for each of the first twelve pairs of ``quantity`` and ``component`` in
        the table. Either narrows them down.
        """
        kind = suffix_of(path, PLOTS)[1:]
        chosen = [
            each
            for each in self._series
            if quantity in (None, each.quantity) and component in (None, each.component)
        ]
        if not chosen and (quantity, component) != (None, None):
            there = listed([each.name for each in self._series], 20) or "none"
            raise InputError(f"The table has no such numbers. It has {there}.")
        write_atomically(path, trend.drawing(self._samples, chosen, kind))

    def __repr__(self) -> str:
        header, rows, more = self._overview()
        doubts = [f"Warning: {text}" for text in self.warnings]
        table = text_table(list(map(printable, header)), [list(map(printable, r)) for r in rows])
        before, after = [self._heading, *self.notes], [more, self._legend, *doubts]
        lines = [*map(printable, before), table, *map(printable, after)]
        return "\n".join(filter(None, lines))

    def _repr_html_(self) -> str:
        header, rows, more = self._overview()
        drawn = base64.b64encode(trend.drawing(self._samples, self._series, "svg", most=3)).decode()
        return "".join(
            [
                f"<p><b>{escape(self._heading)}</b> {escape(' '.join(self.notes))}</p>",
                *(f"<p><b>Warning:</b> {escape(text)}</p>" for text in self.warnings),
                f"<img alt='The trend over the samples' src='data:image/svg+xml;base64,{drawn}'>",
                f"{html_table(header, rows)}<p>{more} {self._legend}</p>",
            ]
        )

    @property
    def _heading(self) -> str:
        count = f"{len(self._samples):,} sample{'s' * (len(self._samples) != 1)}"
        return f"{self._method.title}: {count}, by {self._origin}."

    @property
    def _legend(self) -> str:
        if not self._series:
            return ""
        predicted = self._series[0].quantity == "prediction"
        return f"± is {'a 95 % prediction interval' if predicted else 'one standard error'}."

    def _overview(self) -> tuple[list[str], list[list[str]], str]:
        series = self._series[:_MOST_COLUMNS]
        rows = [
            [sample.label, *(each.quote(sample) for each in series), sample.status]
            for sample in self._samples[:_MOST_SHOWN]
        ]
        partial = len(series) < len(self._series) or len(rows) < len(self._samples)
        more = "This is only the start of the table." * partial
        return ["sample", *(each.name for each in series), "status"], rows, more

    def _asides(self) -> list[str]:
        """Return the warnings that no line of the table has."""
        found = _naming("Measured, although identical to an earlier file", list(self._copies()))
        ours, *theirs = self._software
        if other := sorted({item for each in theirs for item in each.items() - ours.items()}):
            named = ", ".join(f"{key} {its} and not {ours.get(key)}" for key, its in other)
            found.append(f"Workers have other software than this computer: {named}.")
        return found

    def _copies(self) -> Iterator[str]:
        first: dict[object, Sample] = {}
        for sample in self._samples:
            if sample.files and sample.status != FAILED and not sample.place[1]:
                earlier = first.setdefault(tuple(file.sha256 for file in sample.files), sample)
                if earlier.file != sample.file:
                    yield f"{sample.file} (as {earlier.file})"

    def _lines(self) -> Iterator[dict[str, Any]]:
        blank = ("", "", *[math.nan] * 4, "")
        for sample in self._samples:
            about = {
                "status": sample.status,
                "warnings": " ".join(sample.warnings),
                "error": sample.error,
                "title": sample.title,
                "sha256": sample.sha256,
                "analysis": self._origin,
                "settings_sha256": self._digest,
                "version": __version__,
                **{KEPT[suffix]: name for suffix, name in sample.kept.items()},
            }
            for line in sample.quantities or [blank]:
                numbers = zip(("quantity", "component", *_NUMBERS, "unit"), line, strict=True)
                yield {"file": sample.file, "sample": sample.name, **dict(numbers), **about}

    def _table_bytes(self, suffix: str) -> bytes:
        if suffix == ".csv":
            return csv_bytes(self.to_frame(), index=False)
        about = [
            ("method", self._method.title),
            ("citation", self._method.citation),
            ("analysis", self._origin),
            ("finished", self._time),
            *(("note", text) for text in self.notes),
            *(("warning", text) for text in self.warnings),
            *(("passed over", f"{name}: {why}") for name, why in self._skipped.items()),
            *(("software", ", ".join(map(" ".join, each.items()))) for each in self._software),
        ]
        sheets = {"Results": self.to_frame(), "About": pd.DataFrame(about, columns=["what", ""])}
        return workbook_bytes(sheets)


def suffix_of(path: str | os.PathLike[str], known: Sequence[str]) -> str:
    """Return a file's suffix in lower case, if it is one of those known."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"Give the path of the file to write, not {path!r:.60}.")
    if (suffix := Path(path).suffix.lower()) not in known:
        raise InputError(f"{Path(path).name}: end the name in {' or '.join(known)}.")
    return suffix


def _naming(text: str, names: Sequence[str]) -> list[str]:
    return [f"{text}: {listed(names)}."] if names else []
