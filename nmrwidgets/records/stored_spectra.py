"""Spectra as an analysis file holds them: JSON that points to raw arrays."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.fid import Fid
from nmrwidgets.core.provenance import Acquisition, SourceFile, Step
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries

Data = Spectrum | SpectrumSeries

# These lists are the format. A field that a class gains is not stored until it is named here.
_TYPES = {"float64": "<f8", "complex128": "<c16"}
_COMMON = ("name", "unit", "frequency_mhz", "nucleus")
_FID = ("sweep_hz", "frequency_mhz", "centre_ppm", "group_delay")


class Packer:
    """Collects spectra, and stores each of them and each array once."""

    def __init__(self) -> None:
        self.records: list[dict[str, Any]] = []
        self.arrays: dict[str, bytes] = {}
        self._places: dict[Data, int] = {}

    def place_of(self, data: Data) -> int:
        """Return the index of ``data`` in ``records``, where parents come before children."""
        if data not in self._places:
            self.records.append(self._record(data))
            self._places[data] = len(self.records) - 1
        return self._places[data]

    def _record(self, data: Data) -> dict[str, Any]:
        record = {name: getattr(data, name) for name in _COMMON} | {
            "x": self._array(data.x),
            "y": self._array(data.y),
            "acquisition": asdict(data.acquisition),
            "processing": [{"name": s.name, "values": dict(s.values)} for s in data.processing],
            "files": [asdict(file) for file in data.files],
        }
        if isinstance(data, SpectrumSeries):
            steps = None if data.steps is None else self._array(data.steps)
            series = {"steps": steps, "step_unit": data.step_unit, "labels": data.labels}
            return {"kind": "series", **record, **series}
        fid = data.fid and {name: getattr(data.fid, name) for name in _FID} | {
            "data": self._array(data.fid.data),
            "stored": dict(data.fid.stored),
        }
        parent = None if data.parent is None else self.place_of(data.parent)
        return {
            "kind": "spectrum",
            **record,
            "fid": fid,
            "parent": parent,
            "recipe": dict(data.recipe),
        }

    def _array(self, array: Array) -> dict[str, Any]:
        content = array.astype(_TYPES[array.dtype.name], copy=False).tobytes()
        digest = hashlib.sha256(content).hexdigest()
        self.arrays[digest] = content
        return {"sha256": digest, "type": array.dtype.name, "shape": array.shape}


def unpack(records: Sequence[Mapping[str, Any]], content_of: Callable[[str], bytes]) -> list[Data]:
    """Rebuild what a ``Packer`` collected. ``content_of`` gives an array's bytes by its digest."""

    def array(record: Mapping[str, Any]) -> Array:
        content = content_of(record["sha256"])
        values: Array = np.frombuffer(content, _TYPES[record["type"]]).reshape(record["shape"])
        return values

    spectra: list[Any] = []
    for record in records:
        fields: dict[str, Any] = {name: record[name] for name in _COMMON} | {
            "x": array(record["x"]),
            "y": array(record["y"]),
            "acquisition": Acquisition(**record["acquisition"]),
            "processing": tuple(Step(**step) for step in record["processing"]),
            "files": tuple(SourceFile(**file) for file in record["files"]),
        }
        if record["kind"] == "series":
            steps = record["steps"] and array(record["steps"])
            fields |= {"steps": steps, "step_unit": record["step_unit"], "labels": record["labels"]}
            spectra.append(SpectrumSeries(**fields))
            continue
        fid = record["fid"] and Fid(**record["fid"] | {"data": array(record["fid"]["data"])})
        parent = None if record["parent"] is None else spectra[record["parent"]]
        spectra.append(Spectrum(**fields, fid=fid, parent=parent, recipe=record["recipe"]))
    return spectra
