"""Set up .venv and Chromium, and run all tests. Arguments go to pytest."""

import os
import shutil
import subprocess
import sys

from environment import ONE_THREAD, PYTHON, ROOT, WORKERS, call, set_up

LAUNCH = "from tests.browser.harness import chromium\nwith chromium(): pass"
SYSTEM_PACKAGES = {
    "apt-get": (["update", "-qq"], ["install", "-y", "-qq", "chromium"]),
    "dnf": (["install", "-y", "chromium"],),
    "pacman": (["-S", "--noconfirm", "chromium"],),
}


def chromium_starts() -> bool:
    return not subprocess.run([PYTHON, "-c", LAUNCH], cwd=ROOT, capture_output=True).returncode


def install_chromium() -> None:
    """Try Playwright's own build, and then the system's package."""
    print("Installing Chromium for the browser tests.", flush=True)
    try:
        command = [PYTHON, "-m", "playwright", "install", "--only-shell", "chromium"]
        subprocess.run(command, capture_output=True, timeout=180)
    except subprocess.TimeoutExpired:
        print("Playwright's download takes too long.", flush=True)
    if chromium_starts():
        return
    for manager, steps in SYSTEM_PACKAGES.items():
        if os.name == "posix" and shutil.which(manager):
            sudo = ["sudo"] if os.geteuid() and shutil.which("sudo") else []
            for step in steps:
                quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
                call(*sudo, manager, *step, env=quiet, stdout=subprocess.DEVNULL)
            break
    if not chromium_starts():
        sys.exit("Chromium does not start. Install it, and put its path in NMRWIDGETS_CHROMIUM.")


if __name__ == "__main__":
    set_up("requirements-test.txt")
    if not chromium_starts():
        install_chromium()
    # The tests run side by side, so each keeps to one thread.
    command = (PYTHON, "-m", "pytest", "-q", *WORKERS, *sys.argv[1:])
    sys.exit(call(*command, cwd=ROOT, env=os.environ | ONE_THREAD))
