"""Run the command line as ``python -m nmrwidgets``."""

from nmrwidgets.cli import main

raise SystemExit(main())
