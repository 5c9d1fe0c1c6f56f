"""Run the tests with every dependency at its lower bound. Needs uv; arguments go to pytest.

Without arguments it runs all tests that need no browser, and those in JupyterLab.
"""

import os
import re
import sys
import tempfile
import tomllib
from pathlib import Path

from environment import ONE_THREAD, ROOT, WORKERS, call, find_uv, python_in

USUAL = (*WORKERS, "-k", "not browser or jupyterlab")


def bounds() -> list[str]:
    """Return each requirement that has a lower bound, held at that bound."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [line for extra in project["optional-dependencies"].values() for line in extra]
    lines = [*project["dependencies"], *extras]
    return [re.sub(r">=([\d.]+)[^;]*", r"==\1", line) for line in lines if ">=" in line]


def main(venv: Path) -> int:
    uv, python = find_uv(), python_in(venv)
    # Exact versions, as uv's "lowest" resolution passes over a bound that conflicts with another.
    install = (uv, "pip", "install", "--quiet", "--python", python, "-e", ".[test]", *bounds())
    if call(uv, "venv", "--quiet", "--python", sys.executable, venv) or call(*install, cwd=ROOT):
        sys.exit("The lower bounds do not install together; uv's message is above.")
    print("Testing with", ", ".join(bounds()), flush=True)
    command = (python, "-m", "pytest", "-q", *(sys.argv[1:] or USUAL))
    return call(*command, cwd=ROOT, env=os.environ | ONE_THREAD)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        sys.exit(main(Path(folder) / "venv"))
