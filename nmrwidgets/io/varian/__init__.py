"""Varian and Agilent experiments: a .fid folder with the files fid and procpar."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.fid import Fid
from nmrwidgets.io.entry import Data, Entry
from nmrwidgets.io.experiment import (
    members,
    noting_stop,
    plain_fids,
    recorded_rows,
    title_in,
    true_2d,
)
from nmrwidgets.io.varian.binary import has_fid_header, read_rows
from nmrwidgets.io.varian.procpar import Procpar
from nmrwidgets.processing.pipeline import series_from_fids, spectrum_from_fid

_FIRST_PARAMETER = re.compile(rb"\s*\w+ \d+ \d+( \S+){8}\s")
_SAME_PHASE = np.cos(np.radians(15))


def recognises(path: Path, head: bytes) -> bool:
    """Whether ``path`` is the fid or the procpar of a Varian experiment."""
    if path.name.lower() == "procpar":
        return bool(_FIRST_PARAMETER.match(head))
    return path.name.lower() == "fid" and (
        has_fid_header(head) or "procpar" in members(path.parent)
    )


def entries(path: Path) -> list[Entry]:
    """Return the one spectrum or series of the experiment that ``path`` belongs to."""
    folder, files = path.parent, members(path.parent)
    for needed, holds in (("fid", "data"), ("procpar", "parameters")):
        if needed not in files:
            raise InputError(f"{folder.name}: there is no {needed} file, which holds the {holds}.")
    paths = tuple(files[name] for name in ("fid", "procpar", "text") if name in files)
    load = partial(_load, folder.name, files)
    return [Entry(label=folder.name, paths=paths, load=load, load_fid=load)]


def _load(folder: str, files: dict[str, Path]) -> Data:
    procpar, name = Procpar(files["procpar"], f"{folder}/procpar"), f"{folder}/fid"
    if any(procpar.whole(increments) > 1 for increments in ("ni", "ni2", "ni3")):
        raise true_2d(folder, procpar.text("seqfil"))
    rows = read_rows(files["fid"], name)
    planned, points = max(len(rows), procpar.whole("arraydim")), rows.shape[1]
    if procpar.whole("np") != 2 * points:
        raise InputError(
            f"{name}: its length is not that in procpar (np). Do they belong together?"
        )
    rows, stored, axis = recorded_rows(name, rows), procpar.stored(points), procpar.axis()
    strongest = rows[[np.linalg.norm(rows, axis=1).argmax()]]
    phase = procpar.phase()
    if phase and _still_fits(phase, plain_fids(name, strongest, stored=stored, **axis)[0], name):
        stored["phase"] = phase
    fids = plain_fids(name, rows, stored=stored, **axis)
    fields = {
        "name": re.sub(r"(?i)(?<=.)\.fid$", "", folder),
        "nucleus": procpar.text("tn"),
        "acquisition": procpar.acquisition(title_in(files.get("text"), f"{folder}/text")),
    }
    if planned == 1:
        return spectrum_from_fid(fids[0], **fields)
    steps, unit = _steps(procpar, planned, len(fids))
    return noting_stop(series_from_fids(fids, steps, step_unit=unit, **fields), planned)


def _still_fits(phase: list[float], fid: Fid, name: str) -> bool:
    """Tell a phase from one left over from the last sample: a FID is often saved unphased."""
    stored = spectrum_from_fid(replace(fid, stored={**fid.stored, "phase": phase}), name=name).y
    overlap = np.vdot(spectrum_from_fid(fid, name=name).y, stored)
    return bool(abs(overlap.real) > _SAME_PHASE * np.vdot(stored, stored).real)


def _steps(procpar: Procpar, planned: int, rows: int) -> tuple[Array | None, str | None]:
    """Return the values of the arrayed parameter, if there is just one."""
    arrayed = procpar.text("array") or ""
    values = procpar.numbers(arrayed)
    if len(values) != planned or None in values:
        return None, None
    steps = np.array(values[:rows])
    if seconds := procpar.seconds(arrayed):
        return steps * seconds, "s"
    calibration = next(filter(None, map(procpar.number, ("DAC_to_G", "gcal_", "gcal"))), None)
    if arrayed.startswith("gzlvl") and calibration:
        return steps * calibration, "G/cm"
    return steps, None
