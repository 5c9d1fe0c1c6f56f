"""The search for phases and shifts, which other methods share."""

from nmrwidgets.fitting.alignment.search import find_start, nearest_turn

__all__ = ["find_start", "nearest_turn"]
