"""The exceptions that users see."""

from collections.abc import Sequence


class InputError(ValueError):
    """A file, spectrum or setting cannot be used. The message names it and the cause."""


class ChoiceError(InputError):
    """A file can be read in several ways, and the caller has to pick one of ``choices``."""

    def __init__(self, message: str, choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.choices = tuple(choices)
