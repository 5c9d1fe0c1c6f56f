"""The installed files of Voilà's front end and of the widgets, and the settings that it reads."""

import json
import os
from pathlib import Path
from typing import Any

from jupyter_core.paths import ENV_JUPYTER_PATH, jupyter_path

from nmrwidgets.core.errors import InputError

_EXTENSIONS = {
    "@jupyter-widgets/jupyterlab-manager": "labextensions",
    "@voila-dashboards/widgets-manager8": "voila/labextensions",
    "anywidget": "labextensions",
    "bqplot": "labextensions",
    "bqscales": "labextensions",
}


def _installed(name: str) -> Path:
    for root in (*ENV_JUPYTER_PATH, *jupyter_path()):  # first what came with this Python's packages
        if os.path.isdir(folder := Path(root, name)):
            return folder
    raise InputError(f"share/jupyter/{name} is not installed. Install nmrwidgets again.")


def folders() -> dict[str, Path]:
    """Return the folders of scripts and styles, by their addresses."""
    return {
        "voila/static": _installed("voila/templates/base/static"),
        **{
            f"voila/{theme}": _installed(f"voila/themes/@jupyterlab/theme-{theme}-extension")
            for theme in ("light", "dark")
        },
        **{
            f"voila/labextensions/{name}/static": _installed(f"{home}/{name}/static")
            for name, home in _EXTENSIONS.items()
        },
    }


def page_config() -> dict[str, Any]:
    """Return Voilà's settings, but for the kernel and the addresses, which the page adds."""
    extensions = []
    for name, home in _EXTENSIONS.items():
        package = json.loads((_installed(f"{home}/{name}") / "package.json").read_bytes())
        build = package["jupyterlab"]["_build"]
        load = build["load"].replace("\\", "/").removeprefix("./")
        extensions.append(build | {"name": name, "load": load})
    return {
        "federated_extensions": extensions,
        # With anything but two nulls, Voilà fetches MathJax from the internet.
        "fullMathjaxUrl": None,
        "mathjaxConfig": None,
    }
