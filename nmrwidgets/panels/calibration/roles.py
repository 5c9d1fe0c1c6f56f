"""Guess what newly loaded spectra and values are for. The user can change every guess."""

import re
from collections.abc import Mapping
from typing import Any

from nmrwidgets.analyses.calibration.job import CALIBRATION, NEW, TEST, count_in, having, table_of
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.io.tables.values import ValueTable
from nmrwidgets.records.history import Inputs

_WORDS = {
    TEST: r"test|val|valid|validation",
    CALIBRATION: r"cal|calib|calibration|train|training|standards?",
    NEW: r"new|unknowns?|predict",
}


def _named(name: str) -> str | None:
    found = (
        role
        for role, words in _WORDS.items()
        if re.search(rf"(?<![a-z])[xy]?({words})(set)?(?![a-z])", name.lower())
    )
    return next(found, None)


def assign(proposed: Inputs, *, has_model: bool) -> Inputs:
    """Give a role to data that have none. While there is a model, loading never discards it."""
    settled = [(data, role) for data, role in proposed if role]
    fresh = [data for data, role in proposed if not role]
    for data in sorted(fresh, key=lambda item: _named(item.name) != CALIBRATION):
        standards, role = having(tuple(settled), CALIBRATION), _named(data.name)
        if has_model:
            role = TEST if role == TEST else NEW
        elif role is None:
            complete = any(isinstance(item, SpectrumSeries) for item in standards)
            role = NEW if complete else CALIBRATION
        settled.append((data, role))
    roles = dict(settled)
    return tuple((data, roles[data]) for data, _ in proposed)


def of_values(table: ValueTable, inputs: Inputs, settings: Mapping[str, Any]) -> str:
    """Say whether a table of values belongs to the calibration or to the test set."""
    tables = {role: table_of(settings, role) for role in (CALIBRATION, TEST)}
    named = _named(table.file)
    allowed = [named] if named in (CALIBRATION, TEST) else list(tables)
    if again := [role for role in allowed if (old := tables[role]) and old.file == table.file]:
        return again[0]
    # Replacing a table on a guess would pair one set's spectra with another set's values.
    if not (free := [role for role in allowed if tables[role] is None]):
        raise InputError(
            f"{table.file}: there are {' and '.join(allowed)} values already. To replace them, "
            "remove them with × and load this file again."
        )
    counts = {role: count_in(inputs, role) for role in free}
    return next((role for role, n in counts.items() if len(table.detected(n)) == n), free[0])
