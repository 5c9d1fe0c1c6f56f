"""Set up .venv and serve the page. Arguments go to ``nmrwidgets serve``."""

import sys

from environment import PYTHON, call, set_up

if __name__ == "__main__":
    set_up("requirements.txt")
    sys.exit(call(PYTHON, "-m", "nmrwidgets", "serve", *sys.argv[1:]))
