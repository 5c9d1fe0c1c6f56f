"""The settings of one analysis, ready to measure further samples."""

import hashlib
import os
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from nmrwidgets.analyses.analysis import Analysis, open_analysis
from nmrwidgets.analyses.method import Data
from nmrwidgets.analyses.preparation import Preparation
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.fitting.progress import Progress, silent
from nmrwidgets.records import analysis_file
from nmrwidgets.records.history import History, Row, now, software


def routine_of(source: Any, *, row: int | None = None) -> "Routine":
    """Return the routine of an analysis file, an ``Analysis`` or a panel."""
    if isinstance(source, str | os.PathLike):
        source = open_analysis(source)
    analysis = getattr(source, "analysis", source)
    if not isinstance(analysis, Analysis):
        raise InputError(f"Give an analysis file, an analysis or a panel, not {source!r:.60}.")
    analysis = analysis if row is None else analysis.at(row)
    try:
        return Routine(analysis)
    except InputError as error:
        if analysis._path is None or str(error).startswith(analysis._label):
            raise
        raise InputError(f"{analysis._label}, row {analysis.row}: {error}") from None


class Routine:
    """Measures samples one by one. Batches and the operator's page are built on this.

    Attributes:
        method: The method.
        row: The inputs and settings that every measurement starts from.
        preparation: What is done to every sample first.
        notes: What is assumed of every sample, for its user to read.
        origin: Which analysis this is, in a line.
        approved: Whether its row is.
    """

    def __init__(self, analysis: Analysis) -> None:
        self.method, self._analysis = analysis._method, analysis
        self.row, self.notes = self.method.routine(analysis._row, analysis.result)
        samples = [data for data, role in self.row.inputs if role == self.method.sample_role]
        self.preparation = Preparation.of(samples[0]) if samples else Preparation()
        if any(Preparation.of(other).recipes != self.preparation.recipes for other in samples[1:]):
            raise InputError(
                "The samples were processed differently, so it is unclear how to process further "
                "ones. Keep one sample, or process all alike."
            )
        if steps := str(self.preparation):
            self.notes.append(f"Every sample is processed like {samples[0].name}: {steps}.")
        self.origin, self.approved = _origin(analysis), analysis._row.approved

    @classmethod
    def from_bytes(cls, content: bytes) -> "Routine":
        """Undo ``to_bytes``."""
        return cls(Analysis(analysis_file.from_bytes(content, "The routine")))

    def to_bytes(self) -> bytes:
        """Return what another process needs to measure alike: an analysis file of one row."""
        return analysis_file.to_bytes(History.of(self.method.name, [self.row]))

    @cached_property
    def digest(self) -> str:
        """A SHA-256 that changes with anything that could change a measurement, and little else."""
        row = Row(
            action="", time="", inputs=self.row.inputs, settings=self.row.settings,
            result=self.row.result,
        )  # fmt: skip
        return analysis_file.digest(History.of(self.method.name, [row]))

    def measure(self, sample: Data, progress: Progress = silent) -> Analysis:
        """Return an analysis of one row, with this sample and its result.

        Raises:
            InputError: The sample does not suit the method or the settings.
        """
        if isinstance(sample, SpectrumSeries) != self.method.takes_series:
            wanted = "a series of spectra" if self.method.takes_series else "a single spectrum"
            raise InputError(f"{sample.name}: this method needs {wanted}.")
        nuclei = {data.nucleus for data, _ in self.row.inputs} - {None}
        if sample.nucleus and nuclei and sample.nucleus not in nuclei:
            theirs = " and ".join(sorted(map(str, nuclei)))
            problem = f"it was measured on {sample.nucleus}, and the settings are for {theirs}"
            raise InputError(f"{sample.name}: {problem}.")
        sample = self.preparation.apply(sample)
        if any(data is sample for data, _ in self.row.inputs):
            sample = replace(sample)  # data have one role each
        action = f"Measure {sample.name or 'a sample'}{f' by {self.origin}' * bool(self.origin)}"
        row = replace(
            self.method.with_sample(self.row, sample),
            action=action, result=None, summary="", time=now(), software=software(), reviews=(),
        )  # fmt: skip
        known = None if self.row.result is None else (self.row, self._analysis.result)
        row, result = self.method.completed(row, progress, known)
        if refusal := self.method.refusal(row, result):
            raise InputError(refusal)
        return Analysis(History.of(self.method.name, [row]), _result=result)


def _origin(analysis: Analysis) -> str:
    path: Path | None = analysis._path
    if path is None:
        return ""
    approval = "approved" if analysis._row.approved else "not approved"
    try:
        with path.open("rb") as file:
            digest = f"; SHA-256 {hashlib.file_digest(file, 'sha256').hexdigest()}"
    except OSError:
        digest = ""
    return f"row {analysis.row} of {path.name} ({approval}{digest})"
