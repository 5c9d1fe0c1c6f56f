"""Compute the results of analysis files again, and compare them with the stored ones."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from nmrwidgets.cli import _shared
from nmrwidgets.core.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE.nmrw")
    parser.add_argument("--json", action="store_true", help="print a list with an item per file")
    parser.epilog = (
        "The exit status is 0 if everything agrees, 1 if anything differs by more than the "
        "printed tolerance, and 2 if a file is refused."
    )


def run(arguments: argparse.Namespace) -> int:
    from nmrwidgets.analyses.analysis import open_analysis

    status, items = 0, []
    for path in arguments.files:
        item: dict[str, Any] = {"file": str(path), "agrees": False, "rows": [], "differences": []}
        try:
            outcome = open_analysis(path).replay()
        except InputError as error:
            print(f"nmrwidgets: {error}", file=sys.stderr)
            items.append(item | {"error": str(error)})
            status = 2
            continue
        status = max(status, int(not outcome.agrees))
        lines = outcome.to_frame().to_dict("records")
        found = [{key: _shared.for_json(value) for key, value in line.items()} for line in lines]
        items.append(
            item
            | {"agrees": outcome.agrees, "rows": outcome.rows, "differences": found, "error": None}
        )
        if not arguments.json:
            print(f"{path}: {outcome}", flush=True)
    if arguments.json:
        print(json.dumps(items, indent=1, allow_nan=False))
    return status
