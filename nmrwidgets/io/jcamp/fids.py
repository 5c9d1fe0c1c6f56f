"""Bring the FIDs that different programs write into one form."""

import re
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.fid import Fid
from nmrwidgets.core.provenance import Step
from nmrwidgets.io.bruker import conversion
from nmrwidgets.io.jcamp.blocks import Block
from nmrwidgets.io.jcamp.metadata import bruker_parameters, is_from_bruker
from nmrwidgets.io.jcamp.referencing import (
    SECONDS,
    UNREFERENCED,
    carrier_shift,
    reference_frequency,
    unit_name,
    writer_of,
)
from nmrwidgets.io.jcamp.tables import Table
from nmrwidgets.io.parameters import Parameters

# The standard does not say which way a FID turns. These turn the other way from Bruker's.
_OTHER_SENSE = re.compile(r"jeol|varian|agilent|spinsolve|magritek")
_CONVERTERS = re.compile(r"bruker|acd/|mestre")
_MOST_PREDICTED = 64
_PREDICTION_BASIS = 2048


def read_fids(
    block: Block, table: Table, *, processed: bool = False
) -> tuple[list[Fid], list[Step]]:
    """Return a FID for each row, and what was done to it or assumed about it on the way.

    ``processed`` tells that the file holds the spectrum too.
    """
    if not np.iscomplexobj(table.y):
        raise block.error("the FID has no imaginary part, so it cannot be transformed.")
    if np.isnan(table.y).any():
        raise block.error('some points of the FID are missing ("?").')
    parameters = bruker_parameters(block)
    steps: list[Step] = []
    if is_from_bruker(block):
        rows = table.y * 2.0 ** parameters.whole("NC")
        fids = [conversion.make_fid(r, parameters, parameters, processed=processed) for r in rows]
    else:
        fids, steps = _other_makers(block, table, parameters)
    width, centre = fids[0].sweep_hz / fids[0].frequency_mhz, fids[0].centre_ppm
    if not 1e-6 * (1 + abs(centre)) < width < 1e9:
        raise block.error(
            f"the header is corrupt: it gives {width:.3g} ppm around {centre:.3g} ppm."
        )
    return fids, steps


def _other_makers(
    block: Block, table: Table, parameters: Parameters
) -> tuple[list[Fid], list[Step]]:
    frequency = reference_frequency(block)
    if frequency is None:
        raise block.error("the spectrometer frequency (##.OBSERVE FREQUENCY) is missing.")
    sweep = _sweep(block, table)
    rows, steps = table.y, []
    centre = carrier_shift(block, len(table.x), sweep, frequency)
    if centre is None:
        centre, steps = sweep / frequency / 2, [UNREFERENCED]
    if block.word(".ACQUISITION MODE") == "SEQUENTIAL":
        rows, lag = _align_channels(rows)
        steps += [Step("sequential sampling", {"imaginary_lag": lag})] if lag else []
    if not _turns_other_way(block):
        rows = rows.conj()
    if missing := _points_to_predict(block):
        rows = np.array([_predict_backwards(row, missing) for row in rows])
        steps.append(Step("backward linear prediction", {"points": missing}))
    # Other makers' stored phases follow conventions of their own, so phasing is left automatic.
    stored: dict[str, Any] = {}
    if parameters.whole("WDW") == 1 and (broadening := parameters.number("LB") or 0) > 0:
        stored = {"window": "exponential", "line_broadening": broadening}
    delay = conversion.group_delay(parameters)
    common = {"sweep_hz": sweep, "frequency_mhz": frequency, "centre_ppm": centre}
    return [Fid(data=row, group_delay=delay, stored=stored, **common) for row in rows], steps


def _sweep(block: Block, table: Table) -> float:
    unit = unit_name(table.unit) or "s"
    dwell = (table.x[-1] - table.x[0]) / (len(table.x) - 1) * SECONDS.get(unit, np.nan)
    stated = block.number("$SW_h", "$SweepWidth")
    if dwell > 0:
        # The last time is often rounded, or one dwell late.
        close = stated and abs(stated * dwell - 1) < 1.5 / len(table.x) + 1e-4
        return stated if stated and close else float(1 / dwell)
    if stated and stated > 0 and unit not in SECONDS:
        return stated
    raise block.error(f"the FID has no usable time axis (its unit is {table.unit[:20]!r}).")


def _turns_other_way(block: Block) -> bool:
    if "$REVERSE" in block:
        return block.word("$REVERSE") in ("YES", "TRUE", "1")
    if _CONVERTERS.search(writer_of(block)):
        return False
    maker = " ".join(block.text(label) for label in ("SPECTROMETER/DATA SYSTEM", "ORIGIN"))
    return bool(_OTHER_SENSE.search(f"{maker.lower()} {writer_of(block)}"))


def _align_channels(rows: Array) -> tuple[Array, float]:
    """Resample an imaginary part that was taken half a dwell after or before the real part.

    Left alone, each line has a ghost opposite it. Some programs say "sequential" of any FID, so
    the lag is the one that leaves the least overlap between the spectrum and its mirror image.
    """
    points = rows.shape[1]
    turns = np.fft.rfftfreq(2 * points)

    def aligned(data: Array, lag: float) -> Array:
        delayed = np.fft.rfft(data.imag, 2 * points) * np.exp(-2j * np.pi * turns * lag)
        return np.asarray(data.real + 1j * np.fft.irfft(delayed)[..., :points])

    strongest = rows[np.abs(rows).sum(axis=1).argmax()]
    overlap = {}
    for lag in (0.0, 0.5, -0.5):
        power = np.abs(np.fft.fft(aligned(strongest, lag))[1:]) ** 2
        overlap[lag] = power @ power[::-1]
    best = min(overlap, key=overlap.__getitem__)
    return (aligned(rows, best), best) if overlap[best] < overlap[0.0] / 2 else (rows, 0.0)


def _points_to_predict(block: Block) -> int:
    """Return how many complex points Oxford Instruments' files say the dead time has cost."""
    lost = -(block.number("$TDoff") or 0) / 2
    asked = block.number("$ME_mod") in (3, 4)
    return int(lost) if asked and 0 < lost <= _MOST_PREDICTED else 0


def _predict_backwards(data: Array, missing: int) -> Array:
    basis = data[:_PREDICTION_BASIS]
    order = min(32, len(basis) // 2)
    following = np.lib.stride_tricks.sliding_window_view(basis[1:], order)
    weights = np.linalg.lstsq(following, basis[: len(following)])[0]
    extended = np.concatenate([np.zeros(missing, complex), data])
    for at in reversed(range(missing)):
        extended[at] = extended[at + 1 : at + 1 + order] @ weights
    return extended[: len(data)]
