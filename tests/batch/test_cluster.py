"""A real Dask cluster on the loopback address, whose workers cannot read the samples' folder."""

import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import psutil
import pytest

import nmrwidgets as nw
from nmrwidgets.batch import cluster as clusters
from nmrwidgets.batch import worker
from tests.batch import studies

distributed = pytest.importorskip("distributed")


def test_a_batch_outlives_its_workers(tmp_path, monkeypatch, spy, tasks):
    names = [f"lot {n}{' slow' * (n == 4)}" for n in range(1, 11)]
    folder = studies.study(tmp_path / "private", dict.fromkeys(names, 0.1))
    (folder / "lot 5b.csv").write_text("nothing")
    expected = nw.run_batch(studies.usual(), folder, progress=False).to_frame()
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path), silence_logs=50,
        ) as cluster,
        ThreadPoolExecutor(1) as thread,
    ):  # fmt: skip

        def run(samples):
            options = {"scheduler": cluster.scheduler_address, "resume": tmp_path / "journal"}
            return nw.run_batch(studies.usual(), samples, **options, progress=False)

        try:
            running = thread.submit(run, folder)
            studies.until(lambda: running.result() if running.done() else spy.seen())
            victim = psutil.Process(spy.held())
            assert victim in psutil.Process().children(recursive=True)
            victim.kill()
        finally:
            spy.release()
        pd.testing.assert_frame_equal(running.result().to_frame(), expected, check_exact=True)
        assert [name for *_, name in spy.seen()].count("lot 4 slow") >= 2

        spy.forget()
        cluster.scheduler.allowed_failures = 0  # each further try would cost a worker's start
        studies.study(folder, {"lot 11 fatal": 0.1, "lot 12": 0.2})
        lines = run(folder).to_frame().drop_duplicates("file")
        assert {name for *_, name in spy.seen()} <= {"lot 5b", "lot 11 fatal", "lot 12"}
        assert list(lines["status"][-3:]) == ["ok", "failed", "ok"]
        assert "lot 11 fatal.csv: the worker died" in lines["error"].iloc[-2]

        with monkeypatch.context() as patch:
            patch.setitem(worker.fingerprint(), "nmrwidgets", "0.0.1")
            with pytest.raises(nw.InputError, match=r"The scheduler has nmrwidgets 0\.0\.1"):
                run(folder)


def test_a_worker_of_another_version_refuses_and_other_libraries_are_named(monkeypatch, tasks):
    with pytest.raises(nw.InputError, match=r"A worker has nmrwidgets .*, and this is 0\.0\.1"):
        worker.work(worker.Job(b"", "", (), "0.0.1"), None)
    other = worker.fingerprint() | {"numpy": "1.0"}
    monkeypatch.setattr(worker, "fingerprint", lambda: other)
    result = nw.run_batch(studies.usual(), studies.mixture(0.1), progress=False)
    assert "other software than this computer: numpy 1.0 and not" in result.warnings[0]


def test_no_scheduler_and_no_dask_are_explained(monkeypatch):
    monkeypatch.setattr(clusters, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(nw.InputError, match="no Dask scheduler answers"):
            nw.run_batch(studies.usual(), studies.mixture(0.1), scheduler=address)
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(nw.InputError, match='extra "dask"'):
            nw.run_batch(studies.usual(), studies.mixture(0.1), scheduler=address)
