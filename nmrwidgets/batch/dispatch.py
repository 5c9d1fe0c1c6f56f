"""Feed a pool with the files of a listing, a few at a time, and collect what comes back."""

import hashlib
import json
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from nmrwidgets.analyses.routine import Routine
from nmrwidgets.batch.journal import Journal
from nmrwidgets.batch.listing import Listing
from nmrwidgets.batch.pool import Pool
from nmrwidgets.batch.result import BatchResult
from nmrwidgets.batch.sample import Sample, in_order
from nmrwidgets.batch.worker import Outcome, Task, failed, fingerprint
from nmrwidgets.core.atomic import write_atomically
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.text import file_stem

Counter = Callable[[float, int], None]
"""Called with the files done and their total. An exception raised in it ends the batch."""

_FIRST, _LEAST, _MOST_TASKS = 4, 8, 64  # how the spectra of one table are shared out


@dataclass(frozen=True)
class _Ticket:
    """A task, its source's place in the listing, its share of that, and if a worker died on it."""

    source: int
    task: Task
    share: float = 0.0
    suspect: bool = False


class Dispatch:
    """One run of a batch.

    Args:
        keep: The folder for each kind of file that is kept of a sample, by its suffix.
    """

    def __init__(
        self,
        routine: Routine,
        listing: Listing,
        pool: Pool,
        journal: Journal,
        keep: Mapping[str, Path] = {},
    ) -> None:
        self._routine, self._listing, self._pool = routine, listing, pool
        self._journal, self._keep = journal, keep
        self._unread = deque(enumerate(listing.sources))
        self._waiting, self._suspects = deque[_Ticket](), deque[_Ticket]()
        self._running: dict[Any, _Ticket] = {}
        self._samples: list[Sample] = []
        self._skipped = dict(listing.skipped)
        self._software = [fingerprint()]
        self._done = 0.0

    def run(self, count: Counter) -> BatchResult:
        """Measure everything."""
        while self._unread or self._waiting or self._suspects or self._running:
            count(self._done, len(self._listing.sources))
            if self._start_one():
                continue
            for handle, outcome in self._pool.finished(self._running).items():
                self._receive(self._running.pop(handle), outcome)
        if not self._samples:
            some = "".join(f" {name}: {why}" for name, why in list(self._skipped.items())[:3])
            raise InputError(f"There is no spectrum among the samples.{some}")
        count(len(self._listing.sources), len(self._listing.sources))
        return BatchResult(self._routine, in_order(self._samples), self._skipped, self._software)

    def _start_one(self) -> bool:
        """Start a task or settle it from the journal, if there is one and there is room."""
        if self._suspects or any(ticket.suspect for ticket in self._running.values()):
            # Alone, a task can neither be blamed for another nor be starved of memory by it.
            if self._running:
                return False
            ticket = self._suspects.popleft()
        elif len(self._running) >= self._pool.width or not (self._waiting or self._unread):
            return False
        elif self._waiting:
            ticket = self._waiting.popleft()
        else:
            place, source = self._unread.popleft()
            ticket = _Ticket(place, Task(source.pack(), 0, _FIRST))
        if ticket.task.parcel.error:
            self._give_up(ticket, ticket.task.parcel.error)
        elif known := self._known(ticket.task):
            self._settle(ticket, known, resumed=True)
        else:
            self._running[self._pool.submit(ticket.task)] = ticket
        return True

    def _key(self, task: Task, software: Mapping[str, str]) -> str:
        facts = [self._routine.digest, task.parcel.digest, task.start, task.stop, software]
        return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()

    def _known(self, task: Task) -> Outcome | None:
        for software in self._pool.software:
            outcome = self._journal.get(self._key(task, software))
            if outcome and all(
                suffix in sample["kept"] and (folder / sample["kept"][suffix]).is_file()
                for sample in outcome["samples"]
                for suffix, folder in self._keep.items()
            ):
                return outcome
        return None

    def _receive(self, ticket: _Ticket, outcome: Outcome | None) -> None:
        task = ticket.task
        if outcome is None and not ticket.suspect:
            self._suspects.append(replace(ticket, suspect=True))
        elif outcome is None:
            problem = "the worker died on it twice. It may be damaged, or need too much memory."
            self._give_up(ticket, f"{task}: {problem}")
        elif task.start and outcome["count"] < task.stop:
            self._give_up(ticket, f"{task}: a worker could not read what another could.")
        else:
            key = self._key(task, outcome["software"])
            for at, sample in enumerate(outcome["samples"], task.start):
                sample["kept"] = self._write(sample, f"{key} {at}")
            if not any(sample["error"] for sample in outcome["samples"]):  # those are tried again
                self._journal.add(key, outcome)
            self._settle(ticket, outcome)

    def _write(self, sample: Mapping[str, Any], key: str) -> dict[str, str]:
        """Write a sample's files. One of the same name holds the same fit, and may be approved."""
        stem = f"{file_stem(sample['name'])}-{hashlib.sha256(key.encode()).hexdigest()[:10]}"
        for suffix, content in sample["kept"].items():
            if not (path := self._keep[suffix] / (stem + suffix)).exists():
                write_atomically(path, content)
        return {suffix: stem + suffix for suffix in sample["kept"]}

    def _give_up(self, ticket: _Ticket, error: str) -> None:
        outcome = {"samples": [failed(error)], "count": 1, "skipped": {}}
        self._settle(ticket, outcome | {"software": fingerprint()})

    def _settle(self, ticket: _Ticket, outcome: Outcome, *, resumed: bool = False) -> None:
        task, count = ticket.task, outcome["count"]
        parcel = task.parcel
        for at, record in enumerate(outcome["samples"], task.start):
            kept = {suffix: record["kept"].get(suffix, "") for suffix in self._keep}
            place = (ticket.source, at)
            self._samples.append(Sample.of(record | {"kept": kept}, parcel, place, resumed))
        self._skipped |= outcome["skipped"]
        if outcome["software"] not in self._software:
            self._software.append(outcome["software"])
        if not task.start:
            self._done += min(task.stop / count, 1) if count else 1
            size = max(_LEAST, -(-count // _MOST_TASKS))
            self._waiting += (
                _Ticket(ticket.source, Task(parcel, start, stop), (stop - start) / count)
                for start, stop in pairwise([*range(task.stop, count, size), count])
            )
        else:
            self._done += ticket.share
