"""The tab of cross-polarisation curves."""

from collections.abc import Sequence
from typing import Any

import ipywidgets
import numpy as np

from nmrwidgets.analyses.references.checks import CP, Scene
from nmrwidgets.methods.references.cp import FREQUENCIES
from nmrwidgets.panels.form import text_field
from nmrwidgets.panels.references import tables
from nmrwidgets.panels.references.check_page import CheckPage, Host
from nmrwidgets.panels.references.table_files import read_cp_table
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.download import DownloadButton
from nmrwidgets.widgets.fields import format_number, parse_number
from nmrwidgets.widgets.upload import Upload
from nmrwidgets.widgets.xy_plot import Axis, Line, Points, XYPlot


class CPPage(CheckPage):
    """CP curves, correction factors, and the composition that they give."""

    title = CP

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

    def choose(self, scene: Scene) -> list[int]:
        return [scene.shown]

    def draw(self, scene: Scene, results: Sequence[Any]) -> None:
        series: list[Points | Line] = []
        for name, curve in results[0].curves.items():
            times = curve.contact_times
            fine = np.geomspace(times[times > 0][0], times[-1], 200)
            series += [Points(name, times, curve.areas), Line(name, fine, curve.predict(fine))]
        self._plot.show(*series, x=Axis(scene.checks["cp_table"]["heading"], log=True), y="Area")
