"""Which row of reference values belongs to which spectrum."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.calibration.axis import Block

_Key = tuple[str | int, ...]


@dataclass(frozen=True)
class Pairing:
    """The row of values for each spectrum, how it was found, and any reason to doubt it."""

    order: list[int]
    how: str = "by position"
    doubt: str = ""


def pair(block: Block, columns: Mapping[str, Sequence[str]], file: str) -> Pairing:
    """Pair by name where a column has the names of the spectra, and otherwise by position.

    Raises:
        InputError: Only some names match, and position would contradict them.
    """
    labels = block.labels
    names, position = list(map(_key, labels)), list(range(len(labels)))
    keyed = {heading: list(map(_key, cells)) for heading, cells in columns.items()}
    for heading, rows in keyed.items():
        if len(set(names)) == len(names) and set(names) == set(rows):
            places = {name: at for at, name in enumerate(rows)}
            return Pairing([places[name] for name in names], f"by name ({heading})")
    if names in keyed.values():
        return Pairing(position)
    counted = any(names == [_key(str(first + at)) for at in position] for first in (0, 1))
    for heading, rows in keyed.items():
        both = set() if counted else set(names) & set(rows)
        for at, (name, other) in enumerate(zip(names, rows, strict=True)):
            if name != other and (name in both or other in both):
                raise InputError(
                    f"{file}: value {at + 1} is for {columns[heading][at]!r}, but spectrum "
                    f"{at + 1} is {labels[at]!r}. Put them in the same order, or give each the "
                    "same name."
                )
    return Pairing(position, doubt=_doubt(block, columns, file))


def in_order(values: Any, block: Block) -> Any:
    """Sort a pandas object like the spectra, if its index holds names and not row numbers."""
    if not isinstance(values, pd.Series | pd.DataFrame) or len(values) != len(block.y):
        return values
    index = values.index
    if not block.sources or (index.name is None and pd.api.types.is_numeric_dtype(index)):
        return values
    return values.iloc[pair(block, {"index": list(map(str, index))}, "The values").order]


def groups_in_order(groups: Any, spectra: Any) -> Any:
    """Sort the labels of replicates like the values that they came with."""
    if not isinstance(groups, pd.Series):
        return groups
    return in_order(groups, Block.of(spectra, "The calibration spectra"))


def _doubt(block: Block, columns: Mapping[str, Sequence[str]], file: str) -> str:
    """Say if the numbers in the names suggest another order."""
    labels = block.labels
    mine = list(map(_numbers, labels))
    theirs = {heading: list(map(_numbers, cells)) for heading, cells in columns.items()}
    if all(mine) and mine in theirs.values():
        return ""
    for heading, numbers in theirs.items():
        if all(mine) and sorted(numbers) == sorted(mine):
            at = next(at for at, number in enumerate(mine) if number != numbers[at])
            return (
                f"{file} is paired with the spectra by position, so {labels[at]!r} has the "
                f"values of {columns[heading][at]!r}. If that is wrong, give both the same names."
            )
    if len(block.sources) == len(labels) and list(labels) != sorted(labels, key=_key):
        return (
            f"{file} is paired with the files in the order they were loaded, which is not that "
            f"of their names ({', '.join(labels[:4])}, …). Name the files in a column of the table."
        )
    return ""


def _key(name: str) -> _Key:
    """Ignore case, a file's ending and leading zeros. Sort 2 before 10."""
    plain = re.sub(r"\.(csv|txt|j?dx|spc|zip|xlsx?)$", "", name.strip().casefold())
    parts = re.split(r"(?<![0-9.,])([0-9]{1,18})", plain)
    return tuple(int(part) if place % 2 else part for place, part in enumerate(parts))


def _numbers(name: str) -> _Key:
    return _key(name)[1::2]
