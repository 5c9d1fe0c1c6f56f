"""Magritek Spinsolve and Kea experiments: a folder with acqu.par and Prospa data files."""

import re
import struct
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.fid import Fid
from nmrwidgets.core.provenance import Acquisition, Step
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.io.entry import Data, Entry
from nmrwidgets.io.experiment import (
    TWO_DIMENSIONAL,
    check_length,
    check_shape,
    members,
    noting_stop,
    plain_fids,
    recorded_rows,
    true_2d,
)
from nmrwidgets.io.parameters import Parameters, read_text
from nmrwidgets.processing.pipeline import series_from_fids, spectrum_from_fid
from nmrwidgets.processing.transform import with_bruker_sign

_MAGIC = b"SORPATAD"  # "PROS" and "DATA", as little-endian words
# By data type: the numbers, and whether an axis of 32-bit floats comes before them.
_TYPES = {
    500: ("<f4", False),
    501: ("<c8", False),
    502: ("<f8", False),
    503: ("<f4", True),
    504: ("<c8", True),
}
_RAW = ("data.2d", "data.1d", "fid.1d")
_PROCESSED = ("spectrum_processed.1d", "spectrum.1d")
_SERIES = re.compile(r"T1|T2|PGS|dosy|diff|cpmg|1Pulse", re.IGNORECASE)


def recognises(path: Path, head: bytes) -> bool:
    """Whether ``path`` is a Prospa data file, or the acqu.par of an experiment."""
    if path.name.lower() != "acqu.par" or not re.search(rb"(?m)^\s*b1Freq\w*\s*=", head):
        return head.startswith(_MAGIC)
    # Spinsolve can be set to save JCAMP-DX alone, which then stands for itself.
    suffixes = {Path(name).suffix for name in members(path.parent)}
    return bool(suffixes & {".1d", ".2d"}) or ".dx" not in suffixes


def entries(path: Path) -> list[Entry]:
    """Return the one spectrum or series of the experiment that ``path`` belongs to."""
    folder, files = path.parent.name, members(path.parent)
    if "acqu.par" not in files:
        raise InputError(f"{folder}: there is no acqu.par file, which holds the parameters.")
    others = [n for n in files if n.endswith((".1d", ".2d")) and "spectrum" not in n]
    raw = next((files[n] for n in (*_RAW, *others[: len(others) == 1]) if n in files), None)
    # spectrum.1d is a bare transform, so it is only taken for want of a FID.
    stored = next((files[n] for n in _PROCESSED[: 1 if raw else 2] if n in files), None)
    experiment = partial(_Experiment, folder, files["acqu.par"])
    load_fid = None if raw is None else lambda: experiment().transformed(raw)
    load = load_fid if stored is None else lambda: experiment().processed(stored, raw)
    if load is None:
        raise InputError(f"{folder}: there is no data.1d file, which holds the data.")
    paths = tuple(file for file in (files["acqu.par"], raw, stored) if file)
    return [Entry(label=folder, paths=paths, load=load, load_fid=load_fid)]


class _Experiment:
    """The parameters of an experiment, and the data that they describe."""

    def __init__(self, folder: str, acqu: Path) -> None:
        name = f"{folder}/{acqu.name}"
        pairs = (line.partition("=") for line in read_text(acqu, name).splitlines())
        # Prospa marks a number of double precision with a final d.
        values = {k.strip(): re.sub(r"^([-+.\de]*\d)d$", r"\1", v.strip()) for k, _, v in pairs}
        self.folder, self.acqu = folder, Parameters(name, values)
        self.program = self.acqu.text("Protocol") or self.acqu.text("experiment")
        self.sweep = self.acqu.positive("bandwidth") * 1e3
        lowest = self.acqu.number("lowestFrequency")
        self.centre_hz = 0.0 if lowest is None else lowest + self.sweep / 2
        self.frequency = self.acqu.positive("b1Freq")

    def transformed(self, path: Path) -> Data:
        """Transform the FID, or the FIDs of a series."""
        fids, planned = self._fids(path)
        if planned == 1:
            return spectrum_from_fid(fids[0], **self._fields())
        delays = self._delays(planned)
        steps, unit = (None, None) if delays is None else (delays[: len(fids)], "s")
        return noting_stop(series_from_fids(fids, steps, step_unit=unit, **self._fields()), planned)

    def processed(self, path: Path, raw: Path | None) -> Spectrum:
        """Read a spectrum that Spinsolve has transformed."""
        name = f"{self.folder}/{path.name}"
        axis, rows = _read(path, name)
        if axis is None or len(rows) > 1 or axis[0] == axis[-1]:
            raise InputError(f"{name}: it is not a spectrum with an axis.")
        x = np.linspace(axis[0], axis[-1], len(axis))  # single precision leaves it uneven
        if np.ptp(x) > 1.5 * self.sweep / self.frequency:
            x = x / self.frequency  # too wide for ppm: it is in Hz
        falling = slice(None, None, -1 if x[-1] > x[0] else 1)
        y, fid = rows[0][falling], None
        if raw is not None:
            with suppress(InputError):
                fid = self._fids(raw)[0][0]
        return Spectrum(
            x[falling],
            with_bruker_sign(y) if np.iscomplexobj(y) else y,
            frequency_mhz=self.frequency,
            processing=(Step("processed by Spinsolve"),),
            fid=fid,
            **self._fields(),
        )

    def _fids(self, path: Path) -> tuple[list[Fid], int]:
        name = f"{self.folder}/{path.name}"
        axis, rows = _read(path, name)
        program = self.program or ""
        if len(rows) > 1 and (TWO_DIMENSIONAL.search(program) or not _SERIES.search(program)):
            raise true_2d(self.folder, self.program)
        if axis is None:
            is_fid = rows.shape[1] == self.acqu.whole("nrPnts")
        else:  # the time axis is in s, ms or µs, by the software
            dwells = (axis[-1] - axis[0]) / (len(axis) - 1) * self.sweep
            is_fid = any(abs(dwells / unit - 1) < 0.02 for unit in (1, 1e3, 1e6))
        if not (is_fid and np.iscomplexobj(rows)):
            raise InputError(
                f"{name}: it is not a FID as acqu.par describes it. Echo decays are not read."
            )
        fids = plain_fids(
            name,
            recorded_rows(name, rows),
            sweep_hz=self.sweep,
            frequency_mhz=self.frequency,
            centre_ppm=self.centre_hz / self.frequency,
            # No window is stored. This one tames the noise after a benchtop's short signal.
            stored={"window": "exponential", "line_broadening": min(1, self.sweep / rows.shape[1])},
        )
        return fids, len(rows)

    def _delays(self, rows: int) -> Array | None:
        first, last = (self.acqu.number(name) for name in ("minDelay", "maxDelay"))
        if first is None or last is None or self.acqu.whole("nrSteps") != rows:
            return None
        if self.acqu.text("delaySpacing") == "lin":
            return np.linspace(first, last, rows) / 1e3
        if self.acqu.text("delaySpacing") == "log" and min(first, last) > 0:
            return np.geomspace(first, last, rows) / 1e3
        return None

    def _fields(self) -> dict[str, Any]:
        repetition = self.acqu.number("repTime")
        acquisition = Acquisition(
            scans=self.acqu.whole("nrScans") or None,
            recycle_delay=None if repetition is None else repetition / 1e3,
            receiver_gain=self.acqu.number("rxGain"),
            pulse_program=self.program,
            solvent=self.acqu.text("Solvent"),
            title=self.acqu.text("Sample") or self.acqu.text("expName"),
        )
        nucleus = self.acqu.text("rxChannel") or self.acqu.text("nucleus")
        return {"name": self.folder, "nucleus": nucleus, "acquisition": acquisition}


def _read(path: Path, name: str) -> tuple[Array | None, Array]:
    """Return a Prospa file's axis, if it has one, and its rows.

    nmrglue takes every such file for type 504 and whole, so it would misread the others.
    """
    with path.open("rb") as file:
        head = file.read(32)
        check_length(name, len(head), 32)
        kind, points, rows, *more = struct.unpack_from("<5i", head, 12)
        start, more = (28, more[:1]) if head[8:12] == b"0.1V" else (32, more)
        if not head.startswith(_MAGIC) or kind not in _TYPES:
            raise InputError(f"{name}: its header is damaged, or is not that of a Prospa file.")
        if set(more) != {1}:
            raise InputError(f"{name}: experiments of 3D or more cannot be read.")
        check_shape(name, rows, points)
        numbers, has_axis = _TYPES[kind]
        needed = start + 4 * points * has_axis + rows * points * np.dtype(numbers).itemsize
        check_length(name, path.stat().st_size, needed, most=needed)
        file.seek(start)
        axis = np.frombuffer(file.read(4 * points * has_axis), "<f4")
        values = np.frombuffer(file.read(), numbers).reshape(rows, points)
    if not (np.isfinite(axis).all() and np.isfinite(values).all()):
        raise InputError(f"{name}: the file is damaged (it holds values that are not numbers).")
    return axis.astype(float) if has_axis else None, values.astype(np.result_type(values, float))
