"""JEOL Delta files (.jdf): a FID, a spectrum, or a series of either."""

import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.fid import Fid
from nmrwidgets.core.provenance import Acquisition, Step
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.io.entry import Data, Entry
from nmrwidgets.io.experiment import noting_stop, plain_fids, recorded_rows, true_2d
from nmrwidgets.io.jeol.container import Container
from nmrwidgets.io.parameters import Parameters
from nmrwidgets.processing.pipeline import series_from_fids, spectrum_from_fid
from nmrwidgets.processing.transform import with_bruker_sign

_AXIS_UNITS = {"ppm": "ppm", "hertz": "Hz"}
_LONGEST_DELAY = 128


def recognises(path: Path, head: bytes) -> bool:
    """Whether the file starts as Delta's do. The second form marks one that was never closed."""
    return head.startswith((b"JEOL.NMR", b"RMN.LOEJ"))


def entries(path: Path) -> list[Entry]:
    """Return the file's one spectrum or series."""
    load = partial(_load, path)
    is_fid = Container(path).unit(0)[0] == "second"
    return [Entry(label=path.stem, paths=(path,), load=load, load_fid=load if is_fid else None)]


def _load(path: Path) -> Data:
    file = Container(path)
    _check_kind(file)
    rows, fields = file.rows(), _fields(file, path.stem)
    planned, rows = len(rows), recorded_rows(file.name, rows)
    single = file.header["data_dimension_number"] == 1
    steps = None if single else file.listed(1)
    unit = "s" if steps is not None and file.unit(1)[0] == "second" else None
    steps = None if steps is None else steps[: len(rows)]
    if file.unit(0)[0] == "second":
        fids = _fids(file, rows)
        if single:
            return spectrum_from_fid(fids[0], **fields)
        return noting_stop(series_from_fids(fids, steps, step_unit=unit, **fields), planned)
    x = np.linspace(*file.ends(0), rows.shape[1])
    if x[-1] > x[0]:
        x, rows = x[::-1], rows[:, ::-1]
    y = with_bruker_sign(rows) if np.iscomplexobj(rows) else rows
    fields |= {
        "unit": _AXIS_UNITS[file.unit(0)[0] or ""],
        "frequency_mhz": file.header["base_freq"][0] or None,
        "processing": (Step("processed by Delta"),),
    }
    if single:
        return Spectrum(x, y[0], **fields)
    return noting_stop(SpectrumSeries(x, y, steps, step_unit=unit, **fields), planned)


def _check_kind(file: Container) -> None:
    header = file.header
    dimensions, (first, second) = header["data_dimension_number"], header["data_axis_type"][:2]
    if header["file_identifier"] != "JEOL.NMR":
        raise InputError(f"{file.name}: Delta did not finish writing it. Save it again.")
    if dimensions not in (1, 2):
        raise InputError(f"{file.name}: experiments of {dimensions} dimensions cannot be read.")
    if dimensions == 2 and (second != "real" or file.unit(1)[0] in _AXIS_UNITS):
        raise true_2d(file.name, file.parameters.text("experiment"))
    kinds = ("complex",) if file.unit(0)[0] == "second" else ("complex", "real")
    if file.unit(0)[0] not in ("second", *_AXIS_UNITS) or first not in kinds:
        raise InputError(f"{file.name}: it is neither a complex FID nor a spectrum in ppm or Hz.")
    if header["data_axis_ranged"][0] != "ranged":
        raise InputError(f"{file.name}: its points are not evenly spaced, which is not read.")


def _fids(file: Container, rows: Array) -> list[Fid]:
    (first, last), frequency = file.ends(0), file.header["base_freq"][0]
    if not (last > first and frequency > 0):
        raise InputError(f"{file.name}: its header is damaged (acquisition time or frequency).")
    sweep = (rows.shape[1] - 1) / (last - first)
    return plain_fids(
        file.name,
        rows,
        sweep_hz=sweep,
        frequency_mhz=frequency,
        # The zero point is the distance from the carrier to 0 ppm, in sweep widths.
        centre_ppm=file.header["zero_point"][0] * sweep / frequency,
        group_delay=_group_delay(file.parameters, rows),
    )


def _group_delay(parameters: Parameters, rows: Array) -> float:
    """Add up the delays of the filter's stages, each half its length at its own sampling rate."""
    if (parameters.text("digital_filter") or "").upper() != "TRUE":
        return 0.0
    orders = [order or 0.0 for order in parameters.numbers("orders")[1:]]  # after their count
    factors = [factor or 0.0 for factor in parameters.numbers("factors")]
    stages = parameters.whole("orders")
    if not 0 < stages <= min(len(orders), len(factors)) or min(factors[:stages]) < 1:
        # Not stated: take the point where the signal sets in. Phasing finds the fraction.
        start = np.abs(rows[:, :_LONGEST_DELAY]).sum(axis=0)
        return float(np.argmax(start > start.max() / 2))
    return sum((orders[at] - 1) / 2 / math.prod(factors[at:stages]) for at in range(stages))


def _fields(file: Container, name: str) -> dict[str, Any]:
    parameters = file.parameters
    acquisition = Acquisition(
        scans=parameters.whole("total_scans") or parameters.whole("scans") or None,
        recycle_delay=parameters.number("relaxation_delay"),
        receiver_gain=parameters.number("recvr_gain"),
        contact_time=parameters.number("contact_time"),
        pulse_program=parameters.text("experiment"),
        solvent=parameters.text("solvent"),
        title=file.header["title"] or None,
    )
    nucleus = parameters.text("x_domain") or file.header["data_axis_titles"][0]
    return {"name": name, "nucleus": nucleus, "acquisition": acquisition}
