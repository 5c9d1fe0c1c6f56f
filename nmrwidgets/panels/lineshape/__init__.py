"""The panel of lineshape fitting."""
