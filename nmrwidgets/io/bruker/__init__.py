"""Bruker experiments: an experiment number's folder, with its processings under pdata."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from nmrwidgets.io.bruker.files import Experiment
from nmrwidgets.io.bruker.series import complete_rows, load_series, load_series_fids
from nmrwidgets.io.bruker.spectrum import load_fid, load_spectrum
from nmrwidgets.io.entry import Entry
from nmrwidgets.io.experiment import members
from nmrwidgets.io.varian.binary import has_fid_header

_PARAMETER_FILES = ("acqus", "acqu", "acqu2s", "procs", "proc", "proc2s")
_DATA_FILES = ("fid", "ser", "1r", "1i", "2rr", "2ii", "2ri", "2ir", "3rrr")


def recognises(path: Path, head: bytes) -> bool:
    """Whether ``path`` is part of a Bruker experiment. Its data files have no header to go by."""
    name = path.name.lower()
    if name in _PARAMETER_FILES:
        return b"##$" in head or head.startswith(b"##TITLE")
    if name != "fid":
        return name in _DATA_FILES
    beside = members(path.parent)
    return "acqus" in beside or not ("procpar" in beside or has_fid_header(head))


def entries(path: Path) -> list[Entry]:
    """List the processings of the experiment that ``path`` belongs to."""
    folder = path.parent
    top = folder.parent.parent if folder.parent.name.lower() == "pdata" else folder
    processings = _processings(top) or [top]
    wanted = folder if folder in processings else processings[0]
    found = []
    for processing in processings:
        experiment = Experiment(top, processing)
        if processing == wanted or experiment.has_spectrum:
            found += _entries(experiment, preferred=processing == wanted)
    return found


def _processings(top: Path) -> list[Path]:
    """Return the folders that hold a processing, pdata/1 first. Loose files count as one."""
    below = [
        folder
        for pdata in top.iterdir()
        if pdata.name.lower() == "pdata" and pdata.is_dir()
        for folder in pdata.iterdir()
        if folder.is_dir()
    ]
    folders = [*sorted(below, key=lambda folder: (len(folder.name), folder.name)), top]
    raw = members(top).keys() & {"fid", "ser"}
    marks = {"1r", "2rr", "3rrr", "procs"} if raw else {"1r", "2rr", "3rrr"}
    return [folder for folder in folders if members(folder).keys() & marks]


def _entries(experiment: Experiment, *, preferred: bool) -> list[Entry]:
    entry = partial(Entry, label=experiment.label, paths=experiment.paths, preferred=preferred)
    if not experiment.is_series:
        raw = partial(load_fid, experiment) if "fid" in experiment else None
        return [entry(load=partial(load_spectrum, experiment), load_fid=raw)]
    rows = partial(load_series_fids, experiment) if "ser" in experiment else None
    whole = entry(load=partial(load_series, experiment), load_fid=rows)
    if not (preferred and (count := complete_rows(experiment))):
        return [whole]
    # A short ser may be a stopped run or a broken copy. Only the user can know.
    first = partial(load_series_fids, experiment, count)
    label = f"the first {count} FIDs"
    return [whole, replace(whole, label=label, load=first, load_fid=first, preferred=False)]
