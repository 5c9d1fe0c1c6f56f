"""How kernels end. They start here as on Windows: anew, and listening at ports."""

import os
import time

import psutil
import pytest
from websockets.exceptions import ConnectionClosed

import nmrwidgets as nw
from tests.browser import harness
from tests.cli.serving.visitor import Visitor, until

IDLE_SECONDS = 1.5
# Makes a fit last twice the idle time, and saving slow.
SLOW = f"""
import sys, time
if "--multiprocessing-fork" in sys.orig_argv:
    from nmrwidgets.records.drafts import DraftWriter
    from nmrwidgets.widgets.status import StatusLine

    def delayed(function, seconds):
        return lambda *arguments: time.sleep(seconds) or function(*arguments)

    StatusLine._work = delayed(StatusLine._work, {2 * IDLE_SECONDS})
    DraftWriter._write = delayed(DraftWriter._write, {IDLE_SECONDS + 1.5})
"""


def test_an_idle_kernel_is_culled_after_its_fit_and_finishes_saving(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(SLOW)
    (scratch := tmp_path / ("long" * 15)).mkdir()
    env = {
        "PYTHONPATH": os.pathsep.join(
            [str(tmp_path), *filter(None, [os.environ.get("PYTHONPATH")])]
        ),
        "TMPDIR": str(scratch),
    }
    env["NMRWIDGETS_RECOVERY_DIR"] = str(tmp_path)
    flags = "--method=templates", f"--idle-minutes={IDLE_SECONDS / 60}"
    with harness.server(*flags, env=env) as server:
        with Visitor(server.address) as visitor:
            visitor.introduce("a" * 48)
            visitor.press("Load example")
            visitor.press("Fit")
            started = time.monotonic()
            with pytest.raises(ConnectionClosed, match="idle"):
                visitor.listen(lambda: False)
            assert time.monotonic() - started > 2 * IDLE_SECONDS
            assert visitor.shows("±")
            assert visitor.fetch(f"/api/kernels/{visitor.kernel}")[0] == 404
        until(lambda: not list(scratch.glob(f"*/{visitor.kernel[:8]}")))
        (draft,) = tmp_path.rglob("*.nmrw")
        assert nw.open_analysis(draft).result is not None
        children = psutil.Process(server.pid).children(recursive=True)
        server.terminate()
        assert server.stdout.read() == "Press Ctrl+C to stop.\n"
        assert server.wait() == 0
    assert not list(scratch.iterdir())
    until(lambda: not any(map(is_running, children)))


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
