"""The parts of a JEOL Delta file: header, parameters, axis lists and data."""

import math
import struct
from pathlib import Path
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.io.experiment import check_length, check_shape
from nmrwidgets.io.parameters import MAX_PARAMETER_BYTES, Parameters

_HEADER = 1360
_UNITS = 32  # where the header holds the unit of each axis
_RECORD = "4xhB9x16si28s"  # class, power of ten, SI prefix, further units, value, type, name
_VALUES = {1: "i", 2: "d"}  # by type; 0 is text


class Container:
    """An open .jdf file.

    nmrglue reads the header and orders the submatrices. Its parameters lose the blanks that
    separate the digital filter's orders, and their SI prefixes, so those are read here.
    """

    def __init__(self, path: Path) -> None:
        self.name, self._path = path.name, path
        self._head = self._bytes(0, _HEADER)
        self.header = self._header()
        self._order = "<" if self.header["endian"] == "little_endian" else ">"
        self.parameters = self._parameters()

    def unit(self, axis: int) -> tuple[str | None, float]:
        """Return the base unit of an axis, and the factor of its prefix."""
        return self.header["units"][axis][2], _prefix(self._head[_UNITS + 2 * axis])

    def ends(self, axis: int) -> tuple[float, float]:
        """Return the first and last value of an axis, in its base unit."""
        ends = (self.header[f"data_axis_{end}"][axis] for end in ("start", "stop"))
        first, last = (value * self.unit(axis)[1] for value in ends)
        if not math.isfinite(last - first):
            raise InputError(f"{self.name}: its header is damaged (an axis has no range).")
        return first, last

    def valid(self, axis: int) -> slice:
        """Return the points of an axis that hold data. The rest fill up the submatrices."""
        first, last = (self.header[f"data_offset_{end}"][axis] for end in ("start", "stop"))
        if not first <= last < self.header["data_points"][axis]:
            raise InputError(f"{self.name}: its header is damaged (the range of valid points).")
        return slice(first, last + 1)

    def listed(self, axis: int) -> Array | None:
        """Return the values of an axis in its base unit, if they are stored and fit its ends."""
        valid, (first, last) = self.valid(axis), self.ends(axis)
        if self.header["data_axis_ranged"][axis] == "ranged":
            return np.linspace(first, last, valid.stop - valid.start)
        if self.header["list_length"][axis] < 8 * valid.stop:
            return None
        content = self._bytes(self.header["list_start"][axis], 8 * valid.stop)
        for order in "><":
            with np.errstate(all="ignore"):
                values: Array = np.frombuffer(content, f"{order}f8")[valid] * self.unit(axis)[1]
                if np.allclose(values[[0, -1]], [first, last], rtol=1e-6, atol=0):
                    return values
        return None

    def rows(self) -> Array:
        """Return the valid points, one row per spectrum, as real + 1j * imaginary if complex."""
        from nmrglue.fileio.bruker import reorder_submatrix

        header = self.header
        two_d = header["data_dimension_number"] == 2
        shape = header["data_points"][1] if two_d else 1, header["data_points"][0]
        check_shape(self.name, *shape)
        edge = header["submatrix_edge"]
        if header["data_type"] == "reserved" or (two_d and (shape[0] % edge or shape[1] % edge)):
            raise InputError(f"{self.name}: its header is damaged (the layout of the data).")
        kind = np.dtype(header["data_type"]).newbyteorder("<" if self._order == "<" else ">")
        parts = 1 if header["data_axis_type"][0] == "real" else 2
        content = self._bytes(header["data_start"], parts * math.prod(shape) * kind.itemsize)
        values = np.frombuffer(content, kind).reshape(parts, *shape)
        if two_d:
            values = np.array([reorder_submatrix(part, shape, (edge, edge)) for part in values])
            values = values[:, self.valid(1)]
        values = values[..., self.valid(0)]
        check_shape(self.name, *values.shape[1:])
        if not (np.isfinite(values).all() and float(np.abs(values).max()) < 1e100):
            raise InputError(f"{self.name}: the file is damaged (it holds impossible values).")
        real: Array = values[0].astype(float)
        return real if parts == 1 else real + 1j * values[1]

    def _bytes(self, start: int, count: int) -> bytes:
        check_length(self.name, self._path.stat().st_size, start + count)
        with self._path.open("rb") as file:
            file.seek(start)
            return file.read(count)

    def _header(self) -> dict[str, Any]:
        from nmrglue.fileio import jeol

        class AnyText(jeol.IOBuffer):
            def read_chars(self, count: int) -> str:  # titles are not always UTF-8
                self.position += count
                return _text(self.buffer[self.position - count : self.position])

        head = bytearray(self._head)
        head[_UNITS : _UNITS + 16 : 2] = bytes(8)  # nmrglue does not know every SI prefix
        head[15] = 0  # nor every instrument
        try:
            return dict(jeol.read_header(AnyText(bytes(head), jeol.ConversionTable))[1])
        except KeyError:
            raise InputError(f"{self.name}: its header is damaged, or is not of NMR.") from None

    def _parameters(self) -> Parameters:
        start, length = self.header["param_start"], self.header["param_length"]
        records = self._bytes(start, min(length, MAX_PARAMETER_BYTES))[16:]
        layout = struct.Struct(self._order + _RECORD)
        whole = records[: len(records) - len(records) % layout.size]
        values = {}
        for power, prefix, value, kind, name in layout.iter_unpack(whole):
            if kind == 0:
                values[_text(name)] = _text(value)
            elif kind in _VALUES and abs(power) < 100:
                number = struct.unpack_from(self._order + _VALUES[kind], value)[0]
                values[_text(name)] = repr(number * 10.0**power * _prefix(prefix))
        return Parameters(self.name, values)


def _prefix(unit: int) -> float:
    """Return the factor in a unit's upper four bits: 1 is milli, 2 micro, 15 (-1) kilo."""
    return 1000.0 ** -(((unit >> 4) + 8) % 16 - 8)


def _text(content: bytes) -> str:
    return content.partition(b"\0")[0].decode(errors="replace").strip()
