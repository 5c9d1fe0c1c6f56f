import json
import os
import signal
import subprocess
import sys

import pandas as pd
import psutil
import pytest

import nmrwidgets as nw
from nmrwidgets.cli import main
from tests.batch import studies


@pytest.fixture(autouse=True)
def _here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    studies.usual().save("m.nmrw")


def batch(capsys, *flags):
    status = main(["batch", "m.nmrw", *flags])
    return status, *capsys.readouterr()


@pytest.mark.skipif(os.name == "nt", reason="signals")
@pytest.mark.parametrize("way", ["SIGKILL", "SIGINT"])
def test_a_run_that_is_ended_goes_on_from_there(tmp_path, monkeypatch, capsys, way):
    shares = {"1": 0.1, "2": 0.2, "3 slow": 0.3, "4": 0.4}
    folder = studies.study(tmp_path / "s", shares)
    spy = studies.Spy(tmp_path / "spy", monkeypatch)
    flags = ["s", "--output", "s/t.csv", "--plot", "t.svg", "--jobs", "1", "--json"]
    command = [sys.executable, "-m", "nmrwidgets", "batch", "m.nmrw", *flags]
    handled = signal.signal(signal.SIGINT, signal.default_int_handler)  # never hand on "ignore"
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        signal.signal(signal.SIGINT, handled)
        try:
            worker = psutil.Process(spy.held())
            process.send_signal(getattr(signal, way))
            errors = process.communicate(timeout=60)[1]  # so the worker has closed the pipe too
        finally:
            process.kill()
            spy.release()
    assert (
        not worker.is_running()
        or psutil.wait_procs([worker], 0.5)[0]
        or worker.status() == "zombie"
    )
    if way == "SIGINT":
        assert process.returncode == 130
        assert errors.endswith("Repeat the command to go on from here.\n")
    assert not (folder / "t.csv").exists()
    tasks = studies.in_process(monkeypatch)
    status, out, _ = batch(capsys, *flags)
    assert (status, json.loads(out)["resumed"], tasks) == (0, 2, ["s/3 slow.csv", "s/4.csv"])
    values = studies.crystalline(pd.read_csv(folder / "t.csv"))["value"]
    assert values.to_dict() == pytest.approx(shares, abs=0.02)


def test_a_file_that_kills_its_worker_is_a_row_and_the_rest_go_on(tmp_path, monkeypatch, capsys):
    shares = {"1": 0.1, "2 fatal": 0.2, "3": 0.0, "4": 0.4}
    (studies.study(tmp_path / "s", shares) / "notes.pdf").write_text("%PDF")
    spy = studies.Spy(tmp_path / "spy", monkeypatch)
    monkeypatch.setenv("OMP_NUM_THREADS", "8")
    before = set(psutil.Process().children())
    status, out, err = batch(capsys, "s", "--jobs", "2", "--json")
    document = json.loads(out)
    assert status == 1
    assert [document[key] for key in ("samples", "ok", "doubtful", "failed")] == [4, 2, 1, 1]
    assert [row["value"] for row in document["rows"]] == pytest.approx(
        [0.9, 0.1, None, 1, 0, 0.6, 0.4], abs=0.02
    )
    assert list(document["skipped"]) == ["s/notes.pdf"]
    assert "4 of 4 files" in err
    assert "nmrwidgets: s/2 fatal.csv: the worker died on it twice" in err
    assert sorted(name for *_, name in spy.seen()) == ["1", "2 fatal", "2 fatal", "3", "4"]
    assert {threads for _, threads, _ in spy.seen()} == {"1"}
    left = {child.pid for child in set(psutil.Process().children()) - before}
    assert left.isdisjoint(int(pid) for pid, *_ in spy.seen())


def test_outputs_among_the_samples_and_a_second_run(tmp_path, monkeypatch, capsys):
    tasks = studies.in_process(monkeypatch)
    studies.study(tmp_path, {studies.NASTY: 0.1})
    flags = [".", "--output", "t.xlsx", "--save-reports", "reports", "--row", "1"]
    status, out, _ = batch(capsys, *flags)
    assert status == 0
    assert studies.NASTY in out
    assert (tmp_path / "t.png").read_bytes().startswith(b"\x89PNG")
    report = (tmp_path / "reports" / pd.read_excel("t.xlsx")["report"][0]).read_text("utf-8")
    assert "by row 1 of m.nmrw" in report
    assert "<script" not in report
    assert batch(capsys, *flags)[::2] == (
        2, "nmrwidgets: t.xlsx: it exists already. Add --overwrite to replace it.\n",
    )  # fmt: skip
    monkeypatch.setattr(nw.BatchResult, "save_plot", lambda *_: None)
    status, out, _ = batch(capsys, *flags, "--overwrite")
    assert (status, len(tasks)) == (0, 1)
    assert "1 of 1 samples were finished by an earlier run." in out
    assert "Warning" not in out
    assert batch(capsys, *flags, "--overwrite", "--restart")[0] == 0
    assert len(tasks) == 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["absent"], "absent: there is no such file"),
        (["a.csv", "--output", "t.txt"], "end the name in .csv or .xlsx"),
        (["a.csv", "--output", "nowhere/t.csv"], "there is no folder"),
        (["a.csv", "--plot", "t.gif"], "end the name in .png"),
        (["a.csv", "--output", "a.csv", "--overwrite"], "both as a sample and as the output"),
        (["a.csv", "--jobs", "0"], "jobs must be"),
    ],
)
def test_refusals_come_before_any_work(tmp_path, capsys, flags, message):
    (tmp_path / "a.csv").write_text("1,2\n")
    status, out, err = batch(capsys, *flags, "--json")
    assert status == 2
    assert message in err
    assert message in json.loads(out)["error"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "m.nmrw"]
