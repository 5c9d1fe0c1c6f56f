"""The file picker as a panel uses it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nmrwidgets.core.spectrum import Spectrum, describe
from nmrwidgets.widgets.intake import Data, Option, Outcome, Question
from nmrwidgets.widgets.picker import FilePicker
from nmrwidgets.widgets.upload import Batch


@dataclass(frozen=True)
class _Given:
    data: Data

    def __call__(self) -> Data:
        return self.data


def _label(data: Data, names: list[str]) -> str:
    label = (data.name or "unnamed") + ", processed" * bool(getattr(data, "recipe", None))
    return f"{label} ({describe(data)})" if names.count(data.name) > 1 else label


class RolePicker(FilePicker):
    """The picker of a panel: each spectrum has a role, and the panel decides what changes.

    Args:
        roles: The roles to offer.
        propose: Called with the (data, role) pairs that the user asks for; new data have the role
            "". The panel answers by calling ``show``.
        intercept: Called with each chosen path; returns True if it has dealt with it.
        editor_area: The box in which a spectrum is processed.
        series: As for ``FilePicker``.
    """

    def __init__(
        self,
        roles: Sequence[str],
        propose: Callable[[tuple[tuple[Data, str], ...]], None],
        intercept: Callable[[Path], bool],
        editor_area: Any,
        *,
        series: bool,
    ) -> None:
        super().__init__(series=series)
        self._listing.roles = list(roles)
        self._propose, self._intercept, self._editor_area = propose, intercept, editor_area
        self._roles: dict[Data, str] = {}
        self._elsewhere: Sequence[Data] = ()
        self._shelf: Question | None = None
        self.observe(self._changed, "value")

    def show(self, inputs: Sequence[tuple[Data, str]]) -> None:
        """List these data in these roles."""
        self._roles = dict(inputs)
        self.value = tuple(data for data, _ in inputs)
        self.offer(self._elsewhere)

    def offer(self, elsewhere: Sequence[Data]) -> None:
        """Offer data that other panels have, as far as they are not loaded here."""
        self._elsewhere = elsewhere
        names = [data.name for data in elsewhere]
        options = tuple(
            Option(_label(data, names), _Given(data))
            for data in elsewhere
            if data not in self.value
        )
        if self._shelf not in self._notices or options != self._shelf.options:
            self._notices = [item for item in self._notices if item is not self._shelf]
            text = f"{len(options)} can be used here too."
            self._shelf = Question("Loaded in other panels", text, options, folded=bool(self.value))
            self._notices += [self._shelf] * bool(options)
        self._render()

    def clear(self) -> None:
        """Drop messages, questions and any open editor."""
        self._notices = []
        self._show_editor(None)
        self._render()

    @property
    def editing(self) -> bool:
        """Whether a spectrum is open for processing."""
        return self._edited is not None

    def _changed(self, _: Any) -> None:
        if list(self.value) != list(self._roles):
            self._propose(tuple((data, self._roles.get(data, "")) for data in self.value))

    def _take(self, paths: list[Path], *, root: Path | None, upload: Batch | None = None) -> None:
        inside = [p for p in paths if root is None or p.resolve().is_relative_to(root.resolve())]
        rest = [path for path in paths if not (path in inside and self._intercept(path))]
        super()._take(rest, root=root, upload=upload)

    def _row_of(self, data: Data) -> dict[str, Any]:
        return super()._row_of(data) | {"role": self._roles.get(data, "")}

    def _act(self, item: Outcome, request: dict[str, Any]) -> None:
        if item is self._shelf and request["step"] == "remove":
            self._elsewhere = ()
        if request["step"] != "role":
            super()._act(item, request)
        elif isinstance(item, Data) and request["role"] in self._listing.roles:
            self._propose(tuple((self._roles | {item: request["role"]}).items()))

    def _replace(self, old: Spectrum, new: Spectrum) -> None:
        self._propose(tuple((new if d is old else d, role) for d, role in self._roles.items()))
