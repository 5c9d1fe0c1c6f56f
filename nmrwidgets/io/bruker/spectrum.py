"""A Bruker 1D experiment."""

from contextlib import suppress

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.fid import Fid
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.io.bruker.binary import read_processed, read_raw
from nmrwidgets.io.bruker.conversion import magnitude_mode, make_fid, ppm_axis, processing_steps
from nmrwidgets.io.bruker.files import Experiment
from nmrwidgets.io.experiment import as_fids, recorded_rows
from nmrwidgets.io.parameters import Parameters
from nmrwidgets.processing.pipeline import spectrum_from_fid
from nmrwidgets.processing.transform import with_bruker_sign


def load_spectrum(experiment: Experiment) -> Spectrum:
    """Read ``1r`` and ``1i``, or transform the FID if they are not there."""
    if "1r" not in experiment:
        if "fid" not in experiment:
            raise InputError(f"{experiment.call()}: there is neither a fid nor a 1r file in it.")
        return load_fid(experiment)
    acqus, procs = experiment.optional("acqus"), experiment.parameters("procs")
    if procs.number("FT_mod") == 0 and procs.number("FTSIZE") == 0:
        if "fid" in experiment:
            return load_fid(experiment)  # after a window alone, 1r still holds a FID
        raise InputError(f"{experiment.call('1r')}: it was not transformed, and there is no fid.")
    y = read_processed(experiment, "1r", procs)
    if "1i" in experiment and not magnitude_mode(procs):
        y = y + 1j * read_processed(experiment, "1i", procs)
        if procs.text("REVERSE") == "yes":
            y = with_bruker_sign(y)
    fid = None
    if acqus and "fid" in experiment:
        with suppress(InputError):
            fid = _read_fid(experiment, acqus, procs)
    return Spectrum(
        ppm_axis(procs, len(y)),
        y,
        frequency_mhz=procs.positive("SF"),
        processing=processing_steps(acqus, procs),
        fid=fid,
        **experiment.fields(acqus, procs),
    )


def load_fid(experiment: Experiment) -> Spectrum:
    """Transform the FID with the stored processing."""
    acqus = experiment.parameters("acqus")
    procs = experiment.parameters("procs") if "procs" in experiment else None
    return spectrum_from_fid(_read_fid(experiment, acqus, procs), **experiment.fields(acqus, procs))


def _read_fid(experiment: Experiment, acqus: Parameters, procs: Parameters | None) -> Fid:
    rows = recorded_rows(experiment.call("fid"), read_raw(experiment, "fid", acqus))
    processed = experiment.has_spectrum
    return as_fids(
        experiment.call(), rows, lambda row: make_fid(row, acqus, procs, processed=processed)
    )[0]
