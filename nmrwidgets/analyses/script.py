"""Write the Python that gives a row's result. Users' text only ever enters as a literal."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from textwrap import indent
from typing import Any

import numpy as np
import pandas as pd

from nmrwidgets import examples
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.core.version import __version__
from nmrwidgets.examples.marking import is_simulated
from nmrwidgets.io import origins
from nmrwidgets.io.reading import read, read_series
from nmrwidgets.processing.pipeline import process
from nmrwidgets.records.stored_spectra import Data, Packer

_WIDTH, _MOST_CELLS, _MOST_SOURCES = 76, 60, 12
_Source = tuple[str, Callable[[], Any]]


class NeedsAnalysisFile(Exception):
    """Some input cannot be had from a file of its own or from an example."""


class Script:
    """The lines of a script, and the expressions that fetch its inputs.

    Args:
        inputs: What ``Analysis.inputs`` has.
        stored: The analysis file and row to take the inputs from. Without it they come from the
            examples and, if ``from_disk``, from the files that they were read from.
    """

    def __init__(
        self,
        inputs: Mapping[str, Any],
        stored: tuple[str, int] | None = None,
        *,
        from_disk: bool = False,
    ) -> None:
        self.ending = "print(result)"
        self._inputs, self._stored, self._from_disk = inputs, stored, from_disk
        self._imports, self._lines = ["import nmrwidgets as nw"], list[str]()
        if stored:
            opening = self.call("nw.open_analysis", self.literal(stored[0]), row=stored[1])
            self.assign("inputs", f"{opening}.inputs")

    def text(self, expected: str) -> str:
        """Return the whole script, with the result that it should give."""
        heading = f"# Written by nmrwidgets {__version__}"
        note = f"# Should give {expected!r}"  # last: a comment at the top could set the encoding
        return "\n".join([heading, *self._imports, "", *self._lines, self.ending, note, ""])

    def assign(self, name: str, expression: str) -> None:
        """Add a line."""
        self._lines.append(f"{name} = {expression}")

    def one(self, role: str, place: int = 0, *, spread: bool = False) -> str:
        """Return an expression for one input. With ``spread``, a series gives its first row."""
        data = self._inputs[role][place]
        source = f"inputs[{role!r}][{place}]" if self._stored else self._source(data)
        return source + "[0]" * (spread and isinstance(data, SpectrumSeries))

    def every(self, role: str, *, spread: bool = False) -> str:
        """Return one for the list of a role. With ``spread``, a series gives all of its rows."""
        stars = ["*" * (spread and isinstance(d, SpectrumSeries)) for d in self._inputs[role]]
        if self._stored and not any(stars):
            return f"inputs[{role!r}]"
        if not self._stored and len(stars) > _MOST_SOURCES:
            raise NeedsAnalysisFile
        return self.listed([star + self.one(role, place) for place, star in enumerate(stars)])

    def table(self, name: str) -> str:
        """Return one for a table of numbers."""
        frame: pd.DataFrame = self._inputs[name]
        if self._stored:
            return f"inputs[{name!r}]"
        for source, make in _example_tables():
            if frame.equals(make().reset_index(drop=True)):
                return source
        if frame.size > _MOST_CELLS or frame.isna().any(axis=None):
            raise NeedsAnalysisFile
        self._imports = ["import pandas as pd", "", "import nmrwidgets as nw"]
        return self.call("pd.DataFrame", self.literal(frame.to_dict("list")))

    @staticmethod
    def changed(settings: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
        """Return the settings that are not the default ones."""
        return {key: item for key, item in settings.items() if item != defaults.get(key, ...)}

    def call(self, function: str, /, *arguments: str, **options: Any) -> str:
        """Return a call. ``arguments`` are expressions, and ``options`` are values."""
        if odd := [name for name in options if not name.isidentifier()]:
            raise InputError(f"There is no setting {odd[0]!r}.")
        named = (f"{name}={self.literal(value)}" for name, value in options.items())
        return _bracketed(f"{function}(", [*arguments, *named], ")")

    @staticmethod
    def listed(expressions: Sequence[str], loop: str = "") -> str:
        """Return a list of expressions or, with a ``loop``, a comprehension."""
        if loop:
            return "[\n" + indent(f"{expressions[0]}\n{loop}", "    ") + "\n]"
        return _bracketed("[", expressions, "]")

    def literal(self, value: Any) -> str:
        """Return a value that JSON could hold, as Python."""
        if isinstance(value, np.generic | np.ndarray):
            value = value.tolist()
        if isinstance(value, Mapping):
            pairs = [f"{self.literal(key)}: {self.literal(item)}" for key, item in value.items()]
            return _bracketed("{", pairs, "}")
        if isinstance(value, list | tuple):
            items = [self.literal(item) for item in value]
            flat = not any(isinstance(item, Mapping | list | tuple) for item in value)
            return _bracketed("[", _filled(items) if flat else items, "]")
        if isinstance(value, float) and not np.isfinite(value):
            return f"float({str(value)!r})"
        return repr(str(value) if isinstance(value, str) else value)

    def _source(self, data: Data) -> str:
        if isinstance(data, Spectrum) and data.parent is not None and data.recipe:
            if (data.parent.name, data.parent.acquisition) != (data.name, data.acquisition):
                raise NeedsAnalysisFile
            parent = self._source(data.parent)
            with suppress(InputError):
                if _identical(data, process(data.parent, **data.recipe)):
                    return self.call("nw.process", parent, **data.recipe)
            raise NeedsAnalysisFile
        for source, make in _examples(data) if is_simulated(data) else self._files(data):
            with suppress(InputError):
                if _identical(data, make()):
                    return source
        raise NeedsAnalysisFile

    def _files(self, data: Data) -> Iterator[_Source]:
        if self._from_disk and (origin := origins.origin_of(data)):
            path, options = origin
            reader = read if isinstance(data, Spectrum) else read_series
            source = self.call(f"nw.{reader.__name__}", self.literal(str(path)), **options)
            yield source, partial(reader, path, **options)


def _examples(data: Data) -> Iterator[_Source]:
    """Offer what the panels load as their examples."""
    if isinstance(data, SpectrumSeries):
        yield "nw.examples.diffusion_series()", examples.diffusion_series
        drifting = partial(examples.diffusion_series, drift=0.005)
        yield "nw.examples.diffusion_series(drift=0.005)", drifting
        for call, make in _calibration_sets():
            yield f"{call}[0]", lambda make=make: make()[0]  # type: ignore[misc]
        return
    mixture, templates = examples.solid_forms()
    blend, references = examples.weighed_blend()
    spectra = {
        "solid_forms()[0]": mixture,
        **{f"solid_forms()[1][{at}]": item for at, item in enumerate(templates)},
        "weighed_blend()[0]": blend,
        **{
            f"weighed_blend()[1][{at}].spectrum": item.spectrum
            for at, item in enumerate(references)
        },
        **{f"multiplets(seed={seed})[0]": examples.multiplets(seed=seed)[0] for seed in range(3)},
    }
    for call, spectrum in spectra.items():
        yield f"nw.examples.{call}", lambda spectrum=spectrum: spectrum  # type: ignore[misc]


def _calibration_sets() -> Iterator[_Source]:
    for how in ({}, {"samples": 8, "seed": 1}, {"samples": 4, "replicates": 1, "seed": 2}):
        arguments = ", ".join(f"{key}={value}" for key, value in how.items())
        yield f"nw.examples.calibration_set({arguments})", partial(examples.calibration_set, **how)


def _example_tables() -> Iterator[_Source]:
    for call, make in _calibration_sets():
        yield f"{call}[1]", lambda make=make: make()[1]  # type: ignore[misc]


def _identical(first: Data, second: Data) -> bool:
    """Compare all that is stored, but for the name of a series, which no setting refers to."""
    records = []
    for data in (first, second):
        packer = Packer()
        record = packer.records[packer.place_of(data)]
        records.append(record | {"name": ""} if isinstance(data, SpectrumSeries) else record)
    return records[0] == records[1]


def _filled(items: Sequence[str]) -> list[str]:
    """Put as many short items on a line as fit."""
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) < _WIDTH:
            lines[-1] += f", {item}"
        else:
            lines.append(item)
    return lines


def _bracketed(opening: str, items: Sequence[str], closing: str) -> str:
    line = f"{opening}{', '.join(items)}{closing}"
    if len(line) <= _WIDTH and "\n" not in line:
        return line
    return f"{opening}\n" + "".join(indent(f"{item},\n", "    ") for item in items) + closing
