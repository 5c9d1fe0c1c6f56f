"""The panel of template deconvolution."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from nmrwidgets import examples
from nmrwidgets.analyses.templates import METHOD, cast, having, lacking
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.examples.marking import is_simulated, without_example
from nmrwidgets.io.shiny_log import read_shiny_log
from nmrwidgets.methods.templates import result as results
from nmrwidgets.methods.templates.curves import Curves, Preview
from nmrwidgets.methods.templates.inputs import prepare, template_names
from nmrwidgets.methods.templates.result import TemplateFit
from nmrwidgets.methods.templates.roles import MIXTURE, ROLES, TEMPLATE
from nmrwidgets.methods.templates.settings import Settings
from nmrwidgets.panels.base import Panel
from nmrwidgets.panels.templates import edits, roles, shiny
from nmrwidgets.panels.templates.controls import Controls, Shape
from nmrwidgets.records.history import Inputs, Review, Row, now
from nmrwidgets.records.tables import csv_bytes
from nmrwidgets.widgets.download import DownloadButton
from nmrwidgets.widgets.plot import SpectrumPlot

BLANK_TABLE = """\
# One spectrum per file and one point per row. The imaginary column may be left out.
# Optional: write the values after the two colons below. Line broadening needs the frequency.
# nucleus:
# frequency_mhz:
ppm,real,imaginary
"""
_WELCOME = (
    "Load the mixture's spectrum and a phased spectrum of each pure form, on the left, and press "
    "Fit. Bruker, JCAMP-DX, Varian, JEOL, Magritek, CSV and Excel files all open as they are. "
    "No data at hand? Press Load example."
)


class TemplatePanel(Panel):
    """Template deconvolution in a notebook or on a served page.

    Args:
        mixture: The sample's spectrum.
        templates: The spectra of the pure forms.
        **options: The first settings, as keyword arguments of ``fit_templates``.
    """

    _method = METHOD
    _roles = ROLES

    def __init__(
        self,
        mixture: Spectrum | None = None,
        templates: Iterable[Spectrum] | Mapping[str, Spectrum] = (),
        **options: Any,
    ) -> None:
        super().__init__()
        given = roles.inputs_of(mixture, templates)
        self._roles_chosen = bool(given)
        self._preview: tuple[object, Preview] | None = None
        self._drawing = False
        self._logged: list[shiny.Restored] = []
        self._controls = Controls(self._edited)
        self._forms.append(self._controls.form)
        self._plot = SpectrumPlot()
        self._plot.observe(self._from_plot, ["pivot", "ranges"])
        spectra = DownloadButton(
            lambda: csv_bytes(self.result.spectra()),
            self._file_name("-spectra.csv"),
            description="Fitted spectra CSV",
        )
        self._lay_out(
            given,
            Settings(**options).options(),
            modes=self._controls.modes,
            settings=self._controls.settings,
            plot=self._plot,
            result_downloads=[spectra],
            other_downloads=[
                DownloadButton(BLANK_TABLE, "blank-spectrum.csv", description="Blank input CSV")
            ],
        )

    def _example(self) -> Inputs:
        return roles.inputs_of(*examples.solid_forms())

    def _defaults(self, inputs: Inputs) -> Mapping[str, Any]:
        return Settings().options()

    def _assign_roles(self, proposed: Inputs) -> Inputs:
        before = self._row.inputs
        if having(proposed, ""):
            # Simulated templates must never be fitted to a real sample by accident.
            proposed = without_example(proposed)
            if not any(role for _, role in proposed):
                self._roles_chosen = False
        elif dict(proposed).keys() == dict(before).keys():
            self._roles_chosen = True
        return roles.assign(before, proposed, settled=self._roles_chosen)

    def _carry_over(self, inputs: Inputs) -> Mapping[str, Any]:
        # A log follows the spectra as they arrive and change roles, until the next sample comes.
        row = self._row
        next_sample = row.result is not None and dict(inputs).keys() - dict(row.inputs).keys()
        if (logged := self._log_behind(row.settings)) and not next_sample:
            self._logged.append(shiny.restore(logged.log, inputs, logged.edits))
            return self._logged[-1].settings
        if any(map(is_simulated, dict(self._row.inputs))) and not any(
            map(is_simulated, dict(inputs))
        ):
            return self._defaults(inputs)
        names = template_names(having(inputs, TEMPLATE))
        return edits.for_spectra(self._row.settings, names)

    def _open(self, path: Path) -> bool:
        if (log := read_shiny_log(path)) is None:
            return False
        with self._acting():
            self._logged.append(logged := shiny.restore(log, self._row.inputs, {}))
            row = self._next(f"Open {log.file}", inputs=logged.inputs, settings=logged.settings)
            if comment := log.texts.get("comment"):
                row = replace(row, reviews=(Review(now(), comment, approved=False),))
            self._add(row)
        return True

    def _log_behind(self, settings: object) -> shiny.Restored | None:
        """Return the log that gave these very settings. Undo and restore bring them back too."""
        return next((item for item in self._logged if item.settings is settings), None)

    def _next(self, action: str, **changes: Any) -> Row:
        if "inputs" in changes and (logged := self._log_behind(changes.get("settings"))):
            changes |= {"inputs": logged.inputs, "summary": logged.summary()}
        return super()._next(action, **changes)

    def _edited(self, action: str, options: Mapping[str, Any], drag: object) -> None:
        old, new = self._row.settings["pivot"], options["pivot"]
        if old != new and not lacking(self._row.inputs):
            options = edits.about_pivot(options, cast(self._row.inputs)[0], old)
        if (logged := self._log_behind(self._row.settings)) and logged.waiting:
            self._logged.append(logged.edited(options))
        self._adjust(action, options, drag)

    def _from_plot(self, change: Any) -> None:
        if not self._drawing:
            self._controls.set_from_plot(change.name, change.new)

    def _show(self, row: Row, result: TemplateFit | None, adjusting: bool) -> None:
        self._drawing = True
        try:
            options = row.settings if result is None else edits.after_fit(row.settings, result)
            self._controls.show(options, _shape(row.inputs))
            self._plot.ranges = tuple(map(tuple, options["ppm_range"]))
            if result is None:
                self._show_unfitted(row, adjusting)
            else:
                self._show_fitted(row, result)
        finally:
            self._drawing = False

    def _show_fitted(self, row: Row, fit: TemplateFit) -> None:
        self._roles_chosen = True
        self._show_curves(row, results.fitted_curves(fit, whole_axis=True), fit.pivot, steady=False)
        said = METHOD.statements(row, fit)[0]
        if logged := self._log_behind(row.settings):
            caption, warnings = f"{said.caption} {logged.quote}", [*said.warnings, *logged.warnings]
            said = replace(said, caption=caption, warnings=warnings)
        self._frame.answer.state(said)
        self._frame.table.value = pd.DataFrame(
            results.table_rows(fit), columns=list(results.HEADER)
        )

    def _show_unfitted(self, row: Row, adjusting: bool) -> None:
        if missing := lacking(row.inputs):
            self._show_as_loaded(row)
            started = row.inputs or self._log_behind(row.settings)
            self._hint(row, "How much of each solid form?", missing if started else _WELCOME)
            return
        settings = Settings(**row.settings)
        key = (row.inputs, settings.zero_fill, row.settings["line_broadening"])
        try:
            if self._preview is None or self._preview[0] != key:
                self._preview = key, Preview(prepare(*cast(row.inputs), settings))
            preview = self._preview[1]
            curves = preview.curves(settings)
        except InputError:
            self._show_as_loaded(row)
            raise
        pivot = preview.inputs.tallest if settings.pivot is None else settings.pivot
        self._show_curves(row, curves, pivot, steady=adjusting)
        self._hint(
            row,
            "Not fitted yet. Press Fit.",
            f"The mixture is {preview.inputs.mixture_name}, and the templates are "
            f"{', '.join(preview.inputs.names)}. The plot shows the sliders' values.",
        )

    def _hint(self, row: Row, title: str, text: str) -> None:
        if logged := self._log_behind(row.settings):
            text = f"{logged.quote} {logged.note} {text}"
            self._frame.answer.hint(title, text, warnings=logged.warnings)
        else:
            self._frame.answer.hint(title, text)

    def _show_as_loaded(self, row: Row) -> None:
        self._plot.pivot = None
        self._plot.show(*having(row.inputs, MIXTURE), *having(row.inputs, TEMPLATE))

    def _show_curves(self, row: Row, curves: Curves, pivot: float, *, steady: bool) -> None:
        mixture, templates = cast(row.inputs)
        names = template_names(templates)
        traces = {
            mixture.name
            if mixture.name and mixture.name not in names
            else "mixture": curves.mixture
        }
        traces |= zip(names, curves.templates, strict=True)
        self._plot.pivot = pivot if mixture.is_complex else None
        self._plot.show_fit(
            curves.x,
            traces,
            fit=curves.fit,
            residual=curves.residual,
            unit=mixture.unit,
            steady=steady,
        )


def _shape(inputs: Inputs) -> Shape:
    if lacking(inputs):
        return Shape()
    mixture, templates = cast(inputs)
    span = float(mixture.x[0] - mixture.x[-1])
    limit = min(2.0, span / 4) if mixture.unit == "ppm" else span / 50
    return Shape(template_names(templates), mixture.is_complex, mixture.unit, float(f"{limit:.0e}"))
