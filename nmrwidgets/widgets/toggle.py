"""A choice among a few modes."""

from collections.abc import Mapping, Sequence
from typing import Any

import ipywidgets
import traitlets

from nmrwidgets.widgets.assets import styled


class ModeToggle(ipywidgets.HBox, ipywidgets.ValueWidget):
    """A row of buttons of which one is on.

    Args:
        options: The value for each label, or labels that are their own values.
        value: The first value; by default that of the first option.
        description: A label to the left.
        tooltips: An explanation of each option.
    """

    value = traitlets.Any()

    def __init__(
        self,
        options: Mapping[str, Any] | Sequence[str],
        *,
        value: Any = None,
        description: str = "",
        tooltips: Sequence[str] = (),
    ) -> None:
        super().__init__()
        self.description = description
        pairs = list(options.items()) if isinstance(options, Mapping) else list(options)
        buttons = ipywidgets.ToggleButtons(
            options=pairs, description=description, tooltips=list(tooltips)
        )
        if value is not None:
            buttons.value = value
        traitlets.link((buttons, "value"), (self, "value"))
        styled(self, "nmrw-toggle", [buttons])
