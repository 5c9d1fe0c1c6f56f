"""Check the answers to the lessons' exercises. The answers themselves are in exercises.toml."""

import math
import numbers
import tomllib
from pathlib import Path

from IPython.display import Markdown, display

EXERCISES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def check(number: str, answer: object) -> None:
    """Say whether an answer is right, and if not, what may have gone wrong."""
    display(Markdown(feedback(number, answer)))


def reveal(number: str) -> None:
    """Show a model answer."""
    exercise = _find(number)
    display(Markdown(f"```python\n{exercise['model'].strip()}\n```\n\n{exercise['why']}"))


def feedback(number: str, answer: object) -> str:
    """Return what ``check`` shows."""
    exercise = _find(number)
    if answer is ... or answer is None:
        return "**Not answered yet.** Put your answer in place of `...`, and run the cell again."
    if _agrees(answer, exercise["answer"], exercise):
        return f"**Right.** {exercise['why']}"
    return f'**Not yet.** {_advice(answer, exercise)} For a model answer, run `reveal("{number}")`.'


def _find(number: str) -> dict:
    if str(number) not in EXERCISES:
        raise ValueError(f"There is no exercise {number}. There are {', '.join(EXERCISES)}.")
    return EXERCISES[str(number)]


def _is_number(answer: object) -> bool:
    return isinstance(answer, numbers.Real) and math.isfinite(answer)


def _agrees(answer: object, wanted: str | float, exercise: dict) -> bool:
    if isinstance(wanted, str):
        return isinstance(answer, str) and answer.strip(" ().").lower() == wanted
    return _is_number(answer) and abs(answer - wanted) <= exercise["within"]


def _advice(answer: object, exercise: dict) -> str:
    wanted = exercise["answer"]
    for slip in exercise.get("slips", ()):
        if _agrees(answer, slip["gives"], exercise):
            return slip["says"]
    if isinstance(wanted, str):
        return 'Answer with one of the letters, in quotes, such as `"a"`.'
    if isinstance(answer, tuple):
        return "Give one number. Python's decimal mark is a point, and a comma makes two numbers."
    if not _is_number(answer):
        return f"Give one number, without quotes or a unit. {exercise['hint']}"
    powers = [power for power in range(-12, 13) if abs(power) > 1]
    if any(_agrees(answer * 10.0**power, wanted, exercise) for power in powers):
        return "The digits are right, and the power of ten is not. Check the unit asked for."
    return f"{float(answer):.4g} is too {'high' if answer > wanted else 'low'}. {exercise['hint']}"
