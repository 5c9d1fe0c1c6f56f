"""The report of an analysis: one HTML page with no script and no link to any other file."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from datetime import datetime
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import jinja2

from nmrwidgets.core.spectrum import describe
from nmrwidgets.core.text import listed
from nmrwidgets.core.version import __version__
from nmrwidgets.examples.marking import is_simulated
from nmrwidgets.records.charts import data_address
from nmrwidgets.records.history import Row, now
from nmrwidgets.records.stored_spectra import Data, Packer

if TYPE_CHECKING:
    from nmrwidgets.analyses.analysis import Analysis

_MOST_CHARTS = 24
_ACQUIRED = {
    "scans": "{} scans",
    "recycle_delay": "delay {:g} s",
    "contact_time": "contact time {:g} s",
    "receiver_gain": "gain {:g}",
    "pulse_program": "pulse program {}",
    "solvent": "solvent {}",
}


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["when"] = _when
    environment.tests["short"] = lambda text: len(text) < 30
    return environment.from_string((files(__package__) / "report.html.j2").read_text("utf-8"))


def report(analysis: Analysis) -> str:
    """Return the page for the row that ``analysis`` is seen from."""
    method, row, result = analysis._method, analysis._row, analysis.result
    charts = [] if result is None else method.charts(row, result)
    statements = [] if result is None else analysis._statements()
    rows = analysis._history.rows
    samples = [data.name for data, role in row.inputs if role == method.sample_role and data.name]
    return _template().render(
        title=method.title,
        subject=listed(samples),
        number=analysis.row,
        row=row,
        rows=rows,
        others=[n for n, other in enumerate(rows, 1) if other.result is not None],
        approval=_approval(row),
        simulated=any(is_simulated(data) for data, _ in row.inputs),
        statements=statements,
        warned=any(statement.warnings for statement in statements),
        tables=[] if result is None else method.tables(row, result),
        charts=[(chart.title, data_address(chart)) for chart in charts[:_MOST_CHARTS]],
        undrawn=len(charts[_MOST_CHARTS:]),
        settings=list(_settings(method.settings(row))),
        inputs=[_input(data, role) for data, role in row.inputs],
        citation=method.citation,
        version=__version__,
        written=now(),
    )


def _approval(row: Row) -> str:
    """Return the time from which the row has stood approved, or nothing."""
    since = ""
    for review in row.reviews:
        since = (since or review.time) if review.approved else ""
    return since


def _when(time: str) -> str:
    try:
        return datetime.fromisoformat(time).strftime("%Y-%m-%d %H:%M:%S")
    except (TypeError, ValueError):
        return time


def _settings(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in settings.items():
        name, items = f"{prefix}{key}", value if isinstance(value, list | tuple) else ()
        if isinstance(value, Mapping) and any(isinstance(v, Mapping) for v in value.values()):
            yield from _settings(value, f"{name}: ")
        elif items and all(isinstance(item, Mapping) for item in items):
            yield from ((f"{name} {at}", _value(item)) for at, item in enumerate(items, 1))
        else:
            yield name, _value(value)


def _value(value: Any) -> str:
    if value is None or (isinstance(value, Mapping | list | tuple) and not value):
        return "not set"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        stated = (
            f"{key} = {_value(item)}" for key, item in value.items() if item not in (None, "")
        )
        return "; ".join(stated) or "not set"
    if isinstance(value, list | tuple):
        nested = isinstance(value[0], list | tuple)
        return ", ".join(f"({_value(item)})" if nested else _value(item) for item in value)
    return value if isinstance(value, str) else json.dumps(value, default=str)


def _input(data: Data, role: str) -> dict[str, Any]:
    stated = asdict(data.acquisition)
    facts = [form.format(stated[key]) for key, form in _ACQUIRED.items() if stated[key] is not None]
    frequency = [f"{data.frequency_mhz:.7g} MHz"] if data.frequency_mhz else []
    packer = Packer()
    return {
        "role": role,
        "name": data.name or "unnamed",
        "title": stated["title"],
        "about": ", ".join([describe(data), *frequency, *facts]),
        "steps": [str(step) for step in data.processing],
        "files": data.files,
        "digest": "" if data.files else packer.records[packer.place_of(data)]["y"]["sha256"],
    }
