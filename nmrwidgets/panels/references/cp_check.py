"""The tab of cross-polarisation curves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from nmrwidgets.core.errors import InputError
from nmrwidgets.methods.references.cp import FREQUENCIES, CPCurve, fit_cp_curve
from nmrwidgets.methods.references.cp_composition import correct_cp
from nmrwidgets.methods.references.report import Report
from nmrwidgets.panels.form import text_field
from nmrwidgets.panels.references import tables
from nmrwidgets.panels.references.check_page import CheckPage, Host, NotReady, Scene
from nmrwidgets.panels.references.table_files import read_cp_table
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.download import DownloadButton
from nmrwidgets.widgets.fields import format_number, parse_number
from nmrwidgets.widgets.upload import Upload
from nmrwidgets.widgets.xy_plot import Axis, Line, Points, XYPlot


@dataclass(frozen=True, eq=False, repr=False)
class _Curves(Report):
    """The curves of one table, with their factors once a contact time is given."""

    curves: dict[str, CPCurve]
    factors: dict[str, float]
    note: str

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(f"{name}: {w}" for name, curve in self.curves.items() for w in curve.warnings)

    def to_frame(self) -> pd.DataFrame:
        rows = [
            {"t_cp": curve.t_cp, "t1rho": curve.t1rho, "m0": curve.m0, "rms": curve.rms}
            | curve.to_frame()["standard_error"].add_suffix("_error").to_dict()
            | {"factor": self.factors.get(name)}
            for name, curve in self.curves.items()
        ]
        return pd.DataFrame(rows, pd.Index(list(self.curves), name="component"))

    def _title(self) -> str:
        return "CP curves"

    def _table(self) -> list[list[str]]:
        return [["Component", "T_CP", "T1ρ", "M0", "F"]] + [
            [name, *curve._table()[1], f"{self.factors[name]:.3f}" if self.factors else ""]
            for name, curve in self.curves.items()
        ]

    def _notes(self) -> Sequence[str]:
        return ("Times are in the table's unit.", self.note)


class CPPage(CheckPage):
    """CP curves, correction factors, and the composition that they give."""

    title = "CP curves"

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._plot = XYPlot()
        files = assets.row(
            Upload(self._load, label="Load CP table…", accept=".csv,.tsv,.txt,.xlsx,.xls"),
            DownloadButton(tables.BLANK_CP_TABLE, "cp-curves.csv", description="Blank table"),
        )
        nucleus = ipywidgets.Dropdown(options=list(FREQUENCIES), description="Observed nucleus")
        time = self.form.option(
            text_field("Mixture's contact time", "in the table's unit"),
            "cp_contact_time",
            lambda text: parse_number(text, "The contact time"),
            format_number,
        )
        self.lay_out([files, self.form.option(nucleus, "cp_nucleus"), time], [self._plot])
        self.box.add_class("nmrw-wide-check")

    def _load(self, batch: Any) -> None:
        path = batch.paths()[0]
        checks = {**self.form.options, "cp_table": read_cp_table(path)}
        self.host._set_checks(f"Load {path.name}", checks)

    def work(self, scene: Scene) -> Any:
        checks = scene.row.settings["checks"]
        if not (table := checks["cp_table"]):
            raise NotReady(
                "How differently do the components cross-polarise? Load a table with the contact "
                "time in its first column, and each pure component's areas under its name."
            )
        curves, time = _fitted(table, checks["cp_nucleus"]), checks["cp_contact_time"]
        series: list[Points | Line] = []
        for name, curve in curves.items():
            times = curve.contact_times
            fine = np.geomspace(times[times > 0][0], times[-1], 200)
            series += [Points(name, times, curve.areas), Line(name, fine, curve.predict(fine))]
        self._plot.show(*series, x=Axis(table["heading"], log=True), y="Area")
        first = next(iter(curves.values()))
        factors = {} if time is None else {
            name: first.correction_factor(curve, time) for name, curve in curves.items()
        }  # fmt: skip
        names = [row["name"] for row in scene.row.settings["references"]]
        ready = time is not None and scene.fits and set(names) <= set(curves)
        note = "To correct a composition: give the contact time, and fit references named as here."
        results: list[Any] = [_Curves(curves, factors, "" if ready else note)]
        if ready:
            results.append(correct_cp(scene.fits[scene.shown], curves, contact_time=time))
        return results, lambda: pd.concat([result.to_frame() for result in results], axis=1)


def _fitted(table: dict[str, Any], nucleus: str) -> dict[str, CPCurve]:
    curves = {}
    for name, areas in table["areas"].items():
        pairs = np.array([table["contact_times"], areas], float)
        try:
            curves[name] = fit_cp_curve(*pairs[:, np.isfinite(pairs[1])], nucleus=nucleus)
        except InputError as error:
            raise InputError(str(error).replace("The CP curve", name)) from None
    return curves
