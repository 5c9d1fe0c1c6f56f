"""The panel's settings, and how they follow the loaded spectra."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.methods.references.reference import MAX_REFERENCES, NUMBERS, Reference, row_of
from nmrwidgets.methods.references.reference import distinct_names as distinct
from nmrwidgets.methods.references.settings import Settings
from nmrwidgets.methods.references.study import (
    MIXTURE,
    RECOVERY,
    REFERENCE,
    options_of,
    spectra_in,
)
from nmrwidgets.methods.templates.roles import likely_mixture, named_as_mixture, named_as_template
from nmrwidgets.records.history import Inputs

Options = Mapping[str, Any]
_Key = tuple[str, int, int, int]
CHECKS: Options = {
    "prepared_basis": "mole",
    "recovery_range": [],
    "decra_components": None,
    "cp_table": None,
    "cp_nucleus": "13C",
    "cp_contact_time": None,
}


def start(
    mixtures: Iterable[Spectrum | SpectrumSeries],
    references: Iterable[Reference | Spectrum],
    recoveries: Iterable[SpectrumSeries] = (),
    **options: Any,
) -> tuple[Inputs, dict[str, Any]]:
    """Return the inputs and settings that stand for the arguments of a panel."""
    given = [item if isinstance(item, Reference) else Reference(item) for item in references]
    roles: dict[Spectrum | SpectrumSeries, str] = {}
    for role, group in (
        (MIXTURE, mixtures),
        (REFERENCE, [item.spectrum for item in given]),
        (RECOVERY, recoveries),
    ):
        for data in group:
            if not isinstance(data, Spectrum | SpectrumSeries):
                raise InputError(f"Expected a Spectrum, not {type(data).__name__}.")
            roles[replace(data) if data in roles else data] = role  # one row for each
    inputs, checked = tuple(roles.items()), Settings(**options)
    settings = carried((), {**options_of(checked.options()), "checks": CHECKS}, inputs)
    for row, item in zip(settings["references"], given, strict=True):
        row |= {key: _plain(value) for key, value in row_of(item).items()}
    for row in settings["mixtures"]:
        row["delay"] = checked.delay or row["delay"]
    return inputs, settings | {"references": named(settings["references"], "reference")}


def _plain(value: Any) -> Any:
    try:
        return value if value is None or isinstance(value, str | int) else float(value)
    except (TypeError, ValueError):
        return str(value)


def named(rows: Sequence[Options], blank: str) -> list[dict[str, Any]]:
    """Give every row a name of its own."""
    names = distinct((row["name"] for row in rows), blank)
    return [{**row, "name": name} for row, name in zip(rows, names, strict=True)]


def prefilled(rows: Sequence[Options], inputs: Inputs, role: str) -> list[dict[str, Any]]:
    """Fill empty names, scans and delays from the files, so that a table shows what is used."""
    filled = []
    for row, spectrum in zip(rows, spectra_in(inputs, role), strict=True):
        stated = row_of(Reference(spectrum))
        empty = [key for key in stated if key in row and row[key] in (None, "")]
        filled.append({**row, **{key: stated[key] for key in empty}})
    return named(filled, role.lower())


def carried(
    earlier: Iterable[tuple[Inputs, Options]], settings: Options, after: Inputs
) -> dict[str, Any]:
    """Give each spectrum the row that it last had in its role, and start rows for new spectra.

    ``earlier`` has the inputs and settings of past states, the present one last.
    """
    rows: dict[_Key, Options] = {}
    prepared: dict[tuple[_Key, _Key], Any] = {}
    for inputs, old in earlier:
        components = _keys(inputs, REFERENCE)
        rows.update(zip(components, old["references"], strict=False))
        for key, row in zip(_keys(inputs, MIXTURE), old["mixtures"], strict=False):
            rows[key] = row
            for component, value in zip(components, row["prepared_percent"], strict=False):
                prepared[key, component] = value
    components = _keys(after, REFERENCE)
    references = [rows.get(key, dict.fromkeys(("name", *NUMBERS))) for key in components]
    mixtures = [
        {
            **rows.get(key, dict.fromkeys(("name", "delay"))),
            "prepared_percent": [prepared.get((key, component)) for component in components],
        }
        for key in _keys(after, MIXTURE)
    ]
    return {
        **settings,
        "references": prefilled(references, after, REFERENCE),
        "mixtures": prefilled(mixtures, after, MIXTURE),
    }


def _keys(inputs: Inputs, role: str) -> list[_Key]:
    """Identify the spectra in a role. One that was processed has its parent's key."""
    keys: list[_Key] = []
    seen = Counter[int]()
    for data, given in inputs:
        if given == role:
            seen[origin := id(_origin(data))] += 1
            count = 1 if isinstance(data, Spectrum) else len(data)
            keys += [(role, origin, seen[origin], row) for row in range(count)]
    return keys


def _origin(data: Spectrum | SpectrumSeries) -> Spectrum | SpectrumSeries:
    while isinstance(data, Spectrum) and data.parent is not None:
        data = data.parent
    return data


def with_roles(proposed: Inputs, *, settled: bool) -> Inputs:
    """Give new data a role.

    Until the user has done anything but load files (``settled``), all roles are guessed afresh, as
    files may come in any order. After that, a new spectrum is taken as the next sample.
    """
    roles: dict[Spectrum | SpectrumSeries, str] = {}
    for data, role in proposed:
        if isinstance(data, Spectrum) or role:
            roles[data] = role
        elif data.steps is not None and data.step_unit == "s":
            roles[data] = RECOVERY
        elif len(data) > MAX_REFERENCES:
            roles[data] = MIXTURE
        else:  # the columns of one table may hold both references and mixtures
            roles |= dict.fromkeys(data, "")
    if "" not in roles.values():
        return tuple(roles.items())
    new = [data for data in roles if isinstance(data, Spectrum) and not (settled and roles[data])]
    complete = settled and len(spectra_in(roles.items(), REFERENCE)) > 1
    for data in new:
        sample = named_as_mixture(data.name) or (complete and not named_as_template(data.name))
        roles[data] = MIXTURE if sample else REFERENCE
    if MIXTURE not in roles.values() and (place := likely_mixture(new)) is not None:
        roles[new[place]] = MIXTURE
    return tuple(roles.items())
