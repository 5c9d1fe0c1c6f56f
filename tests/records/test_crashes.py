"""Real processes that are killed, or cannot write, in the middle of a save."""

import subprocess
import sys
import time

import pytest

from nmrwidgets.records import analysis_file
from nmrwidgets.records.drafts import Drafts

HISTORY = """
import itertools, sys
import numpy as np
from nmrwidgets import InputError, Spectrum
from nmrwidgets.records import analysis_file, drafts
from nmrwidgets.records.history import History, Row

noise = np.random.default_rng(0).normal(size=300_000)
inputs = ((Spectrum(np.arange(noise.size), noise), "Mixture"),)
history = History.of("templates", [Row(action="Start", inputs=inputs)])
"""
SAVING = """
while True:
    analysis_file.save(history, sys.argv[1])
    print("saved", flush=True)
"""
FILLING = """
import resource
analysis_file.save(history, sys.argv[1])
history.add(Row(action="More", inputs=inputs))
resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
try:
    analysis_file.save(history, sys.argv[1])
except InputError as error:
    print(error)
"""
ACTING = """
writer = drafts.DraftWriter(drafts.Drafts(sys.argv[1]).new_path("templates"), str)
for number in itertools.count(2):
    history.add(Row(action="Next", inputs=inputs))
    writer.keep(history)
    print(number, flush=True)
"""


def start(code, argument):
    command = [sys.executable, "-c", HISTORY + code, str(argument)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def test_a_kill_during_a_save_leaves_the_previous_file(tmp_path):
    for _ in range(20):  # until a kill has come while the new file was being written
        with start(SAVING, tmp_path / "a.nmrw") as process:
            assert process.stdout.readline() == "saved\n"
            deadline = time.monotonic() + 30
            while len(list(tmp_path.iterdir())) == 1 and time.monotonic() < deadline:
                pass
            process.kill()
        assert len(analysis_file.load(tmp_path / "a.nmrw").rows[0].inputs[0][0]) == 300_000
        if list(tmp_path.glob(".*.part")):
            return
    pytest.fail("no kill came in the middle of a save")


def test_running_out_of_room_leaves_the_previous_file(tmp_path):
    pytest.importorskip("resource")
    with start(FILLING, tmp_path / "a.nmrw") as process:
        assert "a.nmrw: cannot be written" in process.stdout.read()
    assert [path.name for path in tmp_path.iterdir()] == ["a.nmrw"]
    assert len(analysis_file.load(tmp_path / "a.nmrw").rows) == 1


def test_a_kill_costs_at_most_the_last_action():
    with start(ACTING, "someone hasty") as process:
        shown = [process.stdout.readline() for _ in range(8)]
        process.kill()
        shown += process.stdout.readlines()
    (draft,) = Drafts("someone hasty").waiting("templates")
    assert len(analysis_file.load(draft.path).rows) >= int(shown[-1]) - 1
