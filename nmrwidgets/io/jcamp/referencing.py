"""Units of the axis, and where 0 ppm lies in the files of each NMR program."""

import re

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.provenance import Step
from nmrwidgets.io.jcamp.blocks import Block, as_number

SECONDS = {"s": 1.0, "ms": 1e-3, "µs": 1e-6}
UNREFERENCED = Step("no reference in the file: the right edge is taken as 0 ppm")

_UNITS = (
    (r"ppm", "ppm"),
    (r"\b(hz|hertz)\b", "Hz"),
    (r"1 ?/ ?cm|cm ?\^?[-−⁻][1¹]|wavenumber", "1/cm"),
    (r"nanomet|\bnm\b", "nm"),
    (r"micromet|micron|\b[uµμ]m\b", "µm"),
    (r"^(s|sec|seconds?)$", "s"),
    (r"^(ms|msec|milliseconds?)$", "ms"),
    (r"^([uµμ]s|microseconds?)$", "µs"),
)
_SAME_NUCLEUS = 0.02  # how far, relatively, a carrier can lie from 0 ppm (195Pt, 59Co)
_SAME_SHIFT = 0.01  # ppm


def unit_name(text: str) -> str:
    """Spell a unit as the rest of the package does."""
    lower = text.lower().strip()[:40]
    return next((name for pattern, name in _UNITS if re.search(pattern, lower)), lower)


def writer_of(block: Block) -> str:
    """Return the comment on the version line, in lower case: programs sign their files there."""
    return block.raw("JCAMP-DX").partition(b"\n")[0].decode("latin-1").lower()


def reference_frequency(block: Block) -> float | None:
    """Return the frequency of 0 ppm in MHz, or failing that the carrier's."""
    observed, zero = block.number(".OBSERVE FREQUENCY", "$SFO1"), block.number("$SF")
    if observed is not None and observed > 1e5:
        observed /= 1e6  # written in Hz
    if zero and zero > 0 and (not observed or abs(zero / observed - 1) < _SAME_NUCLEUS):
        return zero
    return observed if observed and observed > 0 else None


def spectrum_shifts(block: Block, hertz: Array, frequency: float) -> tuple[Array, bool]:
    """Convert an axis in Hz, in the file's order, to ppm. Also tell whether it is referenced.

    Most programs count Hz from 0 ppm. Bruker's, and the standard's own examples, count from the
    right edge, and give the shift of one point elsewhere.
    """
    shifts = hertz / frequency
    left, right = shifts.max(), shifts.min()
    from_edge = abs(right) < 1e-3 * (left - right) / len(shifts)
    offset = block.number("$OFFSET")
    point, shift = _shift_reference(block)
    if point == 0 and shift and from_edge and offset is None:
        point = 1  # counted from zero. With a shift of zero too, the record is a blank.

    if offset is not None and not from_edge and abs(offset - left) < _SAME_SHIFT and point != 1:
        return shifts, True
    if 1 <= point <= len(shifts) and (point == 1 or offset is None):
        below = min(int(point), len(shifts) - 1)
        marked = shifts[below - 1] + (point - below) * (shifts[below] - shifts[below - 1])
        return shifts + (shift - marked), True
    # Other programs copy $OFFSET from the raw data, and leave it when the user references anew.
    if offset is not None and (from_edge or "bruker" in writer_of(block)):
        return shifts + (offset - left), True
    if from_edge and (zero := block.number("$REFERENCE_POINT")) is not None:
        return shifts - zero / frequency, True
    return shifts, not from_edge


def carrier_shift(block: Block, points: int, sweep: float, frequency: float) -> float | None:
    """Return the shift at the centre of a FID's spectrum, if the file tells."""
    width = sweep / frequency
    point, shift = _shift_reference(block)
    carriers = [block.number(label) for label in ("$SFO1", "$BF1", ".OBSERVE FREQUENCY")]
    carrier = next(filter(None, carriers), None)
    if carrier and carrier != frequency == block.number("$SF"):
        return (carrier / frequency - 1) * 1e6
    if point == 1:
        return shift - width / 2
    if (offset := block.number("$OFFSET")) is not None:
        return offset - width / 2
    if (zero := block.number("$REFERENCE_POINT")) is not None:
        return width / 2 - zero / frequency
    if 1 < point <= points:
        return shift + width * ((point - 1) / points - 0.5)
    if (hertz := block.number("$O1")) is not None:
        return hertz / frequency
    return 0.0 if carrier == block.number("$SF") == block.number("$SFO1") else None


def _shift_reference(block: Block) -> tuple[float, float]:
    """Return the number (from 1) and shift of the reference point. The number is -1 if none."""
    cells = [as_number(cell.strip("() ")) for cell in block.cells(".SHIFT REFERENCE")[-2:]]
    if len(cells) < 2 or cells[0] is None or cells[1] is None:
        return -1, 0.0
    return cells[0], cells[1]
