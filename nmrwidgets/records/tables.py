"""Tables for users to take away."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from nmrwidgets.core.text import spreadsheet_text
from nmrwidgets.records.history import History, Row


def flatten(values: Mapping[str, Any]) -> dict[str, Any]:
    """Turn nested settings into single values with names like "start ph0"."""
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if isinstance(value, Mapping):
            flat |= {f"{key} {inner}": item for inner, item in flatten(value).items()}
        elif isinstance(value, list | tuple):
            flat[key] = str(list(value)) if value else None
        else:
            flat[key] = value
    return flat


def describe_inputs(row: Row) -> str:
    """List a row's data by role, with any processing that was done here."""
    described = []
    for data, role in row.inputs:
        recipe = getattr(data, "recipe", None)
        steps = f" ({', '.join(f'{key} {item}' for key, item in recipe.items())})" if recipe else ""
        described.append(f"{role}: {data.name}{steps}")
    return "; ".join(described)


def describe_files(row: Row) -> str:
    """List the files behind a row's data, each with its SHA-256."""
    files = dict.fromkeys(file for data, _ in row.inputs for file in data.files)
    return "; ".join(f"{file.name} {file.sha256}" for file in files)


def history_frame(
    history: History,
    result_columns: Callable[[Mapping[str, Any]], Mapping[str, Any]],
    settings: Callable[[Row], Mapping[str, Any]] = lambda row: row.settings,
) -> pd.DataFrame:
    """Return a line for each row. ``result_columns`` spreads a result's record over columns."""
    rows = history.rows
    parts = (
        [
            {
                "time": row.time,
                "action": row.action,
                "result": row.summary,
                "approved": row.approved,
                "comment": row.comment,
                "inputs": describe_inputs(row),
                "files": describe_files(row),
            }
            for row in rows
        ],
        [{} if row.result is None else dict(result_columns(row.result)) for row in rows],
        [flatten(settings(row)) for row in rows],
        [{"nmrwidgets version": row.software.get("nmrwidgets")} for row in rows],
    )
    index = pd.RangeIndex(1, len(rows) + 1, name="row")
    return pd.concat([pd.DataFrame(part, index) for part in parts], axis=1)


def csv_bytes(frame: pd.DataFrame, *, index: bool = True) -> bytes:
    """Return CSV that a spreadsheet opens as it stands, running none of its text."""

    def guarded(cell: Any) -> Any:
        return spreadsheet_text(cell) if isinstance(cell, str) else cell

    safe = frame.reset_index(allow_duplicates=True) if index else frame.copy()
    for place, kind in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(place, safe.iloc[:, place].map(guarded).to_numpy())
    # Quoted text stays one cell where a spreadsheet expects semicolons.
    text = safe.rename(columns=guarded).to_csv(index=False, quoting=2, lineterminator="\r\n")
    return text.encode("utf-8-sig", "replace")
