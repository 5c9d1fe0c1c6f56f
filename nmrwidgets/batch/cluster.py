"""The workers of an existing Dask cluster."""

import time
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from nmrwidgets.batch.pool import POLL_SECONDS
from nmrwidgets.batch.worker import Job, Outcome, Task, work
from nmrwidgets.core.errors import InputError

CONNECT_SECONDS, DESERTED_SECONDS = 15.0, 120.0


class ClusterPool:
    """Sends each sample's bytes through the scheduler. Dask redoes what a lost worker had."""

    def __init__(self, job: Job, address: str, jobs: int | None = None) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                'A scheduler needs Dask. Install nmrwidgets with its extra "dask", or run '
                "pip install distributed."
            ) from None
        if not isinstance(address, str) or not address.strip():
            raise InputError(f"Give the scheduler's address as text, not {address!r:.60}.")
        self._dask: Any = distributed
        self._address, self._most, self._version = address, jobs, job.version
        self._counted = self._manned = time.monotonic()
        self.width = 1
        try:
            self._client = self._dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"{address}: no Dask scheduler answers there ({error}).") from error
        try:
            with self._talking():
                self._check("The scheduler", self._client.run_on_scheduler(_asking()))
                found = self._client.run(_asking())
                self.software: Sequence[Mapping[str, str]] = [
                    self._check(f"The worker {name}", its) for name, its in found.items()
                ]
                self._count()
                # Unlike scattered data, the result of a task outlives the worker that holds it.
                self._job = self._submit(_same, job)
        except BaseException:
            self.close()
            raise

    def submit(self, task: Task) -> Any:
        with self._talking():
            return self._submit(work, self._job, task)

    def finished(self, handles: Collection[Any]) -> dict[Any, Outcome | None]:
        ended: dict[Any, Outcome | None] = {}
        # Dask's own wait takes the default client, which is the user's or none.
        deadline = time.monotonic() + POLL_SECONDS
        while time.monotonic() < deadline and not any(future.done() for future in handles):
            time.sleep(0.005)
        with self._talking():
            for future in (future for future in handles if future.done()):
                try:
                    ended[future] = future.result(timeout=30)
                except self._dask.KilledWorker:
                    ended[future] = None
                except TimeoutError:  # its worker has just died, so it is being computed again
                    continue
            if time.monotonic() - self._counted > 2:
                self._count()
        return ended

    def close(self) -> None:
        with suppress(OSError):
            self._client.close()

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(function, *arguments, pure=False)

    def _count(self) -> None:
        threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
        self.width = self._most or max(2 * threads, 1)
        if threads:
            self._manned = self._counted
        elif self._counted - self._manned > DESERTED_SECONDS:
            raise InputError(
                f"{self._address}: the cluster has had no workers for {DESERTED_SECONDS:g} s."
            )

    def _check(self, who: str, found: Mapping[str, str]) -> Mapping[str, str]:
        if (theirs := found.get("nmrwidgets")) != self._version:
            has = f"has nmrwidgets {theirs}" if theirs else "cannot import this nmrwidgets"
            raise InputError(f"{who} {has}. Install version {self._version} on the whole cluster.")
        return found

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise InputError(f"{self._address}: the connection to the cluster is lost.") from error


def _same(job: Job) -> Job:
    return job


def _asking() -> Callable[[], Mapping[str, str]]:
    """Return a function that is sent as code, and so runs where nmrwidgets is missing too."""

    def ask() -> Mapping[str, str]:
        try:
            from nmrwidgets.batch.worker import fingerprint
        except ImportError:
            return {}
        return fingerprint()

    return ask
