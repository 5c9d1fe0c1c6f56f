"""What a worker does, be it a process of this computer or of a cluster. It returns plain data."""

import hashlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass, field
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

import threadpoolctl

from nmrwidgets.analyses.analysis import Analysis
from nmrwidgets.analyses.method import Data
from nmrwidgets.analyses.routine import Routine
from nmrwidgets.batch.parcel import Contents, Parcel
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.core.version import __version__
from nmrwidgets.fitting.progress import Progress, silent
from nmrwidgets.records import analysis_file
from nmrwidgets.records.history import software

Outcome = dict[str, Any]
"""JSON about one task: its ``samples``, their ``count`` in the whole parcel, what was ``skipped``
and the ``software``. Each sample's ``kept`` has the bytes of any files to keep, by suffix."""

# Steps with which a reader makes up for what a file lacks.
_MAKESHIFTS = ("no reference", "missing points", "points at the same", "incomplete series")
_COMPUTING = ("core", "processing", "io", "fitting", "methods", "analyses", "batch")


@cache
def fingerprint() -> dict[str, str]:
    """Return the versions, and a digest of the code: installs from Git share a version number."""
    code, top = hashlib.sha256(), Path(__file__).parent.parent
    for layer in _COMPUTING:
        for path in sorted((top / layer).rglob("*.py"), key=Path.as_posix):
            code.update(path.read_bytes().replace(b"\r", b""))
    return {**software(), "pandas": version("pandas"), "code": code.hexdigest()[:16]}


@dataclass(frozen=True, eq=False)
class Job:
    """What all tasks of a batch share.

    Attributes:
        content: The routine, from ``Routine.to_bytes``.
        keep: The suffixes of the files that are wanted for each sample.
    """

    content: bytes
    origin: str
    keep: tuple[str, ...]
    version: str = __version__
    opened: dict[str, Contents] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        """Workers pass a job on to each other, and should leave out what they made of it."""
        return Job, (self.content, self.origin, self.keep, self.version)

    @cached_property
    def routine(self) -> Routine:
        """The routine, which each worker builds once."""
        routine = Routine.from_bytes(self.content)
        routine.origin = self.origin
        return routine


@dataclass(frozen=True, eq=False)
class Task:
    """The samples from ``start`` up to ``stop`` of a parcel. Most parcels hold one."""

    parcel: Parcel
    start: int
    stop: int

    def __str__(self) -> str:
        name = self.parcel.label or getattr(self.parcel.data, "name", "")
        return name + f", spectra {self.start + 1} to {self.stop}" * bool(self.start)


def work(job: Job, task: Task) -> Outcome:
    """Measure a task's samples. Whatever goes wrong with one is its error."""
    if job.version != __version__:
        raise InputError(f"A worker has nmrwidgets {__version__}, and this is {job.version}.")
    routine, parcel = job.routine, task.parcel
    with _one_thread():
        contents = job.opened.get(parcel.digest) or parcel.open(routine.method)
        job.opened.clear()
        if len(contents.samples) > task.stop:  # a large table is parsed once by each worker
            job.opened[parcel.digest] = contents
        samples = [_sample(job, item) for item in contents.samples[task.start : task.stop]]
    return {
        "samples": samples,
        "count": len(contents.samples),
        "skipped": dict(contents.skipped),
        "software": fingerprint(),
    }


def measure(routine: Routine, data: Data, progress: Progress = silent) -> Analysis:
    """Measure a sample just as a worker does."""
    while routine.preparation.recipes and isinstance(data, Spectrum) and data.parent is not None:
        data = data.parent  # or it would be processed twice
    with _one_thread():
        return routine.measure(data, progress)


def failed(error: str, name: str = "", title: str = "") -> dict[str, Any]:
    """Return the record of a sample without a result."""
    blank: dict[str, Any] = {"quantities": [], "quoted": {}, "warnings": [], "kept": {}}
    return {"name": name, "title": title, "error": error, **blank}


def _sample(job: Job, data: Data | str) -> dict[str, Any]:
    if isinstance(data, str):
        return failed(data)
    name, title = data.name, data.acquisition.title or ""
    try:
        analysis = measure(job.routine, data)
        return failed("", name, title) | {
            "quantities": [
                [item.quantity, item.component, *map(float, astuple(item)[3:7]), item.unit]
                for item in analysis._quantities()
            ],
            "quoted": dict(analysis._statements()[0].figures),
            "warnings": [*_cautions(data), *analysis.warnings],
            "kept": {suffix: _file(analysis, suffix) for suffix in job.keep},
        }
    except InputError as error:
        return failed(str(error), name, title)
    except Exception as error:
        return failed(f"This failed unexpectedly ({type(error).__name__}: {error}).", name, title)


def _cautions(data: Data) -> list[str]:
    steps = (step for step in data.processing if step.name.startswith(_MAKESHIFTS))
    return [f"In reading it: {step}." for step in steps]


def _file(analysis: Analysis, suffix: str) -> bytes:
    if suffix == analysis_file.SUFFIX:
        return analysis_file.to_bytes(analysis._history)
    return analysis._report_bytes()


_LIMITING = threading.Lock()
_limits: list[Any] = []


@cache
def _libraries() -> Any:
    return threadpoolctl.ThreadpoolController()


@contextmanager
def _one_thread() -> Iterator[None]:
    """Keep BLAS to one thread, so that neither cores nor last digits depend on the machine.

    The limit is the whole process's, and a Dask worker runs several tasks at once. So the first
    to come sets it, and the last to leave restores it.
    """
    with _LIMITING:
        _limits.append(None if _limits else _libraries().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _LIMITING:
            if first := _limits.pop():
                first.restore_original_limits()
