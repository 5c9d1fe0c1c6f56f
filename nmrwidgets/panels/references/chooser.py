"""A menu that chooses what to look at, which is no setting."""

from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets


class Chooser(ipywidgets.Dropdown):
    """Calls ``chosen`` when the user picks another entry. It starts on the entry ``first``."""

    def __init__(self, label: str, chosen: Callable[[], None], first: int = 0) -> None:
        super().__init__(description=label)
        self._first, self._chosen, self._quiet = first, chosen, False
        self._offered: list[str] = []
        self.observe(self._picked, "index")

    @property
    def place(self) -> int:
        """The index of the choice."""
        return int(self.index or 0)

    def offer(self, names: Sequence[str]) -> None:
        """List these, keeping the user's choice if it is still there."""
        if list(names) != self._offered:
            kept = self.value if len(self._offered) > self._first else None
            self._quiet, self._offered = True, list(names)
            self.options = tuple(names)
            if names:
                usual = min(self._first, len(names) - 1)
                self.index = names.index(kept) if kept in names else usual
            self._quiet = False

    def _picked(self, _: Any) -> None:
        if not self._quiet:
            self._chosen()
