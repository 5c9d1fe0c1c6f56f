"""A sample's files as bytes, so that a worker needs no access to the disk that they lie on."""

import hashlib
import json
import os
import secrets
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import ClassVar

from nmrwidgets.analyses.method import Data, Method
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.provenance import SourceFile
from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.io import recognition
from nmrwidgets.io.found import Found, Place
from nmrwidgets.records.stored_spectra import Packer


@dataclass(frozen=True, kw_only=True, eq=False)
class Source:
    """A file, CSV pair or experiment on this computer, or data in memory.

    Attributes:
        label: What the table calls the file.
        error: Why it cannot be read, if that is known already.
        chosen: Whether the user named it, and it was not just come across in a folder.
    """

    TELLING: ClassVar = (".csv", ".tsv", ".xls", ".xlsx", ".zip", ".dx", ".jdx", ".jcamp", ".jdf")
    """A file with such a suffix and no spectrum has failed. Any other is a stray."""

    label: str
    paths: tuple[Path, ...] = ()
    place: Place | None = None
    data: Data | None = None
    error: str = ""
    experiment: bool = False
    chosen: bool = False

    def pack(self) -> "Parcel":
        """Read the files once: what is hashed is what is measured."""
        if self.place is None:
            return Parcel(label=self.label, data=self.data)
        place, files, error = self.place, {}, self.error
        try:
            for path in self.paths:
                with place.blaming(path):
                    place.admit(path)
                    files[Path(os.path.relpath(path, place.base)).as_posix()] = path.read_bytes()
        except InputError as problem:
            error = error or str(problem)
        return Parcel(
            label=self.label,
            files=files,
            folder=place.base.name,
            archive=place.archive,
            error=error,
            experiment=self.experiment,
            expected=self.chosen or self.experiment or self.paths[0].suffix.lower() in self.TELLING,
        )


@dataclass(frozen=True)
class Contents:
    """What a parcel holds: samples or why one cannot be read, and what else was passed over."""

    samples: Sequence[Data | str]
    skipped: Mapping[str, str]


@dataclass(frozen=True, kw_only=True, eq=False)
class Parcel:
    """What a ``Source`` held at one moment.

    Attributes:
        files: By their paths below ``folder``, which readers may name a sample after.
        archive: The zip that they came from, if any.
        expected: Whether it is an error if there is no spectrum in it.
    """

    label: str
    files: Mapping[str, bytes] = field(default_factory=dict)
    folder: str = ""
    archive: str = ""
    data: Data | None = None
    error: str = ""
    experiment: bool = False
    expected: bool = True

    @cached_property
    def hashes(self) -> tuple[SourceFile, ...]:
        """Each file with its SHA-256."""
        if self.data is not None:
            return self.data.files
        top = f"{self.archive}/" * bool(self.archive)
        return tuple(
            SourceFile(top + name, hashlib.sha256(content).hexdigest())
            for name, content in self.files.items()
        )

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of everything that the samples are made from, their names included."""
        packer = Packer()
        if self.data is not None:
            packer.place_of(self.data)
        facts = [self.label, self.folder * self.experiment, self.hashes, packer.records]
        return hashlib.sha256(json.dumps(facts, default=repr).encode()).hexdigest()

    def open(self, method: Method) -> Contents:
        """Read the samples. A table of spectra gives one for each, unless the method wants all."""
        skipped: dict[str, str] = {}
        samples: list[Data | str] = []
        for data in [self.data] if self.data is not None else self._read(method, skipped):
            apart = isinstance(data, SpectrumSeries) and not method.takes_series
            samples += data if apart else [data]  # type: ignore[arg-type]
        return Contents(samples, skipped)

    def _read(self, method: Method, skipped: dict[str, str]) -> Iterator[Data | str]:
        with tempfile.TemporaryDirectory(prefix="nmrwidgets-", ignore_cleanup_errors=True) as top:
            token = secrets.token_hex(6)
            place = Place(base=Path(top, token, self.folder), archive=self.archive, scratch=token)
            try:
                found = self._found(place)
            except InputError as error:
                if isinstance(error, recognition.NoSpectrumError) and not self.expected:
                    skipped[self.label] = "There is no spectrum in it."
                else:
                    yield str(error)
                return
            taken = _taken(found, series=method.takes_series or method.name == "calibration")
            unsure = [item for item in taken if item.doubt] if len(taken) > 1 else []
            if unsure:
                problem = unsure[0].doubt.partition(": ")[2]
                yield f"{self.label}: {problem} Take out what is meant with nmrwidgets convert."
            if len(taken) == 1:
                reason = f"The file was read as “{taken[0].label}”."
                others = [f for f in found if f is not taken[0] and (f.preferred or f.for_series)]
                skipped |= {f"{self.label}: {item.label}": reason for item in others}
            for item in taken:
                try:
                    if item not in unsure:
                        data = item.load()
                        yield replace(data, name=data.name.replace(f"{token}/", ""))
                except InputError as error:
                    yield str(error)

    def _found(self, place: Place) -> list[Found]:
        paths = [place.base / name for name in self.files]
        home = recognition.experiment_folder(paths[0].parent) if self.experiment else paths[0]
        among = recognition.FOLDER_FORMATS if self.experiment else recognition.FILE_FORMATS
        with place.blaming(home):
            for path, content in zip(paths, self.files.values(), strict=True):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
            for path in paths:
                if module := recognition.recognise(path, recognition.head_of(path), among):
                    return [
                        Found(
                            label=entry.label, group="", preferred=entry.preferred, entry=entry,
                            place=place, path=home,
                        )
                        for entry in module.entries(path)
                    ]  # fmt: skip
            raise InputError(recognition.why_unrecognised(home, recognition.head_of(paths[0])))


def _taken(found: list[Found], *, series: bool) -> list[Found]:
    """Return what ``read`` or ``read_series`` would take, or the whole table if that is clear."""
    single = [item for item in found if item.preferred]
    whole = [item for item in found if item.for_series]
    clear = whole and not any(item.doubt for item in whole)
    if series or (clear and sum(bool(item.doubt) for item in single) > 1):
        return whole or found
    return single or found
