"""A model with its cross-validation, and how both are stored."""

import base64
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.methods.calibration.areas import Areas
from nmrwidgets.methods.calibration.predictors import (
    Linear,
    Model,
    Predictor,
    Process,
    Projection,
    Trees,
)

# These names, and those of the predictors' fields, are the stored format.
_KINDS: dict[str, Any] = {"linear": Linear, "process": Process, "trees": Trees, "pls": Projection}
_TYPES = {"float64": "<f8", "int32": "<i4"}


@dataclass(frozen=True, eq=False)
class Validated:
    """A model fitted to all the standards.

    Attributes:
        held_out: Each standard's prediction by a model that knew nothing of it or its replicates.
        paper: Its prediction in the paper's cross-validation, if that was run.
    """

    model: Model
    held_out: Array
    paper: Array | None = None

    def record(self) -> dict[str, Any]:
        """Return what JSON stores."""
        model = self.model
        return {
            "description": model.description,
            "choices": dict(model.choices),
            "weights": list(model.weights),
            "members": [_member_record(member) for member in model.members],
            "held_out": _packed(self.held_out),
            "paper": _packed(self.paper),
        }

    @classmethod
    def from_record(cls, record: Mapping[str, Any], standards: Areas) -> "Validated":
        """Undo ``record``, given the areas of the calibration spectra."""
        members = []
        for stored in record["members"]:
            values = {name: _unpacked(value) for name, value in stored.items() if name != "kind"}
            if stored["kind"] == "process":
                values["known"] = standards.table(values["pairs"])[values["rows"]]
            members.append(_KINDS[stored["kind"]](**values))
        model = Model(
            tuple(members), tuple(record["weights"]), record["description"], record["choices"]
        )
        return cls(model, _unpacked(record["held_out"]), _unpacked(record["paper"]))


def _member_record(member: Predictor) -> dict[str, Any]:
    kind = next(name for name, made in _KINDS.items() if isinstance(member, made))
    names = [field.name for field in fields(member) if field.name != "known"]
    return {"kind": kind} | {name: _packed(getattr(member, name)) for name in names}


def _packed(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return value
    kind = "float64" if value.dtype.kind == "f" else "int32"
    content = base64.b64encode(value.astype(_TYPES[kind]).tobytes()).decode()
    return {"type": kind, "shape": list(value.shape), "base64": content}


def _unpacked(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return value
    content = base64.b64decode(value["base64"])
    return np.frombuffer(content, _TYPES[value["type"]]).reshape(value["shape"])
