"""Apply the settings of one analysis to many samples."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from nmrwidgets.analyses.analysis import Analysis
from nmrwidgets.analyses.routine import Routine, routine_of
from nmrwidgets.batch.dispatch import Counter, Dispatch
from nmrwidgets.batch.journal import Journal
from nmrwidgets.batch.listing import Listing, list_samples
from nmrwidgets.batch.pool import LocalPool, Pool, checked_jobs
from nmrwidgets.batch.result import BatchResult
from nmrwidgets.batch.sample import Sample
from nmrwidgets.batch.worker import Job, measure
from nmrwidgets.core.errors import InputError
from nmrwidgets.fitting.progress import Progress
from nmrwidgets.records.analysis_file import SUFFIX

PathLike = str | os.PathLike[str]


def run_batch(
    analysis: Any,
    samples: Any,
    *,
    row: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: PathLike | None = None,
    save_analyses: PathLike | None = None,
    save_reports: PathLike | None = None,
    progress: bool | Progress = True,
    _outputs: Iterable[Path] = (),
    _restart: bool = False,
) -> BatchResult:
    """Measure many samples with the settings of one analysis, of any method.

    A sample that cannot be measured becomes a line with its error, and the others go on.

    Args:
        analysis: An analysis file (``.nmrw``), an ``Analysis`` or a panel.
        samples: A folder, zip, file or spectrum, or a list of them.
        row: The row of the history that gives the settings. By default the last.
        jobs: How many samples to measure at a time. By default one for each core.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        resume: A file in which finished samples are noted. A later run with this file measures
            only those whose files, settings or software have changed.
        save_analyses: A folder for an analysis file of each sample.
        save_reports: A folder for a report of each sample.
        progress: Whether to show a bar, or a function to call with the share done.

    Raises:
        InputError: The analysis cannot measure samples, or there are none.
    """
    routine, jobs = routine_of(analysis, row=row), checked_jobs(jobs)
    wanted = {SUFFIX: save_analyses, ".html": save_reports}
    keep = {suffix: _path(folder) for suffix, folder in wanted.items() if folder is not None}
    path = None if resume is None else _path(resume)
    own = [*_outputs, *keep.values(), *filter(None, [path, routine._analysis._path])]
    with closing(list_samples(samples, ignore=own)) as listing:
        journal = Journal(path, restart=_restart)
        for folder in keep.values():
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(f"{folder}: no folder can be made ({error.strerror}).") from error
        with _counter(progress, len(listing.sources)) as count:
            return measure_all(routine, listing, journal, count, jobs, scheduler, keep)


def measure_all(
    routine: Routine,
    listing: Listing,
    journal: Journal,
    count: Counter,
    jobs: int | None = None,
    scheduler: str | None = None,
    keep: Mapping[str, Path] = {},
) -> BatchResult:
    """Start workers, measure a listing and let them go."""
    job = Job(routine.to_bytes(), routine.origin, tuple(keep))
    pool: Pool
    if scheduler is None:
        pool = LocalPool(job, jobs)
    else:
        from nmrwidgets.batch.cluster import ClusterPool

        pool = ClusterPool(job, scheduler, jobs)
    with closing(pool):
        return Dispatch(routine, listing, pool, journal, keep).run(count)


def measure_again(
    routine: Routine, listing: Listing, sample: Sample, progress: Progress
) -> Analysis:
    """Return the whole fit behind a sample's numbers, or say why it cannot be had."""
    parcel = listing.sources[sample.place[0]].pack()
    if parcel.error or parcel.hashes != sample.files:
        raise InputError(f"{sample.file}: it has changed since. Run the batch again.")
    data = parcel.open(routine.method).samples[sample.place[1]]
    if isinstance(data, str):
        raise InputError(data)
    analysis = measure(routine, data, progress)
    found, stated = (
        [n.value for n in each] for each in (analysis._quantities(), sample.quantities)
    )
    slack = 1e-3 * np.nan_to_num([n.standard_error for n in sample.quantities], posinf=0)
    if len(found) != len(stated) or not np.isclose(found, stated, 1e-7, slack, True).all():
        raise InputError(f"{sample.label}: fitted again, it gives other numbers than in the table.")
    return analysis


def _path(given: Any) -> Path:
    if not isinstance(given, str | os.PathLike) or not os.fspath(given) or "\0" in str(given):
        raise InputError(f"Give the path of a file or folder, not {given!r:.60}.")
    return Path(given).expanduser()


@contextmanager
def _counter(progress: bool | Progress, total: int) -> Iterator[Counter]:
    if callable(progress):
        yield lambda done, total: progress(min(done / total, 1.0))
    elif not progress:
        yield lambda done, total: None
    else:
        from tqdm import tqdm

        watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        layout = "{percentage:3.0f} % |{bar}| {n:.0f} of {total} files, {remaining} to go"
        pace: Any = {"mininterval": 0.2 if watched else 10, "miniters": 0, "bar_format": layout}
        with tqdm(total=total, **pace) as bar:

            def count(done: float, total: int) -> None:
                bar.update(min(done, total) - bar.n)

            yield count
