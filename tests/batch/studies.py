"""Small studies with known answers, and ways to watch the workers that measure them."""

import functools
import os
import time
from dataclasses import replace

import nmrwidgets as nw
from nmrwidgets.analyses.analysis import Analysis
from nmrwidgets.batch import run, worker
from nmrwidgets.methods.templates.roles import MIXTURE, TEMPLATE
from nmrwidgets.records.history import History, Row

TEMPLATES = nw.examples.solid_forms(points=2048)[1]
NASTY = "=1+1 <script>alert(1)<b> 'a' \"b\" $x$" if os.name != "nt" else "=1+1 'a' $x$"

# Runs in every process that a test starts. It notes each sample that a worker unpacks, dies on one
# called "fatal", waits at one called "slow", and keeps workers from the folder called "private".
_SPY = """
import os, sys, time
HERE = os.path.dirname(__file__)

def spy(event, arguments):
    if event != "open" or not str(arguments[0]).endswith(".csv"):
        return
    path = str(arguments[0])
    if os.sep + "private" + os.sep in path and "nmrwidgets-" not in path:
        raise PermissionError("this disk is not shared")
    if "nmrwidgets-" in path and "w" in str(arguments[1]):
        name = os.path.basename(path)[:-4]
        with open(os.path.join(HERE, "seen.log"), "a") as log:
            log.write(f"{os.getpid()} {os.environ.get('OMP_NUM_THREADS')} {name}\\n")
        if "fatal" in name:
            os._exit(1)
        while "slow" in name and not os.path.exists(os.path.join(HERE, "go")):
            time.sleep(0.02)

sys.addaudithook(spy)
"""


def mixture(share, name="", seed=0):
    return replace(nw.examples.solid_forms(share, points=2048, seed=seed)[0], name=name)


def analysis(**options):
    settings = nw.fit_templates(mixture(0.1), TEMPLATES, **options)._settings.options()
    inputs = ((mixture(0.1, "first"), MIXTURE), *((each, TEMPLATE) for each in TEMPLATES))
    return Analysis(History.of("templates", [Row(action="Fit", inputs=inputs, settings=settings)]))


usual = functools.cache(analysis)


def study(folder, shares):
    """Write a mixture for each name, and return the folder."""
    for seed, (name, share) in enumerate(shares.items(), 1):
        path = folder / f"{name}.csv"
        path.parent.mkdir(parents=True, exist_ok=True)
        nw.write(mixture(share, seed=seed), path)
    return folder


def crystalline(frame):
    return frame[frame["component"] == "crystalline"].set_index("sample")


def in_process(monkeypatch):
    """Have batches run here, the latest task ending first. Return the list of their tasks."""
    tasks = []

    class Pool:
        width = 3

        def __init__(self, job, jobs):
            self.job, self.software = job, [worker.fingerprint()]

        def submit(self, task):
            tasks.append(str(task))
            return task

        def finished(self, handles):
            task = list(handles)[-1]
            return {task: worker.work(self.job, task)}

        def close(self):
            pass

    monkeypatch.setattr(run, "LocalPool", Pool)
    return tasks


class Spy:
    def __init__(self, folder, monkeypatch):
        self.folder = folder
        folder.mkdir()
        (folder / "sitecustomize.py").write_text(_SPY)
        monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
        self.forget()

    def forget(self):
        (self.folder / "seen.log").write_text("")

    def seen(self):
        """Return the process, its limit of threads and the sample, for each that was begun."""
        lines = (self.folder / "seen.log").read_text().splitlines()
        return [line.split(" ", 2) for line in lines]

    def held(self):
        """Wait until a worker has begun the slow sample, and return its process."""
        return until(lambda: [int(pid) for pid, _, name in self.seen() if "slow" in name])[0]

    def release(self):
        (self.folder / "go").touch()


def until(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found
