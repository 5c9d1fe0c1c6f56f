"""What every panel does: run in the background, log, undo, save and show errors."""

import os
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar

import ipywidgets
import pandas as pd
import traitlets

from nmrwidgets.analyses.analysis import Analysis
from nmrwidgets.analyses.method import Method
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.text import file_stem
from nmrwidgets.fitting.progress import Progress
from nmrwidgets.panels.form import Form
from nmrwidgets.panels.frame import Frame
from nmrwidgets.panels.store import Store
from nmrwidgets.records.analysis_file import SUFFIX
from nmrwidgets.records.history import History, Inputs, Row
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.status import explain

_SAME_DRAG_SECONDS = 1.5


class Panel(ipywidgets.VBox):
    """A method with its inputs, settings and history.

    The last row of the history is the only state. Every action adds a row, and the page is drawn
    from that row, so a result is never shown beside inputs or settings that did not give it.
    A subclass supplies the hooks at the end of this class.

    Attributes:
        result: The result for the present inputs and settings, or None. Observable.
    """

    result = traitlets.Any(None, read_only=True)

    _method: ClassVar[Method]
    _roles: ClassVar[tuple[str, ...]]
    _run_label: ClassVar[str] = "Fit"
    _takes_series: ClassVar[bool] = False

    def __init__(self) -> None:
        super().__init__()
        self._lock = threading.RLock()
        self._history = History(self._method.name)
        self._drag: tuple[object, Row | None, float] = (None, None, 0.0)
        self._forms: list[Form] = []  # a subclass adds its own
        self._store = Store(self)
        self._frame = Frame(self)

    def _lay_out(self, inputs: Inputs, settings: Mapping[str, Any], /, **parts: Any) -> None:
        """Finish construction: place the subclass's ``parts`` and record the first row."""
        assets.styled(self, "nmrw-panel", self._frame.assemble(**parts))
        self._add(Row(action="Start", inputs=inputs, settings=settings))
        self._store.mark_saved()

    @property
    def history(self) -> pd.DataFrame:
        """Every action so far with its settings and result, by row number."""
        return self.analysis.history

    @property
    def analysis(self) -> Analysis:
        """The analysis as it stands, for its report, its script, a replay or a batch."""
        with self._lock:
            return Analysis(self._history, _path=self._store.path, _result=self.result)

    def run(self, *, wait: bool = True) -> Any:
        """Press the panel's main button. Unless ``wait`` is False, return the result when done.

        Raises:
            InputError: When waiting, if the inputs or settings cannot be used.
        """
        errors = []

        def failed(message: str) -> None:
            errors.append(message)
            self._add(self._next(f"{self._run_label} failed", summary=message), error=message)

        def done(result: Any) -> None:
            record, summary = self._method.record(self._row, result)
            self._add(self._next(self._run_label, result=record, summary=summary), result=result)

        def work(progress: Progress) -> Any:
            if mistake:
                raise InputError(mistake)
            return self._method.compute(row, progress)

        with self._lock:
            row, status = self._row, self._frame.status
            mistake = " ".join(filter(None, (form.mistake() for form in self._forms)))
            status.run("Working…", work, done, failed=failed)
        if not wait:
            return None
        try:
            status.wait()
        except KeyboardInterrupt:
            status.cancel()
            raise
        if errors:
            raise InputError(errors[0])
        return self.result

    def load_example(self) -> None:
        """Replace the inputs with a simulated example."""
        with self._acting():
            inputs = self._example()
            self._add(
                self._next("Load the example", inputs=inputs, settings=self._defaults(inputs))
            )

    def reset(self) -> None:
        """Return every setting to its default. The spectra and the history stay."""
        with self._acting():
            self._add(self._next("Reset", settings=self._defaults(self._row.inputs)))

    def undo(self) -> None:
        """Go back to the state before the last action."""
        with self._acting():
            self._history.undo()
            self._draw()

    def redo(self) -> None:
        """Take back the last undo."""
        with self._acting():
            self._history.redo()
            self._draw()

    def restore(self, row: int) -> None:
        """Go back to the spectra, settings and result of a row of the history."""
        with self._acting():
            self._history.restore(row)
            self._draw()

    def review(self, row: int, *, comment: str | None = None, approved: bool | None = None) -> None:
        """Comment on a row of the history, or approve its result."""
        with self._lock:
            self._history.review(row, comment=comment, approved=approved)
            self._frame.show_history(self._history)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the spectra, settings and whole history to an analysis file (``.nmrw``)."""
        self._store.save(Path(path))

    def load(self, path: str | os.PathLike[str]) -> None:
        """Resume from an analysis file, in place of the present analysis."""
        self._store.load(Path(path))

    # Actions from the page

    @property
    def _row(self) -> Row:
        return self._history.rows[-1]

    def _next(self, action: str, **changes: Any) -> Row:
        """Return a row with the present inputs and settings, unless ``changes`` has others."""
        present: dict[str, Any] = {"inputs": self._row.inputs, "settings": self._row.settings}
        return Row(action=action, **(present | changes))

    @contextmanager
    def _acting(self) -> Iterator[None]:
        """Change the state. Running work was started from the old one, so it is abandoned."""
        with self._lock:
            status = self._frame.status
            status.value = ""
            status.cancel()
            yield

    def _add(self, row: Row, **shown: Any) -> None:
        self._history.add(row)
        self._draw(**shown)

    def _adjust(self, action: str, settings: Mapping[str, Any], drag: object = None) -> None:
        """Record new settings. Quick changes of one ``drag`` control make one row."""
        with self._acting():
            row, (control, last, since) = self._next(action, settings=settings), self._drag
            going_on = time.monotonic() - since < _SAME_DRAG_SECONDS
            if drag is not None and drag is control and last is self._row and going_on:
                self._history.amend(row)
            else:
                self._history.add(row)
            self._draw(adjusting=True)
            self._drag = (drag, row, time.monotonic())

    def _propose_inputs(self, proposed: Inputs) -> None:
        with self._acting():
            before, inputs = self._row.inputs, self._assign_roles(proposed)
            if inputs == before:
                self._frame.picker.show(inputs)
                return
            action = _describe_change(before, inputs)
            self._add(self._next(action, inputs=inputs, settings=self._carry_over(inputs)))

    def _intercept(self, path: Path) -> bool:
        """Deal with a chosen file that is no spectrum, and return whether this was one."""
        if path.suffix.lower() == SUFFIX:
            self._store.offer(path)
            return True
        try:
            return self._open(path)
        except InputError as error:
            self._frame.tell(str(error))
            return True

    def _take_over(self, measured: Analysis) -> None:
        """Show a result from elsewhere, such as a batch, as a new row."""
        with self._acting():
            self._add(measured._row, result=measured.result)

    def _file_name(self, ending: str) -> Callable[[], str]:
        """Name downloads after the spectrum in the first role."""

        def name() -> str:
            first = [data.name for data, role in self._row.inputs if role == self._roles[0]]
            return file_stem(first[0] if first else "", "analysis") + ending

        return name

    def _draw(self, *, result: Any = None, error: str = "", adjusting: bool = False) -> None:
        self._store.keep()  # first, so that what is shown is never two actions ahead of the disk
        row = self._row
        for form in () if adjusting or error else self._forms:
            form.drop_mistakes()
        try:
            if result is None and row.result is not None:
                result = self._revive(row, row.result)
            self._show(row, result, adjusting)
        except Exception as problem:
            result, error = None, error or explain(problem)
        if error:
            self._frame.answer.error(error)
        self._frame.show(self._history, has_result=result is not None)
        self.set_trait("result", result)

    # Hooks

    def _example(self) -> Inputs:
        """Return simulated inputs."""
        raise NotImplementedError

    def _defaults(self, inputs: Inputs) -> Mapping[str, Any]:
        """Return the default settings for these inputs."""
        raise NotImplementedError

    def _assign_roles(self, proposed: Inputs) -> Inputs:
        """Give new data, whose role is "", a role, and settle any conflict of roles."""
        raise NotImplementedError

    def _carry_over(self, inputs: Inputs) -> Mapping[str, Any]:
        """Return the present settings, as far as they apply to these new inputs."""
        raise NotImplementedError

    def _open(self, path: Path) -> bool:
        """Apply another program's file of settings, and return whether this was one."""
        return False

    def _revive(self, row: Row, record: Mapping[str, Any]) -> Any:
        """Rebuild a result from its record, without computing it again."""
        return self._method.revive(row, record)

    def _show(self, row: Row, result: Any, adjusting: bool) -> None:
        """Draw the controls, plot and answer. ``adjusting`` means that a control was just used."""
        raise NotImplementedError


def _describe_change(before: Inputs, after: Inputs) -> str:
    old, new = dict(before), dict(after)
    added = [data.name for data in new if data not in old]
    removed = [data.name for data in old if data not in new]
    if len(added) == 1 and added == removed:
        return f"Process {added[0]}"
    recast = [f"{data.name} is now: {role}" for data, role in after if old.get(data, role) != role]
    parts: Sequence[str] = [
        *([f"Load {', '.join(added)}"] if added else []),
        *([f"Remove {', '.join(removed)}"] if removed else []),
        *recast,
    ]
    return "; ".join(parts) or "Reorder the spectra"
