"""The panel of mixture analysis using references."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from nmrwidgets.analyses.references import state
from nmrwidgets.analyses.references.adapter import METHOD
from nmrwidgets.analyses.references.checks import ACTION, RECORDED, Scene, with_record
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.examples.marking import is_simulated, without_example
from nmrwidgets.examples.weighed_blend import weighed_blend
from nmrwidgets.io.tables.numerals import with_point
from nmrwidgets.methods.references import study
from nmrwidgets.methods.references.reference import Reference
from nmrwidgets.methods.references.result import ReferenceFit
from nmrwidgets.panels.base import Panel
from nmrwidgets.panels.form import Form, text_field, tick_box
from nmrwidgets.panels.references import example, tables, views
from nmrwidgets.panels.references.chooser import Chooser
from nmrwidgets.panels.references.stage import Stage
from nmrwidgets.records.history import Inputs, Row
from nmrwidgets.records.tables import csv_bytes
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.download import DownloadButton
from nmrwidgets.widgets.fields import format_ranges, parse_ranges

_WELCOME = (
    "Load one or more mixtures and a phased spectrum of each pure component, on the left. Enter "
    "each reference's molar mass and mass, or else its number of nuclei, in the table below, and "
    "press Fit. No data at hand? Press Load example."
)


class ReferencePanel(Panel):
    """Mixture analysis using references, in a notebook or on a served page.

    ``result`` is a ``ReferenceFit``, or for several mixtures a sequence of them.

    Args:
        mixture: The sample's spectrum, or several.
        references: The pure components, as ``Reference`` or as bare spectra.
        recoveries: Recovery series, for the T1 and DECRA tabs.
        **options: The first settings, as keyword arguments of ``fit_references``.
    """

    _method = METHOD
    _roles = study.ROLES
    _takes_series = True

    def __init__(
        self,
        mixture: Spectrum | Iterable[Spectrum] | None = None,
        references: Iterable[Reference | Spectrum] = (),
        *,
        recoveries: Iterable[SpectrumSeries] = (),
        **options: Any,
    ) -> None:
        super().__init__()
        mixtures = [mixture] if isinstance(mixture, Spectrum) else mixture or ()
        inputs, settings = state.start(mixtures, references, recoveries, **options)
        self._settled, self._fits = bool(inputs), list[ReferenceFit]()
        self._stage = Stage(self)
        self._form = Form(self._adjust, lambda given: {**given, **study.options_of(given)})
        self._forms.append(self._form)
        self._shown = Chooser("Show", self._redraw)
        self._references = tables.NamedTable(
            tables.REFERENCE_COLUMNS,
            on_edit=self._set_references,
            check=lambda rows: tables.reference_faults(rows, with_missing=self._has_failed),
            resizable=False,
            filename="references.csv",
        )
        self._mixtures = assets.column(css_class="nmrw-mixtures")
        self._components: list[str] | None = None
        parts = self._lay_out_parts()
        self._stage.plot.observe(self._dragged, "ranges")
        self._stage.tabs.observe(self._follow_tab, "value")
        self._lay_out(inputs, settings, **parts)
        self._frame.tabs.value = "References"

    def _lay_out_parts(self) -> dict[str, Any]:
        option = self._form.option
        self._range = text_field("Subsections (ppm)", "all, or e.g. 145 to 91")
        controls = [
            option(self._range, "ppm_range", parse_ranges, format_ranges),
            option(
                text_field("Shift tolerance (ppm)", "none, auto or a width"),
                "shift_tolerance",
                _entry,
                lambda value: "" if value is None else str(value),
            ),
            option(tick_box("Refine phases and shifts"), "refine"),
            option(tick_box("Allow for noise in the references"), "correct_noise"),
            self._form.message(),
        ]
        downloads = {
            "Results CSV": ("-composition.csv", lambda: views.export(self._fits, self._names)),
            "Fitted spectra CSV": ("-spectra.csv", lambda: self._fits[self._shown.place].spectra()),
        }
        return {
            "modes": [self._shown],
            "settings": controls,
            "plot": self._stage.box,
            "pages": {"References": self._references, "Mixtures": self._mixtures},
            "result_downloads": [
                DownloadButton(
                    lambda frame=frame: csv_bytes(frame()),  # type: ignore[misc]
                    self._file_name(ending),
                    description=label,
                )
                for label, (ending, frame) in downloads.items()
            ],
        }

    def load_example(self) -> None:
        """Replace the inputs with a simulated blend and its weighed references."""
        mixture, references = weighed_blend()
        self._replace("Load the example", *state.start([mixture], references))

    def _load_study(self) -> None:
        self._replace("Load the example of the checks", *example.study())
        self.run(wait=False)

    def _replace(self, action: str, inputs: Inputs, settings: state.Options) -> None:
        with self._acting():
            self._add(self._next(action, inputs=inputs, settings=settings))

    # Edits

    def _set_option(self, action: str, key: str, value: Any) -> None:
        self._adjust(action, {**self._row.settings, key: value})

    def _dragged(self, change: Any) -> None:
        if list(map(list, change.new)) != self._row.settings["ppm_range"]:
            self._range.value = format_ranges(change.new)

    def _set_references(self, action: str, rows: tables.Rows) -> None:
        self._settled = True
        filled = state.prefilled(rows, self._row.inputs, study.REFERENCE)
        self._set_option(action, "references", filled)

    def _set_t1(self, place: int, t1: float, error: float) -> None:
        rows = list(self._row.settings["references"])
        rows[place] = {**rows[place], "t1": float(f"{t1:.4g}"), "t1_error": float(f"{error:.2g}")}
        self._set_references(f"Enter the fitted T1 of {rows[place]['name']}", rows)

    def _set_mixtures(self, action: str, rows: tables.Rows) -> None:
        self._settled, row = True, self._row
        gathered = tables.gathered(rows, len(row.settings["references"]))
        filled = state.prefilled(gathered, row.inputs, study.MIXTURE)
        if [new["delay"] for new in filled] == [old["delay"] for old in row.settings["mixtures"]]:
            self._beside_fit(action, settings={**row.settings, "mixtures": filled})
        else:
            self._set_option(action, "mixtures", filled)

    def _set_checks(self, action: str, checks: state.Options, drag: object = None) -> None:
        self._beside_fit(action, settings={**self._row.settings, "checks": checks})

    def _note(self, check: str, places: Sequence[int], summary: str) -> None:
        settings = with_record(self._row.settings, {"check": check, "places": list(places)})
        self._beside_fit(ACTION + check, settings=settings, summary=summary)

    def _next(self, action: str, **changes: Any) -> Row:
        row = super()._next(action, **changes)
        stale = RECORDED in row.settings["checks"] and not action.startswith(ACTION)
        return replace(row, settings=with_record(row.settings, None)) if stale else row

    def _beside_fit(self, action: str, **changes: Any) -> None:
        """Record something that the fit does not depend on, so that its result stays."""
        with self._acting():
            summary = "" if self.result is None else study.summary_of(self.result)
            kept: dict[str, Any] = {"result": self._row.result, "summary": summary}
            self._add(self._next(action, **(kept | changes)))

    # Hooks

    def _defaults(self, inputs: Inputs) -> Mapping[str, Any]:
        return {**self._row.settings, **study.options_of({})}  # the tables are data, and stay

    def _assign_roles(self, proposed: Inputs) -> Inputs:
        if not all(role for _, role in proposed):
            # Simulated references must never be fitted to a real sample by accident.
            proposed = without_example(proposed)
            self._settled &= any(role for _, role in proposed)
        elif dict(proposed).keys() == dict(self._row.inputs).keys():
            self._settled = True
        return state.with_roles(proposed, settled=self._settled)

    def _carry_over(self, inputs: Inputs) -> Mapping[str, Any]:
        before, settings = self._row.inputs, self._row.settings
        if any(map(is_simulated, dict(before))) and not any(map(is_simulated, dict(inputs))):
            settings = state.start((), ())[1]
        earlier = [(row.inputs, row.settings) for row in (*self._history.rows, self._row)]
        return state.carried(earlier, settings, inputs)

    # Drawing

    @property
    def _names(self) -> list[str]:
        return [row["name"] for row in self._row.settings["mixtures"]]

    @property
    def _has_failed(self) -> bool:
        return bool(self._history.rows) and self._row.action.endswith("failed")

    def _show(self, row: Row, result: Any, adjusting: bool) -> None:
        self._fits = [] if result is None else list(study.each(result))
        self._settled |= result is not None
        self._form.show(row.settings)
        self._stage.plot.ranges = tuple(map(tuple, row.settings["ppm_range"]))
        self._shown.offer(self._names)
        assets.set_visible(self._shown, len(self._names) > 1)
        self._references.value = tuple(row.settings["references"])
        self._references._render()  # which cells count as missing may have changed
        self._show_mixtures(row.settings)
        if self._fits:
            self._frame.table.value = views.result_table(self._fits, self._names)
        self._redraw()

    def _show_mixtures(self, settings: state.Options) -> None:
        components = [row["name"] for row in settings["references"]]
        if components != self._components:
            table = tables.NamedTable(
                tables.mixture_columns(components),
                on_edit=self._set_mixtures,
                check=tables.faults,
                resizable=False,
                filename="mixtures.csv",
            )
            old, self._mixtures.children = self._mixtures.children, [table]
            self._components = components
            for widget in old:
                assets.close_tree(widget)
        self._mixtures.children[0].value = tables.spread_out(settings["mixtures"])

    def _redraw(self) -> None:
        answer, inputs = self._frame.answer, self._row.inputs
        if self._fits:
            views.show_answer(answer, self._fits, self._names, self._shown.place)
        elif missing := study.lacking(inputs):
            answer.hint("How much of each component?", missing if inputs else _WELCOME)
        else:
            answer.hint(
                "Not fitted yet. Press Fit.",
                "Each reference needs its molar mass and mass, or else its number of nuclei. T1 is "
                "needed where its delay differs from the mixture's.",
            )
        self._show_tab()

    def _show_tab(self) -> None:
        with self._lock:
            self._stage.show(Scene(self._row, self._fits, self._shown.place))

    def _follow_tab(self, _: Any) -> None:
        """Open the table that a check needs, or give the check the room."""
        check = self._stage.check
        assets.set_visible(self._frame.drawer, check is None or check.drawer_page)
        if check and check.drawer_page:
            self._frame.tabs.value = check.drawer_page


def _entry(text: str) -> str | None:
    plain = with_point(text.strip().lower().removesuffix("ppm"))
    return None if plain in ("", "none") else plain
