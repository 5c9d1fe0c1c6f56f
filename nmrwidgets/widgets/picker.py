"""The file picker."""

import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import anywidget
import ipywidgets
import numpy as np
import traitlets

from nmrwidgets.core.provenance import UNLIKE_STEP
from nmrwidgets.core.spectrum import Spectrum, describe
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.disk import DiskBrowser, default_root
from nmrwidgets.widgets.intake import Data, Outcome, Question, Refusal, load, take_in
from nmrwidgets.widgets.processing import ProcessingEditor
from nmrwidgets.widgets.upload import Batch, Upload

# Steps with which a reader makes up for what a file lacks. The user has to see those.
_CAUTIONS = ("no reference", "missing points", "points at the same", "no unit", UNLIKE_STEP)


class _Listing(anywidget.AnyWidget):
    _esm = assets.script("listing")
    roles: Any = traitlets.List().tag(sync=True)
    rows: Any = traitlets.List().tag(sync=True)


class FilePicker(ipywidgets.VBox, ipywidgets.ValueWidget):
    """Takes files, folders and zips by dialog, by drop or from the server's disk.

    Each is listed with its name, points and range, or with its error. ``value`` is the tuple of
    what is loaded, and can be set.

    Args:
        root: The folder that may be browsed, or None for no browsing. By default, the working
            directory in a notebook, and on a served page the data folder, if there is one.
        series: Load a series as a whole. If False, its spectra are offered one by one.
    """

    value = traitlets.Tuple()

    def __init__(
        self, *, root: str | os.PathLike[str] | Literal["auto"] | None = "auto", series: bool = True
    ) -> None:
        super().__init__()
        self._root = default_root() if root == "auto" else None if root is None else Path(root)
        self._series = series
        self._notices: list[Refusal | Question] = []
        self._listing = _Listing()
        self._listing.on_msg(self._handle)
        self._upload = Upload(self._receive)
        self._editor_area = assets.column()
        self._edited: Spectrum | None = None
        disk = [] if self._root is None else [DiskBrowser(self._root, self._choose)]
        assets.styled(self, "nmrw-picker", [self._upload, *disk, self._listing, self._editor_area])

    def add(self, *paths: str | os.PathLike[str]) -> None:
        """Load paths as if the user had chosen them. ``root`` does not confine a program."""
        self._take([Path(path) for path in paths], root=None)

    def _choose(self, paths: list[Path]) -> None:
        self._take(paths, root=self._root)

    def _receive(self, batch: Batch) -> None:
        """Take an upload, along with earlier files that may have been waiting for these."""
        waiting = [item for item in self._notices if isinstance(item, Refusal) and item.files]
        for path in {path for refusal in waiting for path in refusal.files}:
            if not (batch.folder / path.name).exists():
                with suppress(FileNotFoundError):
                    shutil.move(path, batch.folder)
        self._notices = [item for item in self._notices if item not in waiting]
        self._take(batch.paths(), root=batch.root, upload=batch)

    def _take(self, paths: list[Path], *, root: Path | None, upload: Batch | None = None) -> None:
        self._absorb(take_in(paths, root=root, series=self._series, upload=upload))

    def _absorb(self, outcomes: Iterable[Outcome]) -> None:
        loaded = list(self.value)
        for outcome in outcomes:
            if isinstance(outcome, Data) and any(_same(outcome, old) for old in loaded):
                outcome = Refusal(outcome.name, "It is loaded already.")
            elif isinstance(outcome, Data) and outcome.name:
                outcome = _named_apart(outcome, {old.name for old in loaded})
            self._notices = [item for item in self._notices if item.name != outcome.name]
            (loaded if isinstance(outcome, Data) else self._notices).append(outcome)  # type: ignore[arg-type]
        self.value = tuple(loaded)
        self._render()

    def _row_of(self, data: Data) -> dict[str, Any]:
        return {
            "kind": "data",
            "name": data.name or "unnamed",
            "text": describe(data) + (", processed" if getattr(data, "recipe", None) else ""),
            "more": "\n".join([*(file.name for file in data.files), *map(str, data.processing)]),
            "cautions": [str(step) for step in data.processing if step.name.startswith(_CAUTIONS)],
            "process": isinstance(data, Spectrum),
        }

    @traitlets.observe("value")
    def _render(self, _: Any = None) -> None:
        if self._edited is not None and self._edited not in self.value:
            self._show_editor(None)
        rows = [self._row_of(data) for data in self.value]
        for item in self._notices:
            text = item.message.removeprefix(f"{item.name}: ")
            rows.append(
                {
                    "kind": "error",
                    "name": item.name,
                    "text": text[:1].upper() + text[1:] if text != item.message else text,
                }
            )
            if isinstance(item, Question):
                options = [{"label": o.label, "ticked": o.ticked} for o in item.options]
                rows[-1] |= {"kind": "question", "options": options, "folded": item.folded}
        items = [*self.value, *self._notices]
        self._listing.rows = [row | {"key": str(id(i))} for row, i in zip(rows, items, strict=True)]

    def _handle(self, _: Any, request: dict[str, Any], buffers: Any) -> None:
        for item in (*self.value, *self._notices):
            if str(id(item)) == request.get("key"):
                self._act(item, request)
                return

    def _act(self, item: Outcome, request: dict[str, Any]) -> None:
        if request["step"] == "process" and isinstance(item, Spectrum):
            self._edit(item)
        elif request["step"] == "remove" and isinstance(item, Data):
            self.value = tuple(data for data in self.value if data is not item)
        elif isinstance(item, Refusal | Question):
            self._notices.remove(item)
            if isinstance(item, Refusal):
                for path in item.files:
                    if path.name == item.name:
                        path.unlink(missing_ok=True)
            options = item.options if isinstance(item, Question) else ()
            chosen = [
                option for at, option in enumerate(options) if at in request.get("chosen", ())
            ]
            self._absorb([made for option in chosen for made in load(option, series=self._series)])

    def _edit(self, spectrum: Spectrum) -> None:
        def finish(processed: Spectrum | None) -> None:
            self._show_editor(None)
            if processed is not None and processed is not spectrum:
                self._replace(spectrum, processed)

        self._show_editor(ProcessingEditor(spectrum, on_close=finish))
        self._edited = spectrum

    def _replace(self, old: Spectrum, new: Spectrum) -> None:
        self.value = tuple(new if data is old else data for data in self.value)

    def _show_editor(self, editor: ProcessingEditor | None) -> None:
        self._edited = None
        closing, self._editor_area.children = self._editor_area.children, [editor] if editor else []
        for old in closing:
            assets.close_tree(old)


def _named_apart(data: Data, taken: set[str]) -> Data:
    """Number different data of one name, so that lists and results tell them apart."""
    names = (data.name, *(f"{data.name} ({copy})" for copy in range(2, len(taken) + 2)))
    name = next(name for name in names if name not in taken)
    return data if name == data.name else replace(data, name=name)


def _same(first: Data, second: Data) -> bool:
    return (
        first.name == second.name
        and np.array_equal(first.x, second.x)
        and np.array_equal(first.y, second.y)
    )
