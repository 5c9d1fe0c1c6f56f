import os
import time

import pytest

import nmrwidgets as nw
from nmrwidgets.records import drafts

ANN, BEN = "a" * 48, "b" * 48


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NMRWIDGETS_RECOVERY_DIR", str(tmp_path / "kept"))
    monkeypatch.setenv("VOILA_KERNEL_ID", "any")
    return tmp_path / "kept"


def visit(secret):
    panel = nw.TemplatePanel()
    panel._store.keeper._visitor._greet(None, {"secret": secret}, [])
    return panel


def leave(panel):
    panel._store.keeper._writer.leave()


def offered(panel):
    keeper = panel._store.keeper
    return [label for label, _ in keeper._choice.options if keeper._offer.layout.display != "none"]


def worked(secret):
    panel = visit(secret)
    panel.load_example()
    panel.run()
    panel.review(3, comment="looks right", approved=True)
    leave(panel)
    return panel


def test_work_comes_back_whole_and_only_to_its_owner(folder):
    lost = worked(ANN)
    assert offered(visit(BEN)) == []
    panel = visit(ANN)
    (label,) = offered(panel)
    assert "simulated mixture" in label
    assert label.endswith("last action: Fit")
    panel._store.keeper._take()
    assert panel.history.equals(lost.history)
    assert panel._store.unsaved
    assert panel.result.fractions.equals(lost.result.fractions)
    assert offered(panel) == []
    assert len(list(folder.rglob("*.nmrw"))) == 1


def test_recovering_keeps_the_work_that_it_displaces():
    worked(ANN)
    panel = visit(ANN)
    panel.load_example()
    panel._store.keeper._take()
    assert panel.result is not None
    assert offered(panel)[0].endswith("last action: Load the example")


def test_saved_and_discarded_work_is_not_offered(folder, tmp_path):
    worked(ANN)
    panel = visit(ANN)
    panel._store.keeper._discard()
    panel.load_example()
    panel.save(tmp_path / "a.nmrw")
    leave(panel)
    assert list(folder.rglob("*.nmrw")) == []


def test_a_panel_that_nobody_sees_leaves_nothing(folder):
    nw.TemplatePanel().load_example()
    visit("../not a secret").load_example()
    assert not folder.exists()


def test_in_a_notebook_work_belongs_to_its_folder(monkeypatch, tmp_path):
    monkeypatch.delenv("VOILA_KERNEL_ID")
    worked(ANN)
    assert len(offered(visit(BEN))) == 1
    monkeypatch.chdir(tmp_path)
    assert offered(visit(ANN)) == []


def test_a_failure_to_keep_is_shown_and_stops_nothing(folder):
    folder.write_text("in the way")
    panel = worked(ANN)
    message = panel._store.keeper._notice._text.value
    assert "cannot be kept" in message
    assert str(folder) not in message
    assert panel.result is not None


def test_a_damaged_draft_is_refused_and_old_ones_expire(folder):
    worked(ANN)
    (path,) = folder.rglob("*.nmrw")
    path.write_bytes(path.read_bytes().replace(b"looks right", b"looks wrong"))
    panel = visit(ANN)
    panel._store.keeper._take()
    assert "cannot be recovered" in panel._store.keeper._notice._text.value
    assert panel.result is None
    assert path.exists()
    os.utime(path, (0, time.time() - (drafts.KEPT_DAYS + 1) * 86400))
    visit(BEN)
    assert not path.exists()
