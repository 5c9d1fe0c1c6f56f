"""A solved model, before it is judged."""

from dataclasses import dataclass

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.problem import Problem, Solution
from nmrwidgets.methods.templates.model import Model
from nmrwidgets.methods.templates.parameters import Parameters


@dataclass(frozen=True)
class Attempt:
    """What the solver was given and found.

    Attributes:
        asked: The bounds as the user set them. ``problem`` may hold further shifts.
        weak: Marks the templates that were too weak to place.
        span: The top and bottom of the grid, before any ranges were applied.
    """

    model: Model
    problem: Problem
    solution: Solution
    asked: Parameters
    weak: Array
    span: tuple[float, float]
