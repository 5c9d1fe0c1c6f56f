"""Turn chosen paths into spectra, questions and refusals."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby
from pathlib import Path

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.io import origins
from nmrwidgets.io.reading import Found, survey

Data = Spectrum | SpectrumSeries


@dataclass(frozen=True, eq=False)
class Refusal:
    """A file that cannot be read. If it was uploaded, it waits for its other half."""

    name: str
    message: str
    files: tuple[Path, ...] = ()
    source: object = field(default=None, repr=False)  # keeps the files on disk


@dataclass(frozen=True)
class Option:
    """One thing that can be loaded, and whether it is ticked at first."""

    label: str
    load: Callable[[], Data]
    ticked: bool = False


@dataclass(frozen=True, eq=False)
class Question:
    """A file, folder or zip with several things in it."""

    name: str
    message: str
    options: tuple[Option, ...]
    folded: bool = False
    source: object = field(default=None, repr=False)


Outcome = Data | Refusal | Question


class _Source:
    """An open survey. Zips stay unpacked while a question refers to it."""

    def __init__(self, paths: Sequence[Path], root: Path | None, upload: object) -> None:
        self._upload, self._open = upload, ExitStack()
        self.found = self._open.enter_context(survey(paths, root=root))

    def __del__(self) -> None:
        self._open.close()


def take_in(
    paths: Sequence[Path], *, root: Path | None, series: bool, upload: object = None
) -> list[Outcome]:
    """Load what is unambiguous, and ask about the rest."""
    source = _Source(paths, root, upload)
    groups = {
        group: list(_from_group(group, list(members), series))
        for group, members in groupby(source.found, lambda found: found.group)
    }
    spare = () if upload is None else _spare_files(paths, groups)
    outcomes: list[Outcome] = []
    for group, made in groups.items():
        for outcome in made:
            if isinstance(outcome, Refusal) and any(path.name == group for path in spare):
                outcome = replace(outcome, files=spare)
            chosen = [path for path in paths if path.name == group]
            if isinstance(outcome, Data) and upload is None and chosen:
                origins.remember(outcome, chosen[0].absolute())
            outcomes.append(
                outcome if isinstance(outcome, Data) else replace(outcome, source=source)
            )
    return outcomes


def _spare_files(paths: Sequence[Path], groups: dict[str, list[Outcome]]) -> tuple[Path, ...]:
    """Return the loose files that gave nothing, and that a later upload might complete."""
    used = set()
    for group, outcomes in groups.items():
        for outcome in outcomes:
            if not isinstance(outcome, Refusal):
                used |= {group, *(Path(file.name).name for file in getattr(outcome, "files", ()))}
    loose = (path for path in paths if path.is_file() and path.suffix.lower() != ".zip")
    return tuple(path for path in loose if path.name not in used)


def _from_group(group: str, members: list[Found], series: bool) -> Iterator[Outcome]:
    readable = [found for found in members if not found.error]
    for found in members:
        if found.error and (found.preferred or not readable):
            yield Refusal(found.label, found.error)
    likely = [found for found in readable if found.preferred] or readable
    if len(likely) == 1:
        yield from load(Option(likely[0].label, likely[0].load), series=series)
        others = [f for f in readable if f is not likely[0] and (series or not f.for_series)]
        if others:
            options = tuple(Option(found.label, found.load) for found in others)
            yield Question(group, f"{len(others)} more in it", options, folded=True)
    elif likely:
        doubt = next((found.doubt for found in likely if found.doubt), "")
        ticked = not doubt and len(likely) <= 12
        options = tuple(Option(f.label, f.load, ticked and f.preferred) for f in readable)
        yield Question(group, doubt or "Choose what to load.", options)


def load(option: Option, *, series: bool) -> Iterator[Outcome]:
    """Load one option. Where a series is of no use, offer its spectra."""
    try:
        data = option.load()
    except InputError as error:
        yield Refusal(option.label, str(error))
        return
    if isinstance(data, Spectrum) or series:
        yield data
        return
    steps = (
        [""] * len(data)
        if data.steps is None
        else [f" ({step:g} {data.step_unit or ''})" for step in data.steps]
    )
    options = tuple(
        Option(
            (data.labels[row] if data.labels else f"spectrum {row + 1}") + step.replace(" )", ")"),
            partial(data.__getitem__, row),
        )
        for row, step in enumerate(steps)
    )
    yield Question(option.label, f"A series of {len(data)} spectra. Choose what to load.", options)
