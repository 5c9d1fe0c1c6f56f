"""The served page: one panel at a time, each built when it is first chosen."""

from importlib import import_module
from typing import Any

import ipywidgets

from nmrwidgets.widgets import assets

PANELS = {
    "Solid forms by template deconvolution": "TemplatePanel",
    "Mixture analysis using references": "ReferencePanel",
    "Peak areas by lineshape fitting": "LineshapePanel",
    "Calibration by IRCB": "CalibrationPanel",
    "Species in a diffusion experiment": "SpeciesPanel",
}


def page() -> Any:
    """Return a box that fills the window. Each panel's title becomes a menu of the methods."""
    box, panels = ipywidgets.VBox(), dict[str, Any]()
    menu = ipywidgets.Dropdown(options=PANELS, tooltip="Method", _dom_classes=["nmrw-methods"])

    def show(_: Any = None) -> None:
        if menu.value not in panels:
            panel = getattr(import_module("nmrwidgets"), menu.value)()
            panel._frame.heading.children = [menu]
            panels[menu.value] = panel.add_class("nmrw-page")
            box.children = [*box.children, panel]
        for name, panel in panels.items():
            assets.set_visible(panel, name == menu.value)

    menu.observe(show, "value")
    show()
    return box
