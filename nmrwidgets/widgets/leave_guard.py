"""Ask before a served page is left with unsaved work."""

import anywidget
import traitlets

from nmrwidgets.widgets import assets


class LeaveGuard(anywidget.AnyWidget):
    """Invisible. It does nothing in a notebook, whose kernel outlives the page."""

    _esm = assets.script("leave_guard")
    unsaved = traitlets.Bool(False).tag(sync=True)
