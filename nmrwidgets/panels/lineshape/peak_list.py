"""A peak list as the rows of a table, and the edits that the plot makes to it."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.lineshape.fit import new_peak
from nmrwidgets.methods.lineshape.multiplets import Multiplet, parse_multiplet
from nmrwidgets.methods.lineshape.picking import Pick
from nmrwidgets.widgets.table_columns import Column

Pairs = Sequence[Sequence[str]]
Rows = Sequence[Mapping[str, Any]]

COLUMNS = (
    Column("name", "Name", aliases=("peak", "resonance", "label", "assignment"), width=11),
    Column(
        "position",
        "δ (ppm)",
        "number",
        required=True,
        aliases=("ppm", "shift", "chemical shift", "position (ppm)", "shift (ppm)", "δ"),
        width=7,
    ),
    Column(
        "pattern",
        "Multiplet (J in Hz)",
        aliases=("multiplet", "multiplicity"),
        hint="dd 7.8 5.2 2H",
        width=15,
    ),
)
_POSITION = re.compile(r"\s*δ?\s*([-+−]?(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[eE][-+]?\d+)?)?(.*)", re.S)


def rows_of(pairs: Pairs) -> list[dict[str, Any]]:
    """Split each text into its position and the rest."""
    rows = []
    for name, text in pairs:
        position, rest = _POSITION.findall(text)[0]
        number = COLUMNS[1].parse(position, commas=True)  # as the method reads it
        rows.append({"name": name, "position": number, "pattern": rest.strip()})
    return rows


def pairs_of(rows: Rows) -> list[list[str]]:
    """Undo ``rows_of``, and name the rows that have no name."""
    pairs, names = [], [row["name"] for row in rows]
    for row in rows:
        names.append(name := row["name"] or new_peak(0.0, 1.0, names)[0])
        # Without its position, a text must not begin with what could be read as one.
        start = "?" * bool(row["pattern"] and row["pattern"][0] != "?")
        position = start if row["position"] is None else COLUMNS[1].text(row["position"])
        pattern = row["pattern"] if row["position"] is None else row["pattern"].lstrip("? ")
        if "." in position and "." not in pattern:
            pattern = re.sub(r"(?<=\d),(?=\d)", ".", pattern)
        pairs.append([name, f"{position} {pattern}".strip()])
    return pairs


def problems(rows: Rows) -> dict[tuple[int, str], str]:
    """Return what to show beside the cells that cannot be fitted."""
    found, names = {}, set()
    for index, (row, (name, text)) in enumerate(zip(rows, pairs_of(rows), strict=True)):
        if name in names:
            found[index, "name"] = "Another peak has this name."
        names.add(name)
        try:
            parse_multiplet(text)
        except InputError as error:
            empty = row["position"] is None
            found[index, "position" if empty else "pattern"] = "Required." if empty else str(error)
    return found


def with_picks(pairs: Pairs, picks: Sequence[Pick], hertz: float) -> list[list[str]]:
    """Add the picks that are not lines of listed peaks already."""
    extended, lines = list(map(list, pairs)), []
    for _, text in pairs:
        with suppress(InputError):
            lines += _lines(parse_multiplet(text), hertz)
    for pick in picks:
        if all(abs(line - pick.position) > 3 * pick.half_width for line in lines):
            extended.append(
                new_peak(pick.position, pick.half_width, [name for name, _ in extended])
            )
    return extended


def snapped(at: float, reach: float, picks: Sequence[Pick], others: Rows) -> Pick:
    """Return the tallest free peak within reach of a click, or else the click itself."""
    taken = [row["position"] for row in others if row["position"] is not None]
    near = [
        pick
        for pick in picks
        if abs(pick.position - at) <= reach
        and all(abs(pick.position - position) > pick.half_width for position in taken)
    ]
    return max(near, key=lambda pick: pick.height, default=Pick(at, reach, 0.0, 0.0))


def _lines(peak: Multiplet, hertz: float) -> list[float]:
    return [peak.position + float(row @ peak.couplings) / hertz for row in peak.steps]
