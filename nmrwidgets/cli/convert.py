"""Save a spectrum or a series as JCAMP-DX or CSV."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from nmrwidgets.core.errors import ChoiceError, InputError

if TYPE_CHECKING:
    from nmrwidgets.io.entry import Data


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT", help="a file, folder or zip")
    parser.add_argument("output", type=Path, metavar="OUTPUT", help="a .jdx, .dx or .csv file")
    parser.add_argument(
        "--source",
        choices=("processed", "fid"),
        default="processed",
        help="fid transforms the FID even where a processed spectrum is stored",
    )
    parser.add_argument("--choice", help="which of several spectra, by name or by number from 0")
    parser.add_argument(
        "--series", action="store_true", help="read separate spectra on one axis as a series"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace OUTPUT if it exists")


def run(arguments: argparse.Namespace) -> int:
    from nmrwidgets.core.spectrum import describe
    from nmrwidgets.io.reading import survey
    from nmrwidgets.io.writing import checked_extension, write

    source, target = arguments.input.expanduser().absolute(), arguments.output.expanduser()
    checked_extension(target)
    with survey([source]) as found:
        if target.exists():
            inputs = [source, *(path for item in found if item.entry for path in item.entry.paths)]
            if any(path.exists() and path.samefile(target) for path in inputs):
                raise InputError(f"{target.name}: this is an input file. Choose another name.")
            if not arguments.overwrite:
                raise InputError(f"{target.name}: the file exists. --overwrite replaces it.")
        preferred = [item for item in found if item.preferred]
        if len(preferred) == 1 and arguments.choice is None and not arguments.series:
            data = preferred[0].load(arguments.source)
        else:
            data = _chosen(source, arguments)
    write(data, target)
    print(f"{target}: {describe(data)}")
    return 0


def _chosen(path: Path, arguments: argparse.Namespace) -> Data:
    from nmrwidgets.io.reading import read, read_series

    reader, choice = read_series if arguments.series else read, arguments.choice
    try:
        return reader(path, source=arguments.source, choice=choice)
    except ChoiceError:
        # Experiments are named by numbers, so a name goes before a position in the list.
        if choice is None or not choice.isdecimal():
            raise
        return reader(path, source=arguments.source, choice=int(choice))
