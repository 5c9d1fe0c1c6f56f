"""Ask before a served page is left with unsaved work."""

import anywidget
import traitlets

from nmrwidgets.widgets import assets


class LeaveGuard(anywidget.AnyWidget):
    """Invisible. It acts only under ``nmrwidgets serve``; a notebook's kernel outlives its page."""

    _esm = assets.script("leave_guard")
    unsaved = traitlets.Bool(False).tag(sync=True)
