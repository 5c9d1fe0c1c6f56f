"""Controls that show a setting, and report the user's changes to it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets

from nmrwidgets.core.errors import InputError
from nmrwidgets.widgets.answer import error_html


class Fields:
    """A group of controls, each tied to a key.

    Args:
        changed: Called with the action in words, the key and its new value. It may raise
            ``InputError``.

    Attributes:
        error: Shows what is wrong with an entry.
        mistakes: The same by key. Such a field keeps its text until that is mended.
    """

    def __init__(self, changed: Callable[[str, str, Any], None]) -> None:
        self._changed, self._quiet = changed, False
        self._bound: dict[str, tuple[Any, Callable[[Any], Any]]] = {}
        self._shown: dict[str, Any] = {}
        self.mistakes: dict[str, str] = {}
        self.error = ipywidgets.HTML()

    def bind(
        self,
        key: str,
        control: Any,
        parse: Callable[[Any], Any] = lambda value: value,
        write: Callable[[Any], Any] = lambda value: value,
    ) -> Any:
        """Tie a control to a key, and return it."""

        def edited(change: Any) -> None:
            if self._quiet:
                return
            self.mistakes.pop(key, None)
            try:
                value = parse(change.new)
                if value != self._shown.get(key):
                    entry = change.new if change.new != "" else "none"
                    self._changed(f"{control.description}: {entry}", key, value)
            except InputError as error:
                self.mistakes[key] = str(error)
            self._show_mistakes()

        control.observe(edited, "value")
        self._bound[key] = control, write
        return control

    def text(self, key: str, label: str, hint: str, parse: Any, write: Any) -> Any:
        """Return a text field that is tied to a key."""
        field = ipywidgets.Text(description=label, placeholder=hint, continuous_update=False)
        return self.bind(key, field, parse, write)

    def show(self, values: Mapping[str, Any]) -> None:
        """Show these values, without reporting them as changes."""
        self._quiet = True
        try:
            for key, (control, write) in self._bound.items():
                if key not in self.mistakes or values[key] != self._shown.get(key):
                    self.mistakes.pop(key, None)
                    control.value = write(values[key])
                self._shown[key] = values[key]
        finally:
            self._quiet = False
        self._show_mistakes()

    def _show_mistakes(self) -> None:
        self.error.value = error_html(" ".join(self.mistakes.values()))


class Chooser(ipywidgets.Dropdown):
    """Chooses what to look at, which is no setting. ``place`` is the index of the choice."""

    def __init__(self, label: str, chosen: Callable[[], None], first: int = 0) -> None:
        super().__init__(description=label)
        self._first, self._quiet = first, False
        self.observe(lambda _: self._quiet or chosen(), "index")

    @property
    def place(self) -> int:
        """The index of the choice."""
        return int(self.index or 0)

    def offer(self, names: Sequence[str]) -> None:
        """List these, keeping the choice if it is still there."""
        if tuple(names) != tuple(self.options):
            self._quiet, kept = True, self.value
            self.options = tuple(names)
            if names:
                self.index = (
                    names.index(kept) if kept in names else min(self._first, len(names) - 1)
                )
            self._quiet = False
