"""What is finished is not done again, and what has changed is never served from before."""

import os

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nmrwidgets as nw
from nmrwidgets.batch import worker
from nmrwidgets.batch.journal import Journal
from tests.batch import studies


@pytest.fixture
def again(tmp_path, tasks):
    """Run a batch once, and return a function that runs it again and says what it measured."""
    folder = studies.study(tmp_path / "s", {"a": 0.1, "b": 0.2})

    def run(analysis=None, **options):
        tasks.clear()
        options |= {"resume": folder / "journal.txt", "progress": False}
        frame = nw.run_batch(analysis or studies.usual(), folder, **options).to_frame()
        return frame, [name.removeprefix("s/") for name in tasks]

    run.first = run()[0]
    return run


def test_only_new_and_changed_files_are_measured(again, tmp_path):
    frame, measured = again()
    assert measured == []
    pd.testing.assert_frame_equal(frame, again.first, check_exact=True)
    path = tmp_path / "s" / "a.csv"
    stamp = path.stat()
    studies.study(path.parent, {"a": 0.4, "c": 0.3})
    os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    frame, measured = again()
    assert measured == ["a.csv", "c.csv"]
    assert studies.crystalline(frame)["value"].to_list() == pytest.approx([0.4, 0.2, 0.3], abs=0.02)


def test_other_settings_are_measured_again(again):
    frame, measured = again(studies.analysis(free_scale=True))
    assert measured == ["a.csv", "b.csv"]
    assert set(frame["settings_sha256"]).isdisjoint(again.first["settings_sha256"])


@pytest.mark.parametrize("part", ["nmrwidgets", "code", "scipy"])
def test_other_software_measures_again(again, monkeypatch, part):
    monkeypatch.setitem(worker.fingerprint(), part, "0.0")
    assert again()[1] == ["a.csv", "b.csv"]


def test_kept_files_hold_the_fit_of_their_line_and_come_back_when_lost(again, tmp_path):
    kept = tmp_path / "s" / "fits"
    frame, measured = again(save_analyses=kept)
    assert measured == ["a.csv", "b.csv"]
    lines = studies.crystalline(frame)
    for line in lines.itertuples():
        analysis = nw.open_analysis(kept / line.analysis_file)
        assert analysis.result.fractions["crystalline"] == line.value
        assert analysis.inputs[studies.MIXTURE][0].files[0].sha256 == line.sha256
    assert analysis.replay().agrees
    (kept / lines.loc["b", "analysis_file"]).unlink()
    assert again(save_analyses=kept)[1] == ["b.csv"]
    assert len(list(kept.iterdir())) == 2


def test_a_large_table_resumes_in_its_middle(tmp_path, tasks):
    rows = [studies.mixture(0.05 + 0.02 * n, seed=n) for n in range(6)]
    series = nw.SpectrumSeries(rows[0].x, [row.y for row in rows], frequency_mhz=376.5, name="run")

    def interrupt(share):
        if share > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        nw.run_batch(studies.usual(), series, resume=tmp_path / "j", progress=interrupt)
    result = nw.run_batch(studies.usual(), series, resume=tmp_path / "j", progress=False)
    assert tasks == ["run", "run, spectra 5 to 6"]
    values = studies.crystalline(result.to_frame())["value"]
    assert values.to_dict() == pytest.approx(
        {f"run {n + 1}": 0.05 + 0.02 * n for n in range(6)}, abs=0.008
    )


@given(st.integers(27, 400), st.integers(27, 400), st.binary(min_size=1, max_size=3))
def test_a_cut_or_spoilt_journal_never_gives_a_wrong_outcome(tmp_path_factory, end, at, junk):
    path = tmp_path_factory.mktemp("journal") / "j"
    journal = Journal(path)
    for key in "abc":
        journal.add(key, {"value": ord(key) / 7})
    whole = path.read_bytes()
    path.write_bytes((whole[:at] + junk + whole[at + 1 :])[:end])
    Journal(path).add("d", {"value": 1.5})
    journal = Journal(path)
    assert journal.get("d") == {"value": 1.5}
    assert all(journal.get(key) in (None, {"value": ord(key) / 7}) for key in "abc")
    assert journal.get("a") or min(at, end) <= whole.index(b"\n", 30)
