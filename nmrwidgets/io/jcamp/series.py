"""Tell a series of spectra from a true 2D spectrum, and find what changes from row to row."""

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.io.bruker.lists import LISTS, row_steps
from nmrwidgets.io.jcamp.blocks import Block, as_text
from nmrwidgets.io.jcamp.metadata import nucleus
from nmrwidgets.io.jcamp.referencing import SECONDS, unit_name
from nmrwidgets.io.jcamp.tables import Table

_LONGEST_INCREMENT = 0.05  # s; that is a sweep of only 20 Hz


def series_steps(block: Block, table: Table) -> tuple[Array | None, str | None]:
    """Return the steps of a table of several rows, and their unit."""
    # With quadrature in the second dimension, a list serves another purpose, such as mixing times.
    if (block.number("$FnMODE") or 0) <= 1:
        for kind in LISTS:
            if text := as_text(block.attachments.get(kind, b"")):
                return row_steps(text, kind, len(table.y), f"{block.file}: {kind}")
    steps, unit = table.steps, unit_name(table.step_unit)
    if steps is not None and unit in SECONDS:
        steps, unit = steps * SECONDS[unit], "s"
    nmr = nucleus(block) or "NMR" in block.word("DATA TYPE")
    if nmr and (unit in ("Hz", "ppm") or _is_evolution_time(block, steps, unit)):
        raise block.error(
            "this is a true 2D spectrum (such as COSY or HSQC), not a series of 1D spectra."
        )
    return steps, {"s": "s", "g/cm": "G/cm"}.get(unit) if steps is not None else None


def _is_evolution_time(block: Block, steps: Array | None, unit: str) -> bool:
    if steps is None or unit != "s" or block.word("$PLOTTYPE") == "P2D":
        return False
    increments = np.diff(np.unique(steps))
    if len(increments) and np.ptp(increments) > 0.2 * increments.mean():
        return False
    nuclei = [cell for cell in block.cells(".NUCLEUS") if cell]
    return len(nuclei) > 1 or (len(steps) > 32 and increments.max(initial=0) < _LONGEST_INCREMENT)
