"""A Bruker pseudo-2D experiment: relaxation, diffusion or kinetics."""

import re

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.io.bruker.binary import read_processed, read_raw, row_bytes
from nmrwidgets.io.bruker.conversion import magnitude_mode, make_fid, ppm_axis, processing_steps
from nmrwidgets.io.bruker.diffusion import with_b_values
from nmrwidgets.io.bruker.files import Experiment
from nmrwidgets.io.bruker.lists import LISTS, row_steps
from nmrwidgets.io.experiment import TWO_DIMENSIONAL, as_fids, noting_stop, recorded_rows, true_2d
from nmrwidgets.io.parameters import Parameters
from nmrwidgets.processing.pipeline import series_from_fids
from nmrwidgets.processing.transform import with_bruker_sign

_QUADRATURE_MODES = range(2, 7)  # FnMODE: QSEQ, TPPI, States, States-TPPI, echo-antiecho
# A pulse program's line, before any comment, that steps the evolution time d0.
_EVOLUTION = re.compile(r"^[^;\n]*(\bid0\b|caldel\(d0\b)", re.MULTILINE)
_INVERSIONS = re.compile(r"\b(dosy2d|xfb|xf1)\b")


def load_series(experiment: Experiment) -> SpectrumSeries:
    """Read ``2rr``, or transform ``ser`` if the stored rows are not those that were measured."""
    _check_kind(experiment)
    if "2rr" not in experiment:
        return load_series_fids(experiment)
    acqus, acqu2s = experiment.optional("acqus"), experiment.optional("acqu2s")
    procs, proc2s = experiment.parameters("procs"), experiment.parameters("proc2s")
    y = read_processed(experiment, "2rr", procs, proc2s)
    planned = (acqu2s.whole("TD") if acqu2s else proc2s.whole("TDeff")) or len(y)
    if _mixes_rows(experiment, proc2s) or y[planned:].any() or proc2s.whole("STSR"):
        if "ser" not in experiment:
            raise InputError(
                f"{experiment.call('2rr')}: it is a 2D plot, not the measured rows, and the ser "
                "file is missing. Process it with xf2 alone, or copy the whole folder."
            )
        return load_series_fids(experiment)
    y = recorded_rows(experiment.call("2rr"), y[:planned])
    # After xf2, the imaginary part is in 2ii if the other axis has no quadrature, else in 2ir.
    imaginary = next((file for file in ("2ir", "2ii") if file in experiment), None)
    if imaginary and not magnitude_mode(procs):
        y = with_bruker_sign(
            y + 1j * read_processed(experiment, imaginary, procs, proc2s)[: len(y)]
        )
    steps, unit = _steps(experiment, len(y))
    series = SpectrumSeries(
        ppm_axis(procs, y.shape[1]),
        y,
        steps,
        step_unit=unit,
        frequency_mhz=procs.positive("SF"),
        processing=processing_steps(acqus, procs),
        **experiment.fields(acqus, procs),
    )
    return noting_stop(with_b_values(experiment, series), planned)


def load_series_fids(experiment: Experiment, first: int | None = None) -> SpectrumSeries:
    """Transform the rows of ``ser``: all of them, or the ``first`` so many."""
    _check_kind(experiment)
    acqus = experiment.parameters("acqus")
    procs = experiment.parameters("procs") if "procs" in experiment else None
    planned = int(experiment.parameters("acqu2s").positive("TD"))
    if first is None and (count := complete_rows(experiment)):
        raise InputError(
            f"{experiment.call('ser')}: the file is cut short ({count} of {planned} FIDs). If the "
            f'run was stopped there, choose "the first {count} FIDs".'
        )
    name, processed = experiment.call("ser"), experiment.has_spectrum
    rows = recorded_rows(name, read_raw(experiment, "ser", acqus, first or planned))
    fids = as_fids(
        experiment.call(), rows, lambda row: make_fid(row, acqus, procs, processed=processed)
    )
    steps, unit = _steps(experiment, len(fids))
    series = series_from_fids(fids, steps, step_unit=unit, **experiment.fields(acqus, procs))
    return noting_stop(with_b_values(experiment, series), planned)


def complete_rows(experiment: Experiment) -> int:
    """Return how many FIDs ``ser`` holds if it ends early between two of them, or else 0."""
    try:
        found = experiment.path("ser").stat().st_size
        bare, padded = row_bytes(experiment.parameters("acqus"))
        planned = experiment.parameters("acqu2s").whole("TD")
    except InputError:
        return 0
    if not padded or found % padded or found >= planned * padded or found == planned * bare:
        return 0
    return found // padded


def _check_kind(experiment: Experiment) -> None:
    """Refuse an experiment whose rows are steps of an evolution time."""
    acqus, acqu2s, proc2s = map(experiment.optional, ("acqus", "acqu2s", "proc2s"))
    program = acqus.text("PULPROG") if acqus else None
    if acqus and acqus.whole("PARMODE") > 1:
        raise InputError(f"{experiment.call()}: experiments of 3D or more cannot be read.")
    if "difflist" in experiment:
        return
    listed = any(kind in experiment for kind in LISTS)
    # Kinetics and relaxation are also run with the 1D forms of these programs.
    named = TWO_DIMENSIONAL.search(program or "") and not re.search("1d|^sel", program or "")
    quadrature = acqu2s and acqu2s.whole("FnMODE") in _QUADRATURE_MODES
    transformed = "2rr" in experiment and proc2s and proc2s.whole("FT_mod")
    evolves = _EVOLUTION.search(experiment.text("pulseprogram"))
    if named or evolves or (not listed and (quadrature or transformed)):
        raise true_2d(experiment.call(), program)


def _mixes_rows(experiment: Experiment, proc2s: Parameters) -> bool:
    """Whether the second axis was transformed too, as for a DOSY plot."""
    last = experiment.text("auditp.txt").rpartition("Start of raw data processing")[2]
    diffusion_axis = "m2/s" in (proc2s.text("AXUNIT") or "")
    return bool(proc2s.whole("FT_mod") or diffusion_axis or _INVERSIONS.search(last))


def _steps(experiment: Experiment, rows: int) -> tuple[Array | None, str | None]:
    for kind in LISTS:
        if kind in experiment:
            return row_steps(experiment.text(kind), kind, rows, experiment.call(kind))
    return None, None
