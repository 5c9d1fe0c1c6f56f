"""A map of values over a grid, in which a cell can be chosen."""

from collections.abc import Mapping
from typing import Any

import anywidget
import numpy as np
import traitlets

from nmrwidgets.core.arrays import Array
from nmrwidgets.widgets import assets
from nmrwidgets.widgets.xy_axis import Axis


class HeatMap(anywidget.AnyWidget):
    """Cells coloured by a level from 0 to 1. A click or an arrow key chooses one.

    Attributes:
        selected: [column, row] of the chosen cell, or None.
    """

    _esm = assets.script("heat_map")
    _css = """
    .nmrw-heat { position: relative; min-height: 200px; }
    .nmrw-heat canvas { position: absolute; width: 100%; height: 100%; cursor: crosshair; }
    .nmrw-heat canvas:focus-visible { outline: 2px solid #2f8fd0; outline-offset: -2px; }
    """
    selected: Any = traitlets.List(default_value=None, allow_none=True).tag(sync=True)
    picture = traitlets.Dict().tag(sync=True)

    def show(
        self,
        levels: Array,
        positions: Array,
        *,
        labels: tuple[str, str, str],
        scale: Mapping[float, str],
    ) -> None:
        """Draw a square grid.

        Args:
            levels: Indexed by column and then by row, from the lower left. NaN is left blank.
            positions: The rising value at the middle of each column, and of each row.
            labels: Of the horizontal axis, the vertical axis and the colours.
            scale: The labels of the colour bar, by level.
        """
        ticks = Axis().ticks(positions[0], positions[-1])
        places = np.interp(list(ticks), positions, np.arange(len(positions)) + 0.5)
        self.picture = {
            "levels": np.where(np.isnan(levels), -1, levels.clip(0, 1) * 255).astype(int).tolist(),
            "ticks": list(zip(places.tolist(), ticks.values(), strict=True)),
            "labels": list(labels),
            "scale": [[float(level), text] for level, text in scale.items()],
        }
