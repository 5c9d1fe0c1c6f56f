"""Worker processes on this computer."""

import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from concurrent import futures
from numbers import Integral
from pathlib import Path
from typing import Any, Protocol

import joblib
from joblib.externals import loky

from nmrwidgets.batch.worker import Job, Outcome, Task, fingerprint, work
from nmrwidgets.core.atomic import write_atomically
from nmrwidgets.core.errors import InputError

POLL_SECONDS = 0.2
_ROUTINE = "routine.nmrw"
_ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",  # XGBoost too
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "BLIS_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMEXPR_NUM_THREADS",
        "LOKY_MAX_CPU_COUNT",  # scikit-learn's n_jobs=-1
    ),
    "1",
)


class Pool(Protocol):
    """Runs the tasks of one job.

    Attributes:
        width: How many tasks it should be given at a time.
        software: The fingerprints of its workers.
    """

    width: int
    software: Sequence[Mapping[str, str]]

    def submit(self, task: Task) -> Any:
        """Start a task, and return a handle."""

    def finished(self, handles: Collection[Any]) -> dict[Any, Outcome | None]:
        """Wait a moment, and return the tasks that have ended. None stands for a dead worker."""

    def close(self) -> None:
        """Abandon whatever still runs."""


def checked_jobs(jobs: int | None) -> int | None:
    """Refuse a number of workers that is none."""
    if jobs is not None and (not isinstance(jobs, Integral) or isinstance(jobs, bool) or jobs < 1):
        raise InputError(f"jobs must be a whole number from 1 up, not {jobs!r:.60}.")
    return jobs


class LocalPool:
    """A joblib executor of one process for each core, started when it is first needed.

    In one executor of several processes, a worker's death would end every running task.
    """

    def __init__(self, job: Job, jobs: int | None = None) -> None:
        self._jobs: int = jobs or joblib.cpu_count()
        self.width = 2 * self._jobs  # so that a worker never waits for its next task
        self.software: Sequence[Mapping[str, str]] = [fingerprint()]
        self._started: list[Any] = []
        self._busy: dict[futures.Future[Outcome], Any] = {}
        self._scratch = tempfile.TemporaryDirectory(
            prefix="nmrwidgets-", ignore_cleanup_errors=True
        )
        # Through a pipe, a large job would hold up each start until the worker had imported all.
        write_atomically(Path(self._scratch.name, _ROUTINE), job.content)
        self._start = (os.getpid(), self._scratch.name, job.origin, job.keep)

    def submit(self, task: Task) -> Any:
        loads = Counter(self._busy.values())
        if len(self._started) < self._jobs and all(loads[each] for each in self._started):
            options = {"initializer": _settle_in, "initargs": self._start, "env": _ONE_THREAD}
            self._started.append(loky.ProcessPoolExecutor(1, **options))
        executor = min(self._started, key=loads.__getitem__)
        try:
            future = executor.submit(_work, task)
        except loky.BrokenProcessPool:  # it died before, which is no fault of this task
            self._bury(executor)
            return self.submit(task)
        self._busy[future] = executor
        return future

    def finished(self, handles: Collection[Any]) -> dict[Any, Outcome | None]:
        ended: dict[Any, Outcome | None] = {}
        for future in futures.wait(handles, POLL_SECONDS, futures.FIRST_COMPLETED).done:
            executor = self._busy.pop(future)
            try:
                ended[future] = future.result()
            except loky.BrokenProcessPool:
                ended[future] = None
                self._bury(executor)
        return ended

    def _bury(self, executor: Any) -> None:
        if executor in self._started:
            self._started.remove(executor)
            executor.shutdown(kill_workers=True)

    def close(self) -> None:
        for executor in self._started:
            executor.shutdown(kill_workers=True)
        self._scratch.cleanup()


_job: list[Job] = []


def _work(task: Task) -> Outcome:
    return work(_job[0], task)


def _settle_in(parent: int, scratch: str, origin: str, keep: tuple[str, ...]) -> None:
    """Prepare a worker, also one that joblib starts in place of another that has grown large."""
    _job.append(Job(Path(scratch, _ROUTINE).read_bytes(), origin, keep))
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's business
    tempfile.tempdir = scratch
    threading.Thread(target=_follow, args=(parent, scratch), daemon=True).start()


def _follow(parent: int, scratch: str) -> None:
    """End with a parent that is killed."""
    if os.name == "nt":
        if (process := multiprocessing.parent_process()) is None:
            return
        process.join()
    else:
        while os.getppid() == parent:
            time.sleep(0.5)
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(1)
