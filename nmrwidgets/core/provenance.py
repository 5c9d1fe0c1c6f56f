"""Where a spectrum came from: its files, its acquisition and its processing."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Acquisition:
    """How a spectrum was measured. What its file does not state is ``None``. Times are in s."""

    scans: int | None = None
    recycle_delay: float | None = None
    receiver_gain: float | None = None
    contact_time: float | None = None
    pulse_program: str | None = None
    solvent: str | None = None
    title: str | None = None


@dataclass(frozen=True)
class Step:
    """One processing step that was applied, with the values used (numbers and text)."""

    name: str
    values: Mapping[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        listed = ", ".join(
            key.replace("_", " ") + (f" {value:g}" if isinstance(value, float) else f" {value}")
            for key, value in self.values.items()
        )
        return f"{self.name} ({listed})" if listed else self.name


EXPORT_STEP = "scaled for export"
UNLIKE_STEP = "stacked without correcting for unlike acquisitions"
OTHER_ROUTE = "not processed like the sample that the settings were made on"
GUESSED_PPM = Step("no unit in the file: the axis is taken as ppm, but is wide enough to be in Hz")


def export_scale(steps: Iterable[Step]) -> float:
    """Return the factor that makes a TopSpin export's intensities compare with other data."""
    return float(
        2.0 ** sum(step.values.get("NC_proc", 0) for step in steps if step.name == EXPORT_STEP)
    )


@dataclass(frozen=True)
class SourceFile:
    """A file that a spectrum was read from. ``name`` holds no folder above what the user chose."""

    name: str
    sha256: str


_NAMED_NUCLEI = {
    "proton": "1H",
    "deuterium": "2H",
    "carbon13": "13C",
    "nitrogen15": "15N",
    "fluorine19": "19F",
    "silicon29": "29Si",
    "phosphorus31": "31P",
}


def nucleus_name(text: str | None) -> str | None:
    """Spell a nucleus as "13C", whether it comes as "^13C", "<13C>", "C13" or "Carbon13"."""
    bare = re.sub(r"[\s^<>\"'_-]", "", text or "")
    if bare.lower() in ("", "off", "none"):
        return None
    if match := re.fullmatch(r"(\d+)([A-Za-z]{1,2})|([A-Za-z]{1,2})(\d+)", bare):
        return (match[1] or match[4]) + (match[2] or match[3]).capitalize()
    return _NAMED_NUCLEI.get(bare.lower(), bare)
