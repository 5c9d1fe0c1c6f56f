"""Set up .venv from the pinned requirements. Needs only the standard library."""

import contextlib
import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
WORKERS = (f"--numprocesses={min(4, os.cpu_count() or 1)}", "--dist=loadfile")


def python_in(venv: Path) -> Path:
    """Return the interpreter of a virtual environment."""
    return venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


PYTHON = python_in(VENV)


def find_uv() -> str:
    """Return uv, from .venv or from the path."""
    uv = shutil.which("uv", path=PYTHON.parent) or shutil.which("uv")
    return uv or sys.exit("This needs uv. Install it with: pip install uv")


def call(*command: object, **options: object) -> int:
    """Run a command to its end. Ctrl+C is left for the command to handle."""
    with subprocess.Popen([str(part) for part in command], **options) as process:
        signal.signal(signal.SIGTERM, lambda *_: process.terminate())
        while True:
            with contextlib.suppress(KeyboardInterrupt):
                return process.wait()


def set_up(requirements: str) -> None:
    """Install a requirements file and the package, unless that is done already."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"nmrwidgets needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    sources = [(ROOT / name).read_bytes() for name in (requirements, "pyproject.toml")]
    wanted = hashlib.sha256(b"".join([*sources, os.fsencode(ROOT)])).hexdigest()
    stamp = VENV / f"{requirements}.installed"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Setting up .venv. The first time, this takes a few minutes.", flush=True)
    usable = PYTHON.exists() and not call(PYTHON, "-c", "import pip")
    if not usable and call(sys.executable, "-m", "venv", "--clear", VENV):
        sys.exit("Could not create .venv. On Debian or Ubuntu, install python3-venv.")
    install = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    if call(*install, "-r", ROOT / requirements) or call(*install, "--no-deps", "-e", ROOT):
        sys.exit("Could not install the requirements; pip's message is above.")
    stamp.write_text(wanted)
