"""Bruker's data files: bare numbers, whose type, order and scale stand in the parameters."""

import math

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.io.bruker.files import Experiment
from nmrwidgets.io.experiment import check_length, check_shape
from nmrwidgets.io.parameters import Parameters

_BLOCK = 1024  # each FID starts on a multiple of this many bytes
_WIDTHS = {0: 4, 2: 8}  # by DTYPA or DTYPP: 32-bit integers, or 64-bit floats


def row_bytes(acqus: Parameters) -> tuple[int, int]:
    """Return how many bytes one FID has, without and with its padding."""
    bare = int(acqus.positive("TD")) * _width(acqus, "DTYPA")
    return bare, math.ceil(bare / _BLOCK) * _BLOCK


def read_raw(experiment: Experiment, file: str, acqus: Parameters, rows: int = 1) -> Array:
    """Return the first ``rows`` FIDs of ``fid`` or ``ser``, as real + 1j * imaginary."""
    name, found = experiment.call(file), experiment.path(file).stat().st_size
    points, width = int(acqus.positive("TD")) // 2, _width(acqus, "DTYPA")
    check_shape(name, rows, points)
    bare, stride = row_bytes(acqus)
    if found == rows * bare:
        stride = bare
    check_length(name, found, (rows - 1) * stride + bare)
    if found % width:
        check_length(name, found, rows * stride, most=0)
    values = _numbers(experiment, file, acqus.needed("BYTORDA"), width)
    # A run that is stopped keeps the room it had set aside. Other data there mean a wrong TD.
    beyond = values[rows * stride // width :]
    if beyond.any() and (file == "fid" or found % stride):
        check_length(name, found, rows * stride, most=0)
    starts = range(0, rows * stride // width, stride // width)
    table = _scaled(np.array([values[at : at + 2 * points] for at in starts]), acqus, "NC", name)
    return table.view(complex)


def read_processed(
    experiment: Experiment, file: str, procs: Parameters, proc2s: Parameters | None = None
) -> Array:
    """Return ``1r``, ``2rr`` or their imaginary parts, on the scale that experiments share."""
    from nmrglue.fileio.bruker import reorder_submatrix

    name, width = experiment.call(file), _width(procs, "DTYPP")
    axes = [procs] if proc2s is None else [proc2s, procs]
    shape = tuple(int(axis.positive("SI")) for axis in axes)
    check_shape(name, math.prod(shape[:-1]), shape[-1])
    needed = math.prod(shape) * width
    check_length(name, experiment.path(file).stat().st_size, needed, most=needed)
    values = _numbers(experiment, file, procs.needed("BYTORDP"), width)
    if proc2s is not None:
        tile = [min(axis.whole("XDIM") or n, n) for axis, n in zip(axes, shape, strict=True)]
        if any(edge < 1 or size % edge for size, edge in zip(shape, tile, strict=True)):
            raise InputError(f"{name}: its size (SI) is no multiple of its submatrix (XDIM).")
        values = reorder_submatrix(values, shape, tile)
    return _scaled(values, procs, "NC_proc", name)


def _numbers(experiment: Experiment, file: str, byte_order: float, width: int) -> Array:
    from nmrglue.fileio.bruker import get_data

    with experiment.path(file).open("rb") as stream:
        return np.asarray(get_data(stream, big=byte_order == 1, isfloat=width == 8))


def _width(parameters: Parameters, name: str) -> int:
    if (kind := parameters.whole(name)) not in _WIDTHS:
        raise parameters.error(f"the number format {name} {kind} is not known.")
    return _WIDTHS[kind]


def _scaled(values: Array, parameters: Parameters, name: str, file: str) -> Array:
    exponent = parameters.whole(name)
    if abs(exponent) > 200:
        raise parameters.error(f"the scale {name} {exponent} is not possible.")
    if values.dtype.kind == "f" and not np.all(np.abs(values) < 1e100):
        raise InputError(f"{file}: the file is damaged (it holds values that are not numbers).")
    return np.asarray(values.astype(float) * 2.0**exponent)
