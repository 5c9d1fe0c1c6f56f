import tempfile

import pytest

import nmrwidgets as nw
from nmrwidgets.widgets import upload
from nmrwidgets.widgets.disk import DiskBrowser


def names_in(browser):
    browser._handle(None, {"step": "list"}, [])
    return [entry["name"] for entry in browser._listing["entries"]]


def load(browser, *entries):
    browser._handle(None, {"step": "load", "turn": browser._turn, "entries": entries}, [])


def test_dot_folders_and_links_into_them_are_not_listed(tmp_path, monkeypatch):
    root = tmp_path / ".the root may have a dot"
    (root / "study").mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(root))
    batch = upload.Batch([{"path": "a.csv", "size": 0}])
    (root / "to the upload").symlink_to(batch.folder)
    (root / "a.csv").symlink_to(batch.folder / "a.csv")
    (root / "to the study").symlink_to(root / "study")
    assert names_in(DiskBrowser(root, print)) == ["study", "to the study"]


def test_an_entry_is_checked_again_when_it_is_loaded(tmp_path):
    for name in ("a.nmrw", ".draft.nmrw"):
        (tmp_path / name).touch()
    chosen = []
    browser = DiskBrowser(tmp_path, chosen.append)
    assert names_in(browser) == ["a.nmrw"]
    (tmp_path / "a.nmrw").unlink()
    (tmp_path / "a.nmrw").symlink_to(tmp_path / ".draft.nmrw")
    load(browser, 0)
    assert chosen == []


def test_the_other_half_of_a_pair_is_not_read_from_outside(tmp_path):
    (root := tmp_path / "root").mkdir()
    (root / "a_intensity.csv").write_text("intensity\n" + "0\n1\n0\n0\n")
    (tmp_path / "outside.csv").write_text("OFFSET,SW_p,SF\n10,4000,400\n")
    (root / "a_params.csv").symlink_to(tmp_path / "outside.csv")
    picker = nw.widgets.FilePicker(root=root)
    browser = next(child for child in picker.children if isinstance(child, DiskBrowser))
    assert names_in(browser) == ["a_intensity.csv"]
    load(browser, 0)
    assert picker.value == ()
    assert "outside the folder" in picker._listing.rows[0]["text"]
    picker.add(root / "a_intensity.csv")  # a program may
    assert len(picker.value) == 1


@pytest.mark.parametrize(
    ("name", "stored"),
    [("COM1", "_COM1"), ("nul.csv", "_nul.csv"), ("control?.csv", "control_.csv")],
)
def test_an_upload_names_no_device_on_windows(monkeypatch, name, stored):
    monkeypatch.setattr(upload, "_WINDOWS", True)
    assert [path.name for path in upload.Batch([{"path": name, "size": 0}]).paths()] == [stored]


def test_a_link_into_a_dot_folder_is_not_followed_when_its_folder_is_loaded(tmp_path):
    (tmp_path / ".private").mkdir()
    nw.write(nw.examples.solid_forms(points=1024)[0], tmp_path / ".private" / "a.csv")
    (tmp_path / "link").symlink_to(tmp_path / ".private")
    picker = nw.widgets.FilePicker(root=tmp_path)
    browser = next(child for child in picker.children if isinstance(child, DiskBrowser))
    assert names_in(browser) == []
    load(browser)
    assert picker.value == ()
