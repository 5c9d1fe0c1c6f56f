"""Ties a panel's controls to its settings."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import ipywidgets

from nmrwidgets.core.errors import InputError
from nmrwidgets.widgets.answer import error_html
from nmrwidgets.widgets.sliders import FineSlider

Options = Mapping[str, Any]


def text_field(description: str, placeholder: str = "") -> Any:
    """Return a field that reports its text on Enter, or on leaving it."""
    return ipywidgets.Text(
        description=description, placeholder=placeholder, continuous_update=False
    )


def tick_box(description: str) -> Any:
    """Return a checkbox."""
    return ipywidgets.Checkbox(description=description, indent=False)


def _unchanged(value: Any) -> Any:
    return value


class Form:
    """Shows settings in controls, and turns the user's edits into new settings.

    A control whose text is not understood keeps that text, with the error in its section. The
    panel does not run until it is mended, so no result rests on a setting other than the one shown.

    Args:
        changed: Called with the action in words, the new settings, and the control if it is one
            that gets dragged.
        check: Returns settings in their standard form, or raises ``InputError``.
    """

    def __init__(
        self, changed: Callable[[str, Options, object], None], check: Callable[[Options], Options]
    ) -> None:
        self.options: Options = {}
        self._changed, self._check, self._quiet = changed, check, False
        self._bindings: list[tuple[Any, str, Callable[[Options], Any]]] = []
        self._messages: dict[str, Any] = {}
        self._mistakes: dict[Any, tuple[str, str]] = {}

    def message(self, section: str = "main") -> Any:
        """Return the widget that shows a section's errors."""
        if section not in self._messages:
            self._messages[section] = ipywidgets.HTML()
        return self._messages[section]

    def bind(
        self,
        control: Any,
        get: Callable[[Options], Any],
        put: Callable[[Any], tuple[str, Options]],
        *,
        trait: str = "value",
        section: str = "main",
    ) -> Any:
        """Bind and return a control. ``put`` turns its new value into an action and settings."""

        def edited(change: Any) -> None:
            if self._quiet:
                return
            try:
                action, options = put(change.new)
                options = self._check(options)
            except InputError as error:
                self._mistakes[control] = section, str(error)
                self._show_mistakes()
                return
            self._mistakes.pop(control, None)
            self._show_mistakes()
            dragged = isinstance(control, FineSlider) and trait == "value"
            self._changed(action, options, control if dragged else None)

        self._bindings.append((control, trait, get))
        control.observe(edited, trait)
        return control

    def option(
        self,
        control: Any,
        key: str,
        parse: Callable[[Any], Any] = _unchanged,
        show: Callable[[Any], Any] = _unchanged,
        *,
        section: str = "main",
    ) -> Any:
        """Bind and return a control that stands for one setting."""

        def put(value: Any) -> tuple[str, Options]:
            said = {True: "on", False: "off"}[value] if isinstance(value, bool) else value
            said = getattr(control, "label", None) or ("default" if said == "" else said)
            return f"{control.description}: {said}"[:120], {**self.options, key: parse(value)}

        return self.bind(control, lambda options: show(options[key]), put, section=section)

    def release(self, controls: Iterable[Any]) -> None:
        """Forget controls that are no longer shown."""
        gone = set(controls)
        self._bindings = [binding for binding in self._bindings if binding[0] not in gone]
        self._mistakes = {key: item for key, item in self._mistakes.items() if key not in gone}

    def show(self, options: Options) -> None:
        """Set every control, without reporting a change."""
        self.options, self._quiet = options, True
        try:
            for control, trait, get in self._bindings:
                if control not in self._mistakes:
                    setattr(control, trait, get(options))
            self._show_mistakes()
        finally:
            self._quiet = False

    def mistake(self) -> str:
        """Return the error of a control that has still to be mended, if there is one."""
        return next((text for _, text in self._mistakes.values()), "")

    def drop_mistakes(self) -> None:
        """Let the next ``show`` overwrite what was not understood."""
        self._mistakes.clear()

    def _show_mistakes(self) -> None:
        for section, message in self._messages.items():
            texts = [text for place, text in self._mistakes.values() if place == section]
            message.value = "".join(map(error_html, texts))
