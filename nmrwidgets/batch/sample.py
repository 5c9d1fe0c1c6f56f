"""What a batch keeps of each sample: a few numbers and lines of text, and no spectrum."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from nmrwidgets.batch.parcel import Parcel
from nmrwidgets.core.provenance import SourceFile

OK, DOUBTFUL, FAILED = "ok", "doubtful", "failed"
KEPT = {".nmrw": "analysis_file", ".html": "report"}
"""The files that can be kept of a sample, with their columns in the table."""


class Number(NamedTuple):
    """A ``Quantity`` without its sample."""

    quantity: str
    component: str
    value: float
    standard_error: float
    lower_95: float
    upper_95: float
    unit: str


@dataclass(frozen=True, kw_only=True, slots=True)
class Sample:
    """A sample's result or error.

    Attributes:
        place: The place of its source in the listing, and its own in that source.
        quoted: The answer as the panel states it, by label.
        kept: The names of the files that were written for it, by suffix.
        resumed: Whether it comes from the journal.
        label: What plots and messages call it.
    """

    place: tuple[int, int]
    file: str
    files: tuple[SourceFile, ...]
    name: str
    title: str
    quantities: tuple[Number, ...]
    quoted: Mapping[str, str]
    warnings: tuple[str, ...]
    error: str
    kept: Mapping[str, str]
    resumed: bool
    label: str = ""

    @classmethod
    def of(
        cls, record: Mapping[str, Any], parcel: Parcel, place: tuple[int, int], resumed: bool
    ) -> "Sample":
        """Take in a worker's record."""
        return cls(
            place=place,
            file=plain(parcel.label or "".join(file.name for file in parcel.hashes[:1])),
            files=parcel.hashes,
            name=plain(record["name"]),
            title=plain(record["title"]),
            quantities=tuple(
                Number(quantity, plain(component), *rest)
                for quantity, component, *rest in record["quantities"]
            ),
            quoted=record["quoted"],
            warnings=tuple(map(plain, record["warnings"])),
            error=plain(record["error"]),
            kept=record["kept"],
            resumed=resumed,
        )

    @property
    def status(self) -> str:
        """One of "ok", "doubtful" and "failed"."""
        return FAILED if self.error else DOUBTFUL if self.warnings else OK

    @property
    def sha256(self) -> str:
        """The digest of its file, or the name and digest of each if there are several."""
        if len(self.files) == 1:
            return self.files[0].sha256
        return plain("; ".join(f"{file.name} {file.sha256}" for file in self.files))


def in_order(samples: Sequence[Sample]) -> list[Sample]:
    """Sort samples as they were listed. Those that share a name are labelled by their files."""
    names, files = Counter(s.name for s in samples), Counter(s.file for s in samples)

    def label(sample: Sample, number: int) -> str:
        if sample.name and names[sample.name] == 1:
            return sample.name
        if not sample.file:
            return f"{sample.name or 'sample'} ({number})"
        return sample.file + f": {sample.name}" * (files[sample.file] > 1 and bool(sample.name))

    ordered = enumerate(sorted(samples, key=lambda sample: sample.place), 1)
    return [replace(sample, label=label(sample, number)) for number, sample in ordered]


def plain(text: str) -> str:
    """Replace what no file or page can hold: the stand-ins for a file name's stray bytes."""
    return text.encode("utf-8", "replace").decode()
