"""Write a spectrum or a series as CSV: ``# key: value`` lines, headings, then the columns."""

import re
from dataclasses import asdict

import numpy as np

from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.core.text import spreadsheet_text
from nmrwidgets.io.entry import Data
from nmrwidgets.io.tables.headings import axis_unit, quantity, role

_ROWS_AT_ONCE = 4096


def format_csv(data: Data) -> bytes:
    """Return the content of the file."""
    is_series, y = isinstance(data, SpectrumSeries), np.atleast_2d(data.y)
    notes = {
        "unit": data.unit,
        "nucleus": data.nucleus,
        "frequency_mhz": data.frequency_mhz,
        "points": len(data.x),  # lets a reader notice a cut file
        "step_unit": data.step_unit if isinstance(data, SpectrumSeries) else None,
        **asdict(data.acquisition),
    }
    names = _names(data) if isinstance(data, SpectrumSeries) else [""]
    if np.iscomplexobj(y):
        names = [f"{name} {part}".strip() for name in names for part in ("real", "imaginary")]
        y = np.stack([y.real, y.imag], axis=1).reshape(-1, len(data.x))
    elif not is_series:
        names = ["intensity"]
    elif len(names) > len(data.x) and quantity(names[0], "."):
        # So long a row of bare numbers would be taken for the axis.
        names = [f"{name} intensity" for name in names]
    axis = data.unit if axis_unit(data.unit) == data.unit else "x"
    lines = [_cell(f"# {key}: {value}") for key, value in notes.items() if value not in (None, "")]
    lines.append(",".join(map(_cell, [axis, *names])))
    table = np.column_stack([data.x, y.T])
    for start in range(0, len(table), _ROWS_AT_ONCE):
        rows = table[start : start + _ROWS_AT_ONCE].tolist()
        lines.append("\n".join(",".join(map(repr, row)) for row in rows))
    text = "\n".join([*lines, ""])
    # Without the mark, Excel takes UTF-8 for the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _names(series: SpectrumSeries) -> list[str]:
    if series.steps is not None:
        symbol = {"s/m²": "b", "G/cm": "g"}.get(series.step_unit or "", "t")
        return [f"{symbol}={step!r}" for step in series.steps.tolist()]
    labels = series.labels or [""] * len(series)
    roles = [role(label) for label in labels]
    # A label such as "imaginary" or "x" would make its column something else when it is read.
    harmless = (None, "step") if roles.count("intensity") == 1 else (None, "step", "intensity")
    return [
        spreadsheet_text(label) if label.strip() and meaning in harmless else f"spectrum {number}"
        for number, (label, meaning) in enumerate(zip(labels, roles, strict=True), 1)
    ]


def _cell(text: str) -> str:
    """Return ``text`` as one cell on one line, whichever separator a spreadsheet expects."""
    text = re.sub(r"[\s\x00-\x1f]+", " ", text).strip()
    return '"{}"'.format(text.replace('"', '""')) if re.search(r'[,;"]', text) else text
