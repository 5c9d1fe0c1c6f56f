"""Seeded simulations with known answers."""

from nmrwidgets.examples.solid_forms import solid_forms

__all__ = ["solid_forms"]
