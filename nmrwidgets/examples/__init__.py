"""Seeded simulations with known answers."""

from nmrwidgets.examples.calibration_set import calibration_set
from nmrwidgets.examples.diffusion_series import diffusion_series
from nmrwidgets.examples.multiplets import multiplets
from nmrwidgets.examples.solid_forms import solid_forms
from nmrwidgets.examples.weighed_blend import blend_recovery, weighed_blend

__all__ = [
    "blend_recovery",
    "calibration_set",
    "diffusion_series",
    "multiplets",
    "solid_forms",
    "weighed_blend",
]
