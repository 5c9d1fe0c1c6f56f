"""The tables of references, mixtures and CP curves, on the page and as files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.references.reference import NUMBERS, number_of
from nmrwidgets.methods.references.weighting import missing_values
from nmrwidgets.panels.references.table_files import read_named_rows
from nmrwidgets.widgets.editable_table import EditableTable
from nmrwidgets.widgets.table_columns import Column

Rows = Sequence[Mapping[str, Any]]

_DELAY = Column(
    "delay",
    "Delay (s)",
    "number",
    width=6,
    aliases=("recycle delay", "relaxation delay", "pulse delay", "d1"),
)
REFERENCE_COLUMNS = (
    Column("name", "Name", required=True, width=14, aliases=("component", "reference", "compound")),
    Column(
        "molar_mass", "Molar mass (g/mol)", "number", width=8, aliases=("mw", "molecular weight")
    ),
    Column("mass", "Mass (mg)", "number", width=7, aliases=("sample mass", "weight")),
    Column("mass_error", "Mass error (mg)", "number", width=5),
    Column("scans", "Scans", "integer", width=5, aliases=("ns", "number of scans")),
    Column("nuclei", "Nuclei", "number", width=4, aliases=("protons",)),
    _DELAY,
    Column("t1", "T1 (s)", "number", width=6),
    Column("t1_error", "T1 error (s)", "number", width=6),
)
BLANK_CP_TABLE = "Contact time (µs),first component,second component\n"


class NamedTable(EditableTable):
    """A table with a row for each spectrum, which a file's rows are matched to by name."""

    def load(self, path: str | Path) -> None:
        """Take the columns that the file has. A bad file raises and changes nothing."""
        rows = read_named_rows(self._columns, Path(path))
        self._edited(f"Load {Path(path).name}", merged(self.value, rows))


def mixture_columns(components: Sequence[str]) -> list[Column]:
    """Return the columns of the mixtures: with one for each component's prepared percentage."""
    prepared = [
        Column(f"prepared {at}", f"{name}, prepared (%)", "number", width=7, hint="optional")
        for at, name in enumerate(components)
    ]
    return [
        Column("name", "Name", required=True, width=22, aliases=("mixture",)),
        _DELAY,
        *prepared,
    ]


def spread_out(mixtures: Rows) -> tuple[dict[str, Any], ...]:
    """Give each prepared percentage a cell of its own."""
    return tuple(
        {"name": row["name"], "delay": row["delay"]}
        | {f"prepared {at}": value for at, value in enumerate(row["prepared_percent"])}
        for row in mixtures
    )


def gathered(rows: Rows, count: int) -> list[dict[str, Any]]:
    """Undo ``spread_out``."""
    return [
        {
            "name": row["name"],
            "delay": row["delay"],
            "prepared_percent": [row.get(f"prepared {at}") for at in range(count)],
        }
        for row in rows
    ]


def merged(present: Rows, loaded: Rows) -> list[dict[str, Any]]:
    """Give each row the values of the file's row of that name, and keep its others.

    Rows are never matched by position: a mass beside the wrong spectrum would go unnoticed.
    """
    by_name = {row["name"].casefold(): row for row in loaded}
    if len(by_name) < len(loaded):
        raise InputError("Two rows of the file have the same name.")
    if not present:
        raise InputError("Load the spectra first. The file's rows are matched to them by name.")
    if lacking := [row["name"] for row in present if row["name"].casefold() not in by_name]:
        listed = ", ".join(row["name"] for row in loaded[:12])
        raise InputError(
            f"The table has no row for {', '.join(lacking)}; its rows are {listed}. "
            "The names have to agree."
        )
    return [{**row, **by_name[row["name"].casefold()], "name": row["name"]} for row in present]


def faults(rows: Rows) -> dict[tuple[int, str], str]:
    """Return what is wrong with numbers in either table, by cell."""
    found = {}
    for place, row in enumerate(rows):
        for key, value in row.items():
            try:
                if key in NUMBERS:
                    number_of(key, value)
                elif key != "name" and not 0 <= (value or 0) <= 100:
                    raise InputError("a percentage runs from 0 to 100.")
            except InputError as error:
                found[place, key] = str(error)[0].upper() + str(error)[1:]
    return found


def reference_faults(rows: Rows, *, with_missing: bool) -> dict[tuple[int, str], str]:
    """Also mark the empty cells that a fit needs, once one has been tried."""
    missing = missing_values([dict(row) for row in rows]) if with_missing else ()
    return {(place, key): "Missing" for place, key, _ in missing} | faults(rows)
