"""Write a spectrum or a series as JCAMP-DX, in plain numbers that lose nothing."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.core.version import __version__
from nmrwidgets.io.entry import Data
from nmrwidgets.io.jcamp import notes

_KINDS = {
    "ppm": ("NMR SPECTRUM", "PPM"),
    "Hz": ("NMR SPECTRUM", "HZ"),
    "1/cm": ("INFRARED SPECTRUM", "1/CM"),
    "µm": ("INFRARED SPECTRUM", "MICROMETERS"),
    "nm": ("UV/VIS SPECTRUM", "NANOMETERS"),
}
_ANY_UNIT = "ARBITRARY UNITS"
_WIDTH = 80
_EVEN = 1e-6  # of a step

_Records = Iterator[tuple[str, object]]


def format_jcamp(data: Data) -> bytes:
    """Return the content of the file."""
    kind, unit = _KINDS.get(
        data.unit, ("SPECTRUM", _line(data.unit).replace(",", " ") or _ANY_UNIT)
    )
    x = data.x
    if unit == "PPM" and data.frequency_mhz:
        x, unit = x * data.frequency_mhz, "HZ"  # the standard's unit
    paged = isinstance(data, SpectrumSeries) or np.iscomplexobj(data.y)
    records = [
        ("TITLE", _line(data.acquisition.title or data.name) or "spectrum"),
        ("JCAMP-DX", f"5.01 $$ nmrwidgets {__version__}"),
        ("DATA TYPE", kind),
        ("DATA CLASS", "NTUPLES" if paged else "XYDATA"),
        ("ORIGIN", "nmrwidgets"),
        ("OWNER", "unknown"),
        *_nmr_records(data),
        (notes.LABEL, notes.format_notes(data)),
        *(_ntuples(data, x, kind, unit) if paged else _xydata(x, data.y, unit)),
        ("END", ""),
    ]
    lines = (f"##{label}= {value}".replace("= \n", "=\n", 1).rstrip() for label, value in records)
    return "\n".join([*lines, ""]).encode("ascii")


def _nmr_records(data: Data) -> _Records:
    acquisition = data.acquisition
    shift = f"INTERNAL, undefined, 1, {_number(data.x[0])}" if data.unit == "ppm" else None
    for label, value in (
        (".OBSERVE FREQUENCY", data.frequency_mhz),
        (".OBSERVE NUCLEUS", data.nucleus and f"^{data.nucleus}"),
        (".SHIFT REFERENCE", shift),
        (".SOLVENT NAME", acquisition.solvent),
        (".PULSE SEQUENCE", acquisition.pulse_program),
        (".AVERAGES", acquisition.scans),
    ):
        if value and (text := _line(str(value))):
            yield label, text


def _xydata(x: Array, y: Array, unit: str) -> _Records:
    yield from (("XUNITS", unit), ("YUNITS", _ANY_UNIT), ("XFACTOR", 1), ("YFACTOR", 1))
    yield from (("FIRSTX", _number(x[0])), ("LASTX", _number(x[-1])), ("NPOINTS", len(x)))
    yield from (("FIRSTY", _number(y[0])), ("MINY", _number(y.min())), ("MAXY", _number(y.max())))
    if _is_even(x):
        yield "DELTAX", _number((x[-1] - x[0]) / (len(x) - 1))
        yield "XYDATA", f"(X++(Y..Y))\n{_rows(x, y)}"
    else:
        yield "XYDATA", f"(XY..XY)\n{_pairs(x, y)}"  # more programs read this than XYPOINTS


def _ntuples(data: Data, x: Array, kind: str, unit: str) -> _Records:
    y = np.atleast_2d(data.y)
    parts = {"R": y.real, "I": y.imag} if np.iscomplexobj(y) else {"R": y}
    count = len(y) * len(parts)
    if isinstance(data, SpectrumSeries) and data.steps is not None:
        positions = np.repeat(data.steps, len(parts))
        step_unit = "SECONDS" if data.step_unit == "s" else _line(data.step_unit or _ANY_UNIT)
        page = ("STEP", "T", "INDEPENDENT", len(y), step_unit.replace(",", " "), positions)
    else:
        positions = np.arange(1.0, count + 1)
        page = ("PAGE NUMBER", "N", "PAGE", count, "", positions)
    names = {"R": "SPECTRUM/REAL", "I": "SPECTRUM/IMAG"}
    variables = [
        ("FREQUENCY", "X", "INDEPENDENT", len(x), unit, x),
        *((names[s], s, "DEPENDENT", len(x), _ANY_UNIT, part) for s, part in parts.items()),
        page,
    ]
    yield "NTUPLES", kind
    for index, label in enumerate(("VAR_NAME", "SYMBOL", "VAR_TYPE", "VAR_DIM", "UNITS")):
        yield label, ", ".join(str(variable[index]) for variable in variables)
    yield "VAR_FORM", ", ".join(["AFFN"] * len(variables))
    yield "FACTOR", ", ".join(["1"] * len(variables))
    bounds = [(v.flat[0], v.flat[-1], v.min(), v.max()) for *_, v in variables]
    for index, label in enumerate(("FIRST", "LAST", "MIN", "MAX")):
        yield label, ", ".join(_number(bound[index]) for bound in bounds)
    tables = ((symbol, part[row]) for row in range(len(y)) for symbol, part in parts.items())
    for position, (s, values) in zip(positions, tables, strict=True):
        yield "PAGE", f"{page[1]}={_number(position)}"
        if _is_even(x):
            yield "DATA TABLE", f"(X++({s}..{s})), XYDATA\n{_rows(x, values)}"
        else:
            yield "DATA TABLE", f"(X{s}..X{s}), XYPOINTS\n{_pairs(x, values)}"
    yield "END NTUPLES", kind


def _is_even(x: Array) -> bool:
    even, step = np.linspace(x[0], x[-1], len(x), retstep=True)
    return bool(np.abs(x - even).max() <= _EVEN * abs(step))


def _rows(x: Array, y: Array) -> str:
    words = _numbers(y)
    each = (_WIDTH - 24) // (max(map(len, words)) + 1)  # an X takes at most 24 characters
    return "\n".join(
        " ".join([mark, *words[line * each : (line + 1) * each]])
        for line, mark in enumerate(_numbers(x[::each]))
    )


def _pairs(x: Array, y: Array) -> str:
    return "\n".join(map(", ".join, zip(_numbers(x), _numbers(y), strict=True)))


def _numbers(values: Array) -> list[str]:
    return [repr(value).removesuffix(".0").upper() for value in values.tolist()]


def _number(value: float) -> str:
    return _numbers(np.array([value], float))[0]


def _line(text: str) -> str:
    """Return one short line of ASCII that starts no comment. The notes keep the exact text."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"\$+", "$", re.sub(r"[^!-~]+", " ", plain))[:56].strip()
