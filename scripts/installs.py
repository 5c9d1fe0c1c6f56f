"""Install the last commit as a wheel, from git and as Binder does, and try each installation.

Needs git and a package index, and micromamba for Binder's steps. Arguments go to pytest.
"""

import sys

from environment import PYTHON, ROOT, call, set_up

if __name__ == "__main__":
    set_up("requirements-test.txt")
    checks = "tests/package/clean_installs.py"
    sys.exit(call(PYTHON, "-m", "pytest", "-v", checks, *sys.argv[1:], cwd=ROOT))
