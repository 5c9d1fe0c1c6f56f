"""What is released keeps working: these lines may be added to, and never changed."""

import argparse
import inspect
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

import nmrwidgets as nw
import nmrwidgets.cli

RELEASED = Path(__file__).with_name("interface.txt")


def arguments(name, function):
    yield name
    for place, (argument, about) in enumerate(inspect.signature(function).parameters.items()):
        if not argument.startswith("_"):
            yield f"{name}({argument}{'' if about.kind is about.KEYWORD_ONLY else f' at {place}'})"


def members(name, thing):
    if not inspect.isclass(thing):
        yield from arguments(name, thing)
        return
    yield name
    for owner in thing.__mro__:
        for key, member in vars(owner).items() if owner.__module__.startswith("nmrwidgets") else ():
            if key == "__init__" and inspect.getattr_static(thing, key) is member:
                yield from arguments(f"{name}.{key}", member)
            elif not key.startswith("_"):
                yield from (
                    arguments(f"{name}.{key}", member)
                    if inspect.isfunction(member)
                    else [f"{name}.{key}"]
                )


def interface():
    for module in (nw, nw.widgets, nw.examples):
        for name in module.__all__:
            yield from members(f"{module.__name__}.{name}".partition(".")[2], getattr(module, name))
    for command in (found.name for found in iter_modules(nmrwidgets.cli.__path__)):
        if not command.startswith("_"):
            parser = argparse.ArgumentParser(add_help=False)
            import_module(f"nmrwidgets.cli.{command}").add_arguments(parser)
            yield from (f"$ {command} {flag}" for flag in parser._option_string_actions)


def test_nothing_released_has_gone():
    assert set(RELEASED.read_text(encoding="utf-8").splitlines()) - set(interface()) == set()


if __name__ == "__main__":  # adds new names to the list
    known = RELEASED.read_text(encoding="utf-8").splitlines()
    RELEASED.write_text("\n".join(sorted({*known, *interface()})) + "\n", encoding="utf-8")
