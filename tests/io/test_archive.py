import stat
import tempfile
import zipfile

import numpy as np
import pytest

import nmrwidgets as nw
from tests.io.samples import SPECTRUM, Y, bruker_files, save, zipped


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Every test also checks that nothing is left behind, in the scratch folder or beside it."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    assert {path.name for path in tmp_path.rglob("*")} == {"scratch", "run.zip"}


@pytest.fixture
def read(tmp_path):
    def read_zip(content, **options):
        content = content if isinstance(content, bytes) else zipped(content)
        return nw.read(save(tmp_path / "run.zip", content), **options)

    return read_zip


@pytest.mark.parametrize("prefix", ["", "1/", "data/sample/1/", "sample\\1\\"])
def test_an_experiment_at_any_depth(read, prefix):
    spectrum = read(bruker_files(prefix) | {f"__MACOSX/{prefix}._acqus": b"\0\5"})
    assert spectrum.y[0] == 1000
    assert spectrum.name in ("run", "run/1", "sample/1")
    assert all(file.name.startswith("run.zip/") for file in spectrum.files)


def test_zips_within_zips(read):
    content = zipped({"a.csv": SPECTRUM})
    assert read({"inner.zip": content}).files[0].name == "run.zip/inner.zip/a.csv"
    for _ in range(3):
        content = zipped({"inner.zip": content})
    with pytest.raises(nw.InputError, match="more than 3 deep"):
        read(content)


def test_the_choice_is_among_members(read):
    members = {"lab/a.csv": SPECTRUM, "lab/Müller.csv": SPECTRUM}
    with pytest.raises(nw.ChoiceError) as asked:
        read(members)
    assert asked.value.choices == ("lab/a.csv", "lab/Müller.csv")
    np.testing.assert_array_equal(read(members, choice="lab/Müller.csv").y, Y)


@pytest.mark.parametrize("name", ["../a.csv", "a/../../../../a.csv", "..\\a.csv", "C:/a.csv", None])
def test_a_path_that_leads_out_is_refused(read, tmp_path, name):
    with pytest.raises(nw.InputError, match=r"^run.zip: .*leads out of the zip"):
        read({name or str(tmp_path / "a.csv"): SPECTRUM})


def test_links_are_not_made(read, tmp_path):
    member = zipfile.ZipInfo("up")
    member.external_attr = (stat.S_IFLNK | 0o777) << 16
    assert read({member: str(tmp_path), "up/a.csv": SPECTRUM}).files[0].name == "run.zip/up/a.csv"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"lab/a.csv": SPECTRUM + "-3,NaN,1\n"}, "run.zip/lab/a.csv, line 66, column 2"),
        (bruker_files("1/") | {"1/pdata/1/1r": b"\0" * 8}, "run.zip/1"),
        ({"a.txt": "hello"}, "run.zip: there is no spectrum in it"),
        ({}, "run.zip: there is no spectrum in it"),
        ({"a": "", "a/b": ""}, "run.zip/a/b: the zip holds two files"),
        (zipped({"a.csv": SPECTRUM})[:-40], "run.zip: the file is cut short"),
    ],
    ids=range(6),
)
def test_errors_name_the_zip_and_the_member(read, scratch, content, message):
    with pytest.raises(nw.InputError) as refused:
        read(content)
    assert str(refused.value).startswith(message)
    assert scratch.name not in str(refused.value)


def test_a_damaged_member(read):
    content = bytearray(zipped({"a.csv": SPECTRUM}))
    content[300] ^= 1
    with pytest.raises(nw.InputError, match=r"^run.zip/a.csv: it is damaged"):
        read(bytes(content))


def test_a_password(read):
    content = bytearray(zipped({"a.csv": SPECTRUM}))
    content[content.index(b"PK\1\2") + 8] |= 1
    with pytest.raises(nw.InputError, match="password"):
        read(bytes(content))
