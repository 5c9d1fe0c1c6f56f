"""A record of our own, for what JCAMP-DX has no label for. Other programs pass over it."""

import json
from dataclasses import asdict
from typing import Any, get_type_hints

import numpy as np

from nmrwidgets.core.provenance import Acquisition, Step
from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.io.entry import Data
from nmrwidgets.io.jcamp.blocks import Block

LABEL = "$NMRWIDGETS"

_WIDTH = 80
# "$$" would start a comment, "##" a record, and blanks may be trimmed from the end of a line.
_ESCAPES = {ord(character): f"\\u{ord(character):04x}" for character in "$# "}


def format_notes(data: Data) -> str:
    """Return the value of the record: JSON, broken into lines."""
    stated = {name: value for name, value in asdict(data.acquisition).items() if value is not None}
    notes: dict[str, Any] = {
        "unit": data.unit,
        "acquisition": stated,
        "processing": [[step.name, dict(step.values)] for step in data.processing],
    }
    if isinstance(data, SpectrumSeries):
        notes |= {"labels": data.labels, "step_unit": data.step_unit}
    text = json.dumps(notes, separators=(",", ":"), default=_plain).translate(_ESCAPES)
    return "".join(f"\n{text[at : at + _WIDTH]}" for at in range(0, len(text), _WIDTH))


def read_notes(block: Block) -> dict[str, Any]:
    """Return the fields of a ``Spectrum`` or ``SpectrumSeries`` that the record holds, if any."""
    if LABEL not in block:
        return {}
    try:
        notes = json.loads("".join(block.text(LABEL).split()))
        types = get_type_hints(Acquisition)
        stated: dict[str, Any] = {
            name: value
            for name, value in notes["acquisition"].items()
            if isinstance(value, str if isinstance("", types.get(name, ())) else int | float)
            and name in types
        }
        fields = {
            "unit": str(notes["unit"]),
            "acquisition": Acquisition(**stated),
            "processing": tuple(
                Step(str(name), dict(values)) for name, values in notes["processing"]
            ),
        }
        if "labels" in notes:
            step_unit = notes["step_unit"] and str(notes["step_unit"])
            fields |= {"labels": tuple(notes["labels"]), "step_unit": step_unit}
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError):
        raise block.error(f"the record ##{LABEL} is corrupt.") from None
    return fields


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)
