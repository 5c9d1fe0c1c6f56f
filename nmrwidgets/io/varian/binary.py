"""The fid file of a Varian or Agilent experiment: a header, then blocks with their own headers."""

import io
import struct
from pathlib import Path

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.io.experiment import check_length, check_shape

_HEADER, _BLOCK_HEADER = 32, 28


def has_fid_header(head: bytes) -> bool:
    """Whether a file starts with sizes that agree with each other as a Varian header's do."""
    if len(head) < _HEADER:
        return False
    _, traces, values, width, trace, block, _, _, headers = struct.unpack_from(">6l2hl", head)
    sizes_agree = trace == values * width and block == traces * trace + headers * _BLOCK_HEADER
    return bool(width in (2, 4) and traces > 0 and values > 0 and headers >= 0 and sizes_agree)


def read_rows(path: Path, name: str) -> Array:
    """Return one row of real + 1j * imaginary per FID, with each block's scaling undone."""
    from nmrglue.fileio import varian

    with path.open("rb") as file:
        head = file.read(_HEADER)
        check_length(name, len(head), _HEADER)
        header = varian.fileheader2dic(varian.get_fileheader(io.BytesIO(head)))
        kind = varian.find_dtype(header)
        if not has_fid_header(head) or kind.itemsize != header["ebytes"] or header["np"] % 2:
            raise InputError(f"{name}: its header is damaged, or is not that of a Varian FID.")
        if header["S_SPEC"]:
            raise InputError(f"{name}: it holds a transformed spectrum, not a FID.")
        blocks, traces = header["nblocks"], header["ntraces"]
        check_shape(name, blocks * traces, header["np"] // 2)
        check_length(name, path.stat().st_size, _HEADER + blocks * header["bbytes"])
        rows = []
        for _ in range(blocks):
            headers = file.read(header["nbheaders"] * _BLOCK_HEADER)
            scale = varian.get_blockheader(io.BytesIO(headers))[0] if headers else 0
            values = varian.get_trace(file, traces * header["np"], kind)
            if abs(scale) > 64 or not np.isfinite(values).all():
                raise InputError(f"{name}: the file is damaged (it holds impossible values).")
            rows.append(np.ldexp(values.astype(float), scale))
    return np.array(rows).reshape(blocks * traces, -1).view(complex)
