"""Make a spectrum or a series of a block."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.provenance import Step
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.io.entry import Data
from nmrwidgets.io.jcamp import metadata
from nmrwidgets.io.jcamp.blocks import Block
from nmrwidgets.io.jcamp.fids import read_fids
from nmrwidgets.io.jcamp.notes import read_notes
from nmrwidgets.io.jcamp.referencing import (
    UNREFERENCED,
    reference_frequency,
    spectrum_shifts,
    unit_name,
)
from nmrwidgets.io.jcamp.series import series_steps
from nmrwidgets.io.jcamp.tables import read_table

_FEWEST_TO_TELL_SIGN = 256


def is_fid(block: Block) -> bool:
    """Whether a block holds NMR data in the time domain."""
    return any(block.word(label).endswith("NMRFID") for label in ("DATA TYPE", "NTUPLES"))


def load_fid(block: Block, name: str) -> Data:
    """Transform the FID or FIDs of ``block``."""
    from nmrwidgets.processing.pipeline import series_from_fids, spectrum_from_fid

    data: Data
    with _blaming(block, name):
        table = read_table(block)
        fields = {"name": name, **metadata.identity(block)}
        steps, unit = series_steps(block, table) if len(table.y) > 1 else (None, None)
        fids, done = read_fids(block, table)
        if len(fids) > 1:
            data = series_from_fids(fids, steps, step_unit=unit, **fields)
        else:
            data = spectrum_from_fid(fids[0], **fields)
        return replace(data, processing=(*done, *data.processing)) if done else data


def load_spectrum(block: Block, name: str, raw: Block | None = None) -> Data:
    """Return the spectrum or series of ``block``, with the FID in ``raw`` if that is sound."""
    with _blaming(block, name):
        table, notes = read_table(block), read_notes(block)
        x, y, unit = table.x, table.y, unit_name(table.unit)
        frequency = reference_frequency(block)
        done: list[Step] = []
        if unit == "Hz" and frequency and notes.get("unit") != "Hz":
            (x, referenced), unit = spectrum_shifts(block, x, frequency), "ppm"
            done += [] if referenced else [UNREFERENCED]
        if np.iscomplexobj(y) and unit in ("ppm", "Hz") and not notes:
            y = y.conj() if _has_other_sign(y if x[0] > x[-1] else y[:, ::-1]) else y
        applied = metadata.applied_processing(block)
        x, y, tidied = _tidy(x, y)
        fields: dict[str, Any] = {"name": name, "unit": unit, "frequency_mhz": frequency}
        fields |= {**metadata.identity(block), "processing": (*applied, *done, *tidied), **notes}
        if "labels" in notes:
            return SpectrumSeries(x, y, table.steps, **fields)
        if len(y) > 1:
            steps, step_unit = series_steps(block, table)
            return SpectrumSeries(x, y, steps, step_unit=step_unit, **fields)
        if raw is not None:
            with suppress(InputError):
                fields["fid"] = read_fids(raw, read_table(raw), processed=True)[0][0]
        return Spectrum(x, y[0], **fields)


@contextmanager
def _blaming(block: Block, name: str) -> Iterator[None]:
    """Have errors name the file, and refuse numbers that overflow."""
    try:
        with np.errstate(over="raise", divide="ignore", invalid="ignore"):
            yield
    except (FloatingPointError, OverflowError, np.linalg.LinAlgError):
        raise block.error("the data are corrupt: some numbers are absurdly large.") from None
    except InputError as error:
        if str(error).startswith(f"{block.file}:"):
            raise
        raise block.error(str(error).removeprefix(f"{name}: ")) from None


def _has_other_sign(y: Array) -> bool:
    """Tell from spectra on a falling axis whether their imaginary part has the opposite sign.

    The standard leaves the sign open. With Bruker's, the inverse transform is a signal that starts
    at time zero; with the other, one that ends there.
    """
    if y.shape[1] < _FEWEST_TO_TELL_SIGN:
        return False
    row = np.nan_to_num(y[np.abs(y).sum(axis=1).argmax()])
    # A first-order phase moves the start by a few points, either way.
    power = np.abs(np.fft.ifft(row)[8:-7]) ** 2
    half = len(power) // 2
    return bool(power[-half:].sum() > 2 * power[:half].sum())


def _tidy(x: Array, y: Array) -> tuple[Array, Array, list[Step]]:
    """Leave out points without a value, and average points whose X were rounded to the same."""
    steps = []
    missing = np.isnan(y).any(axis=0)
    if missing.any():
        x, y = x[~missing], y[:, ~missing]
        steps.append(Step("missing points left out", {"points": int(missing.sum())}))
    starts = np.flatnonzero(np.diff(x, prepend=np.inf))
    if len(starts) < len(x):
        steps.append(Step("points at the same X averaged", {"points": len(x) - len(starts)}))
        x, y = x[starts], np.add.reduceat(y, starts, axis=1) / np.diff(starts, append=len(x))
    return x, y, steps
