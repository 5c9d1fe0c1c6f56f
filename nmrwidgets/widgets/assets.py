"""The scripts and the style sheet of the components. Nothing is fetched from the internet."""

from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import Any

import anywidget
import ipywidgets


def _text(name: str) -> str:
    return (files(__package__) / "static" / name).read_text(encoding="utf-8")


def script(*names: str) -> str:
    """Join the shared helpers and the named files into one module."""
    return "\n".join(_text(f"{name}.js") for name in ("dom", *names))


STYLE = _text("style.css")


class _StyleSheet(anywidget.AnyWidget):
    _esm = "export default { render() {} }"
    _css = STYLE


@cache
def _style_sheet() -> _StyleSheet:
    return _StyleSheet(layout={"display": "none"})


def styled(box: Any, css_class: str, children: list[Any]) -> None:
    """Fill a component's box, and make sure that the style sheet comes with it."""
    if _style_sheet().comm is None:  # the user has closed all widgets
        _style_sheet.cache_clear()
    box.children = [*children, _style_sheet()]
    box.add_class(css_class)


def row(*children: Any, css_class: str = "nmrw-row") -> Any:
    """Return widgets side by side."""
    return ipywidgets.HBox(children, _dom_classes=[css_class])


def column(*children: Any, css_class: str = "nmrw-column") -> Any:
    """Return widgets one above the other."""
    return ipywidgets.VBox(children, _dom_classes=[css_class])


def button(label: str, action: Any, tooltip: str = "", **traits: Any) -> Any:
    """Return a button that calls ``action`` with no arguments."""
    made = ipywidgets.Button(description=label, tooltip=tooltip or label, **traits)
    made.on_click(lambda _: action())
    return made.add_class("nmrw-button")


def set_visible(widget: Any, visible: object) -> None:
    """Show or hide a widget."""
    widget.layout.display = None if visible else "none"


def show_only(chosen: Any, among: Iterable[Any]) -> None:
    """Show one widget of several, or none. The others go first, so that two never stand at once."""
    for widget in sorted(among, key=lambda each: each is chosen):
        set_visible(widget, widget is chosen)


def close_tree(widget: Any) -> None:
    """Release a widget that is no longer shown, with its parts."""
    if not isinstance(widget, _StyleSheet):
        parts = [getattr(widget, name, None) for name in ("layout", "style")]
        for part in (*getattr(widget, "children", ()), *filter(None, parts)):
            close_tree(part)
        widget.close()
