"""The files of a Bruker experiment."""

import re
from pathlib import Path
from typing import Any

from nmrwidgets.core.errors import InputError
from nmrwidgets.io.bruker.conversion import acquisition
from nmrwidgets.io.bruker.lists import LISTS
from nmrwidgets.io.experiment import members, title_in
from nmrwidgets.io.parameters import Parameters, read_text

_RAW = ("acqus", "fid")
_RAW_SERIES = ("acqus", "acqu2s", "acqu3s", "ser", "pulseprogram", "diff.xml", *LISTS)
_PROCESSED = ("procs", "1r", "1i", "title")
_PROCESSED_SERIES = ("procs", "proc2s", "2rr", "2ir", "2ii", "title", "auditp.txt")


class Experiment:
    """One processing of an experiment. Files are asked for by their bare names.

    Attributes:
        name: The sample's folder and the experiment number.
        label: What tells this processing from the others.
        is_series: Whether the data have more than one dimension.
    """

    def __init__(self, top: Path, processing: Path) -> None:
        raw, processed = members(top), members(processing)
        self._top = top
        self.label = processing.relative_to(top).as_posix() if processing != top else top.name
        self.name = f"{top.parent.name}/{top.name}" if top.name.isdigit() else top.name
        if processing != top and processing.name != "1":
            self.name += f"/{self.label}"
        many = "ser" in raw and "fid" not in raw
        self.is_series = "1r" not in processed and (many or bool({"2rr", "3rrr"} & set(processed)))
        names = (_RAW_SERIES, _PROCESSED_SERIES) if self.is_series else (_RAW, _PROCESSED)
        self._files = {name: raw[name] for name in names[0] if name in raw}
        self._files |= {name: processed[name] for name in names[1] if name in processed}
        self.has_spectrum = "1r" in self or "2rr" in self
        self.paths = tuple(self._files.values()) or tuple(raw.values())[:1]

    def __contains__(self, file: str) -> bool:
        return file in self._files

    def path(self, file: str) -> Path:
        """Return a file that has to be there."""
        if file not in self:
            raise InputError(
                f"{self._top.name}: the file {file} is missing. Copy the experiment's whole folder."
            )
        return self._files[file]

    def call(self, file: str | None = None) -> str:
        """Return what messages call a file, or the experiment."""
        path = self._top if file is None else self.path(file)
        return path.relative_to(self._top.parent).as_posix()

    def text(self, file: str) -> str:
        """Return a text file, or nothing if it is not there."""
        return read_text(self.path(file), self.call(file)) if file in self else ""

    def parameters(self, file: str) -> Parameters:
        """Read acqus, procs or their like. nmrglue's parser never returns from one that is cut."""
        name, text = self.call(file), self.text(file)
        if not re.search(r"^##END", text, re.MULTILINE):
            raise InputError(f"{name}: the file is cut short (it stops before its ##END).")
        records = (record.partition("=") for record in f"\n{text}".split("\n##")[1:])
        values = {label.strip(): value.split("$$")[0] for label, _, value in records}
        return Parameters(name, {k: v for k, v in values.items() if k.startswith("$")})

    def optional(self, file: str) -> Parameters | None:
        """Read parameters that the data can do without, if they are there and whole."""
        try:
            return self.parameters(file)
        except InputError:
            return None

    def fields(self, acqus: Parameters | None, procs: Parameters | None) -> dict[str, Any]:
        """Return the name and the metadata, as fields of a spectrum or series."""
        title = title_in(self._files.get("title"), self.call())
        acqus = acqus or Parameters(self.name, {})
        nucleus = acqus.text("NUC1") or acqus.text("NUCLEUS")
        return {
            "name": self.name,
            "nucleus": nucleus or (procs and procs.text("AXNUC")),
            "acquisition": acquisition(acqus, title),
        }
