"""Importing this imports what the panels need, so that no visitor has to wait for it."""

import gc
from contextlib import suppress
from importlib import import_module

from nmrwidgets.cli._serving.options import METHODS

for _name in (
    "nmrwidgets.cli._serving.in_kernel",
    "nmrwidgets.panels.workbench.workbench",
    "nmrwidgets.panels.workbench.operator",
    "nmrwidgets.panels.batch.view",
    *(f"nmrwidgets.panels.{method}.panel" for method in METHODS),
):
    with suppress(Exception):  # it fails again where it is needed, and is explained there
        import_module(_name)

gc.freeze()  # or the collector would touch, and so copy, the memory that forked kernels share
