"""Let the keyboard open the folded sections, which in ipywidgets only a mouse can."""

import anywidget

from nmrwidgets.widgets import assets


class FoldKeys(anywidget.AnyWidget):
    """Invisible. It acts on every Accordion in the box that it stands in."""

    _esm = assets.script("fold_keys")
