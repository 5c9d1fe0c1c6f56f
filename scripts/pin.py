"""Write the two requirements files again from pyproject.toml. Needs uv; arguments go to it."""

import sys

from environment import ROOT, call

COMPILE = (
    "uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate -q"
)

if __name__ == "__main__":
    test = ("--all-extras", "-o", "requirements-test.txt", *sys.argv[1:])
    run = ("-c", "requirements-test.txt", "-o", "requirements.txt")
    sys.exit(call(*COMPILE.split(), *test, cwd=ROOT) or call(*COMPILE.split(), *run, cwd=ROOT))
