import threading

import pytest

import nmrwidgets as nw
from nmrwidgets.batch import worker
from nmrwidgets.panels.batch.view import BatchView
from tests.batch import studies


@pytest.fixture
def tasks(monkeypatch):
    return studies.in_process(monkeypatch)


def view_of(panel, *paths):
    view = BatchView(lambda: panel.analysis, panel._take_over)
    view.choose(paths)
    return view


def run(view):
    view.run()
    view._status.wait()
    return view._stage._table.content.get("rows")


def click(view, row, turn=None):
    table = view._stage._table
    view._stage._clicked(table, {"row": row, "turn": turn or table.content["turn"]}, [])
    view._status.wait()


@pytest.fixture
def ready(tmp_path, tasks):
    panel = nw.TemplatePanel(studies.mixture(0.2), studies.TEMPLATES)
    return panel, view_of(panel, studies.study(tmp_path, {"a": 0.1, "b": 0.3}))


def test_without_settings_it_says_why(tmp_path):
    view = view_of(nw.CalibrationPanel(), tmp_path)
    assert "Calibrate first" in view._about.value
    assert view._run.disabled


def test_a_table_keeps_its_settings_whatever_the_panel_does(ready):
    panel, view = ready
    rows = run(view)
    click(view, 1)
    assert panel.analysis.inputs[studies.MIXTURE][0].name == "b"
    assert rows[1]["cells"][1] in panel._frame.answer.value
    view.refresh()
    assert "has changed" not in view._about.value
    panel._adjust("Free the scale", panel._row.settings | {"free_scale": True})
    view.refresh()
    assert "has changed" in view._about.value
    assert "free scale: no" in view._about.value
    assert view._stage._table.content["rows"] == rows
    click(view, 0)
    assert panel.analysis.settings["free_scale"] is False
    assert panel.result.fractions["crystalline"] == view._finished[1].to_frame()["value"][1]
    panel._adjust("Free the scale", panel._row.settings | {"free_scale": True})
    assert run(view) != rows
    assert "free scale: yes" in view._about.value
    assert "has changed" not in view._about.value


def test_a_changed_file_or_a_click_on_an_old_table_opens_nothing(ready, tmp_path):
    panel, view = ready
    run(view)
    before = len(panel.history)
    click(view, 1, turn=-5)
    studies.study(tmp_path, {"a": 0.5})
    click(view, 0)
    assert "a.csv: it has changed since" in view._stage._problem.value
    assert len(panel.history) == before
    view.choose([tmp_path / "b.csv"])
    assert view._stage._table.content == {}


def test_a_cancelled_batch_goes_on(ready, tasks, monkeypatch):
    _, view = ready
    work, threads = worker.work, []

    def cancelling(job, task):
        threads.append(threading.current_thread())
        view._status.cancel()
        return work(job, task)

    with monkeypatch.context() as patch:
        patch.setattr(worker, "work", cancelling)
        view.run()
        studies.until(lambda: threads)[0].join()
    assert "cancelled" in view._stage.answer.value
    tasks.clear()
    assert [row["name"] for row in run(view)] == ["a", "b"]
    assert len(tasks) == 1
    assert "1 had been finished before" in view._status.value


def test_a_batch_in_which_everything_fails(ready, tmp_path):
    _, view = ready
    run(view)
    (tmp_path / "junk.csv").write_text("nothing")
    view.choose([tmp_path / "junk.csv"])
    assert [row["remark"] for row in run(view)] == ["junk.csv: there are no numbers in it."]
    view.choose([tmp_path / "gone"])
    assert run(view) is None
    assert "gone: there is no such file" in view._stage.answer.value


def _references():
    return nw.ReferencePanel(*nw.examples.weighed_blend()), nw.examples.weighed_blend(seed=1)[0]


def _lineshape():
    spectrum, peaks = nw.examples.multiplets()
    panel = nw.LineshapePanel(spectrum, {"DMSO2": peaks["DMSO2"]})
    return panel, nw.examples.multiplets(seed=1)[0]


def _calibration():
    panel = nw.CalibrationPanel(*nw.examples.calibration_set(replicates=1), model="elr")
    panel.run()
    return panel, nw.examples.calibration_set(samples=2, replicates=1, seed=1)[0]


def _species():
    first, second = (nw.examples.diffusion_series(points=512, steps=16, seed=n) for n in (0, 1))
    return nw.SpeciesPanel(first), second


@pytest.mark.parametrize("make", [_references, _lineshape, _calibration, _species])
def test_every_panel_opens_a_row_with_its_numbers(make, tmp_path, tasks):
    panel, sample = make()
    nw.write(sample, tmp_path / "new.csv")
    view = view_of(panel, tmp_path)
    rows = run(view)
    click(view, len(rows) - 1)
    shown = panel.analysis.to_frame()
    assert list(shown["value"]) == list(view._finished[1].to_frame()["value"][-len(shown) :])
    page = panel._stage._predict._table._html if make is _calibration else panel._frame.answer
    assert rows[-1]["cells"][0] in page.value
    view.refresh()
    assert "has changed" not in view._about.value
