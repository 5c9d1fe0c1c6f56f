"""Several mixtures against one table of references, as the panel and the command store them.

The settings are the options of ``fit_references`` without ``delay``, and two tables: ``references``
and ``mixtures`` have a row for each spectrum in that role, in order.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, overload

import pandas as pd

from nmrwidgets.core.display import warning_count
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.fitting.progress import Progress, part_of, silent
from nmrwidgets.methods.references.fit import fit_references
from nmrwidgets.methods.references.outcome import Outcome
from nmrwidgets.methods.references.reference import NUMBERS, Reference
from nmrwidgets.methods.references.result import ReferenceFit, from_record, quoted
from nmrwidgets.methods.references.settings import Settings

METHOD = "references"
# As analysis files store them.
MIXTURE, REFERENCE, RECOVERY, UNUSED = ROLES = ("Mixture", "Reference", "Recovery", "Not used")
OPTIONS = ("ppm_range", "refine", "shift_tolerance", "correct_noise")

Loaded = Iterable[tuple[Spectrum | SpectrumSeries, str]]


@dataclass(frozen=True, eq=False, repr=False)
class ReferenceFits(Sequence[ReferenceFit]):
    """The fits of several mixtures, in order."""

    _fits: tuple[ReferenceFit, ...]
    names: tuple[str, ...]

    @overload
    def __getitem__(self, index: int) -> ReferenceFit: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[ReferenceFit]: ...
    def __getitem__(self, index: int | slice) -> ReferenceFit | Sequence[ReferenceFit]:
        return self._fits[index]

    def __len__(self) -> int:
        return len(self._fits)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each mixture and component."""
        return pd.concat([fit.to_frame() for fit in self], keys=self.names, names=["mixture"])

    @property
    def mole_fractions(self) -> pd.DataFrame:
        """A row for each mixture, and a column for each component."""
        return pd.DataFrame([fit.mole_fractions for fit in self], pd.Index(self.names))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every fit's warnings, each with its mixture's name."""
        pairs = zip(self.names, self, strict=True)
        return tuple(f"{name}: {text}" for name, fit in pairs for text in fit.warnings)

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self))

    def _repr_html_(self) -> str:
        return "".join(fit._repr_html_() for fit in self)


def spectra_in(loaded: Loaded, role: str) -> list[Spectrum]:
    """Return the spectra in a role. A series stands for all of its spectra."""
    chosen = [data for data, given in loaded if given == role]
    return [one for data in chosen for one in ([data] if isinstance(data, Spectrum) else data)]


def lacking(loaded: Loaded) -> str:
    """Say what has to be loaded before a fit, if anything."""
    mixtures, references = (len(spectra_in(loaded, role)) for role in (MIXTURE, REFERENCE))
    needs = ["a mixture"] * (not mixtures)
    needs += ["a second reference" if references else "two or more references"] * (references < 2)
    return f"Load {' and '.join(needs)}, or change a role in the list." if needs else ""


def options_of(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the checked options that all mixtures share."""
    checked = Settings(**{key: settings[key] for key in OPTIONS if key in settings})
    return {key: checked.options()[key] for key in OPTIONS}


def _jobs(loaded: Loaded, settings: Mapping[str, Any]) -> list[tuple[Any, Any, dict[str, Any]]]:
    if missing := lacking(loaded):
        raise InputError(missing)
    references = [
        Reference(spectrum, name=row["name"], **{key: row.get(key) for key in NUMBERS})
        for spectrum, row in zip(spectra_in(loaded, REFERENCE), settings["references"], strict=True)
    ]
    return [
        (mixture, references, options_of(settings) | {"delay": row.get("delay")})
        for mixture, row in zip(spectra_in(loaded, MIXTURE), settings["mixtures"], strict=True)
    ]


def _gathered(
    fits: list[ReferenceFit], settings: Mapping[str, Any]
) -> ReferenceFit | ReferenceFits:
    names = tuple(row["name"] for row in settings["mixtures"])
    return fits[0] if len(fits) == 1 else ReferenceFits(tuple(fits), names)


def compute(
    loaded: Loaded, settings: Mapping[str, Any], progress: Progress = silent
) -> ReferenceFit | ReferenceFits:
    """Fit every mixture. One mixture gives its fit, and several a sequence of fits."""
    jobs, fits = _jobs(loaded, settings), []
    for done, (mixture, references, options) in enumerate(jobs):
        stage = part_of(progress, done / len(jobs), (done + 1) / len(jobs))
        try:
            fits.append(fit_references(mixture, references, **options, progress=stage))
        except InputError as error:
            if done and mixture.name not in str(error):
                raise InputError(f"{mixture.name}: {error}") from None
            raise
    return _gathered(fits, settings)


def revive(
    loaded: Loaded, settings: Mapping[str, Any], record: Mapping[str, Any]
) -> ReferenceFit | ReferenceFits:
    """Undo ``record_of``, without fitting again."""
    pairs = zip(_jobs(loaded, settings), record["fits"], strict=True)
    return _gathered([from_record(*job, stored) for job, stored in pairs], settings)


def each(result: ReferenceFit | ReferenceFits) -> Sequence[ReferenceFit]:
    """Return the fits of one or several mixtures."""
    return [result] if isinstance(result, ReferenceFit) else result


def record_of(result: ReferenceFit | ReferenceFits) -> dict[str, Any]:
    """Return what an analysis file stores."""
    return {"fits": [asdict(fit._outcome) for fit in each(result)]}


def summary_of(result: ReferenceFit | ReferenceFits) -> str:
    """Return the result in a line."""
    lines = []
    for fit in each(result):
        outcome = fit._outcome
        pairs = zip(outcome.names, outcome.moles, strict=True)
        figures = ", ".join(f"{name} {quoted(outcome, share)}" for name, share in pairs)
        lines.append(f"{fit._inputs.mixture_name}: {figures} mol %")
    return "; ".join(lines) + warning_count(result.warnings)


def columns_of(record: Mapping[str, Any]) -> dict[str, Any]:
    """Spread a stored result over the columns of a table."""
    columns: dict[str, Any] = {}
    for number, stored in enumerate(record["fits"], 1):
        outcome, prefix = Outcome.from_record(stored), f"mixture {number} " * (number > 1)
        for kind, shares in (("mole", outcome.moles), ("weight", outcome.weights)):
            for name, share in zip(outcome.names, shares, strict=False):
                key = f"{prefix}{kind} fraction:{name}"
                columns |= {key: share.value, f"{key} error": share.error}
        columns[f"{prefix}warnings"] = " ".join(outcome.warnings)
    return columns
