"""Write the two requirements files again from pyproject.toml. Needs uv; arguments go to it."""

import sys

from environment import ROOT, call, find_uv

COMPILE = (
    "pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate -q"
)

if __name__ == "__main__":
    uv = (find_uv(), *COMPILE.split())
    test = ("--all-extras", "-o", "requirements-test.txt", *sys.argv[1:])
    run = ("-c", "requirements-test.txt", "-o", "requirements.txt")
    sys.exit(call(*uv, *test, cwd=ROOT) or call(*uv, *run, cwd=ROOT))
