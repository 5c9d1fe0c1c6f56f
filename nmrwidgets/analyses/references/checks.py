"""The checks beside a fit, worked out from a row of the history for the panel and for replay."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any

from nmrwidgets.analyses.method import Difference
from nmrwidgets.analyses.references.cp_table import CPTable, fit_cp_table
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.methods.references.blends import BlendCheck, check_blends
from nmrwidgets.methods.references.cp_composition import correct_cp
from nmrwidgets.methods.references.decra import decra
from nmrwidgets.methods.references.delays import check_delays
from nmrwidgets.methods.references.recovery import fit_t1
from nmrwidgets.methods.references.report import Report, in_a_line
from nmrwidgets.methods.references.result import ReferenceFit
from nmrwidgets.methods.references.study import RECOVERY
from nmrwidgets.records.history import Row

BLENDS, DELAYS, T1, CP, DECRA = "Blends", "Two delays", "T1", "CP curves", "DECRA"
ACTION = "Check: "
RECORDED = "recorded"

_FIGURE = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")


class NotReady(InputError):
    """Something has yet to be loaded or entered. That is a hint, not an error."""


@dataclass(frozen=True)
class Scene:
    """A row, its fits if there are any, and the place of the mixture on show."""

    row: Row
    fits: Sequence[ReferenceFit]
    shown: int = 0

    @property
    def checks(self) -> Mapping[str, Any]:
        """The settings of the checks."""
        checks: Mapping[str, Any] = self.row.settings["checks"]
        return checks

    @property
    def recoveries(self) -> list[SpectrumSeries]:
        """The series that T1 and DECRA can work on."""
        loaded = (data for data, role in self.row.inputs if role == RECOVERY)
        return [data for data in loaded if isinstance(data, SpectrumSeries)]

    def names(self, table: str) -> list[str]:
        """Return the names of the "references" or of the "mixtures"."""
        return [entry["name"] for entry in self.row.settings[table]]

    def prepared(self, component: int) -> dict[int, float]:
        """Return a component's prepared fraction by the place of each fit that has one."""
        entries = self.row.settings["mixtures"][: len(self.fits)]
        percent = (entry["prepared_percent"][component] for entry in entries)
        return {place: value / 100 for place, value in enumerate(percent) if value is not None}


def _blends(scene: Scene, component: int) -> list[BlendCheck]:
    if len(prepared := scene.prepared(component)) < 3:
        raise NotReady(
            "Is the method accurate, and how little can it find? Load three or more blends as "
            "mixtures, enter their prepared composition under Mixtures, and press Fit."
        )
    fits, name = [scene.fits[place] for place in prepared], scene.names("references")[component]
    basis = scene.checks["prepared_basis"]
    return [check_blends(fits, list(prepared.values()), component=name, basis=basis)]


def _delays(scene: Scene, one: int, other: int) -> list[Report]:
    if len(scene.fits) < 2 or one == other:
        raise NotReady(
            "Do the references represent the components in the sample? Load the sample's "
            "spectra at two short delays as mixtures, press Fit, and choose both here."
        )
    return [check_delays(scene.fits[one], scene.fits[other])]


def _recovery(scene: Scene, place: int, hint: str) -> SpectrumSeries:
    if not scene.recoveries:
        raise NotReady(f"{hint}, and give it the role {RECOVERY}.")
    return scene.recoveries[place]


def _t1(scene: Scene, place: int) -> list[Report]:
    series = _recovery(scene, place, "Load a saturation or inversion recovery of a pure component")
    return [fit_t1(series, ppm_range=scene.checks["recovery_range"])]


def _decra(scene: Scene, place: int) -> list[Report]:
    series = _recovery(scene, place, "Load a recovery of the mixture with equally spaced delays")
    count, ranges = scene.checks["decra_components"], scene.checks["recovery_range"]
    return [decra(series, components=count, ppm_range=ranges)]


def _cp(scene: Scene, mixture: int) -> list[Report]:
    if not (table := scene.checks["cp_table"]):
        raise NotReady(
            "How differently do the components cross-polarise? Load a table with the contact "
            "time in its first column, and each pure component's areas under its name."
        )
    curves, time = fit_cp_table(table, scene.checks["cp_nucleus"]), scene.checks["cp_contact_time"]
    if time is None or not scene.fits or not set(scene.names("references")) <= set(curves):
        note = "To correct a composition: give the contact time, and fit references named as here."
        return [CPTable(curves, time, note)]
    return [CPTable(curves, time, ""), correct_cp(scene.fits[mixture], curves, contact_time=time)]


CHECKS: Mapping[str, Callable[..., Sequence[Any]]] = {
    BLENDS: _blends,
    DELAYS: _delays,
    T1: _t1,
    CP: _cp,
    DECRA: _decra,
}
"""Each takes a scene, and the places of the component, mixtures or series that it is to look at."""


def summary_of(results: Iterable[Report]) -> str:
    """Return the line that the history keeps of a check."""
    return " ".join(map(in_a_line, results))


def with_record(settings: Mapping[str, Any], record: Mapping[str, Any] | None) -> Mapping[str, Any]:
    """Return the settings of a row that reports this check, or of one that reports none."""
    checks = {key: value for key, value in settings["checks"].items() if key != RECORDED}
    return {**settings, "checks": checks | ({RECORDED: record} if record else {})}


def recheck(scene: Scene) -> list[Difference] | None:
    """Work out the check that a row reports, and compare the figures in its summary."""
    choices: Iterable[Sequence[int]]
    if record := scene.checks.get(RECORDED):
        title, choices = record["check"], [record["places"]]
    elif scene.row.action.startswith(ACTION):  # without a record, any choice that agrees will do
        title = scene.row.action.removeprefix(ACTION)
        counts = {BLENDS: len(scene.names("references")), CP: len(scene.fits) or 1}
        count = len(scene.fits) if title == DELAYS else counts.get(title, len(scene.recoveries))
        choices = permutations(range(count), 1 + (title == DELAYS))
    else:
        return None
    found, failure = [], "its inputs are missing"
    for places in choices:
        try:
            again = summary_of(CHECKS[title](scene, *places))
        except InputError as error:
            failure = str(error)
            continue
        found.append(_differences(f"check {title}", scene.row.summary, again))
        if not found[-1]:
            break
    failed = [Difference(f"check {title}", scene.row.summary, f"failed: {failure}")]
    return min(found, key=lambda each: sum(len(str(it.stored)) for it in each), default=failed)


def _differences(what: str, stored: str, again: str) -> list[Difference]:
    """Words may improve from release to release, so only figures and warnings count."""
    old, new = _FIGURE.split(stored), _FIGURE.split(again)
    if len(old) != len(new) or stored.count("Warning:") != again.count("Warning:"):
        return [Difference(what, stored, again)]
    return [
        Difference(f"{what}, after “{''.join(new[:at])[-30:].strip()}”", old[at], new[at])
        for at in range(1, len(old), 2)
        if float(old[at]) != float(new[at])
    ]
