"""Recognition, folders, choices and confinement."""

import os
from pathlib import Path

import numpy as np
import pytest

import nmrwidgets as nw
from nmrwidgets.io import tables
from nmrwidgets.io.reading import survey
from tests.io.samples import (
    DECAYS,
    PARAMETERS,
    SPECTRUM,
    X,
    Y,
    bruker_files,
    intensities,
    save,
    save_all,
    workbook,
    zipped,
)

STRAY = {
    "__MACOSX/._a.csv": b"\0\5\26\7",
    ".DS_Store": b"\0\0\0\1Bud1",
    "~$book.xlsx": b"\5owner",
    "report.pdf": "%PDF-1.4\n1 0 obj\n1 2\n3 4\n5 6\n",
    "report.docx": zipped({"[Content_Types].xml": "<a/>", "word/a.csv": SPECTRUM}),
    "run.log": "2024-05-06 12:00 lock 85\n2024-05-06 12:01 shim 86\n",
    "title": "Batch 7\n",
    "truth.csv": "component,protons,fraction\npinene,16,0.25\nlimonene,14,0.75\n",
}


def link(path, target):
    try:
        path.symlink_to(target, target_is_directory=target.is_dir())
    except OSError:
        pytest.skip("symbolic links cannot be made here")
    return path


@pytest.mark.parametrize("name", ["a.jdx", "a.xlsx", "a.zip", "a"])
@pytest.mark.parametrize("content", [SPECTRUM, zipped({"a.csv": SPECTRUM})], ids=["text", "zip"])
def test_the_content_decides_and_not_the_name(tmp_path, name, content):
    np.testing.assert_array_equal(nw.read(str(save(tmp_path / name, content))).y, Y)


def test_stray_files_are_ignored(tmp_path):
    assert nw.read(save_all(tmp_path, STRAY | {"a.csv": SPECTRUM})).name == "a"


def test_a_folder_of_nothing_but_stray_files(tmp_path):
    with pytest.raises(nw.InputError, match=r"^lab: there is no spectrum in it"):
        nw.read(save_all(tmp_path / "lab", STRAY))


def test_any_file_of_an_experiment_opens_it(tmp_path):
    files = bruker_files() | {"notes.txt": "Run 2 of 3", "pdata/1/thumb.png": b"\x89PNG\0\0"}
    folder = save_all(tmp_path / "sample" / "7", files)
    for path in (tmp_path, folder, *folder.rglob("*")):
        assert nw.read(path).y[0] == 1000, path
    assert "7/pdata/1/1r" in [file.name for file in nw.read(folder / "pulseprogram").files]


def test_later_processings_and_exports_are_taken_only_when_asked_for(tmp_path):
    save_all(tmp_path, bruker_files(processings=(1, 2)) | {"pdata/1/export.csv": SPECTRUM})
    assert nw.read(tmp_path).y[0] == nw.read_series(tmp_path).y.item(0) == 1000
    assert nw.read(tmp_path / "pdata/2").y[0] == nw.read(tmp_path / "pdata/2/title").y[0] == 2000
    assert nw.read(tmp_path, choice=1).y[0] == 2000
    np.testing.assert_array_equal(nw.read(tmp_path / "pdata/1/export.csv").y, Y)


def test_experiments_are_offered_and_stacked_in_natural_order(tmp_path):
    for number in (10, 2, 1):
        save_all(tmp_path, bruker_files(f"{number}/", height=number))
    with pytest.raises(nw.ChoiceError) as asked:
        nw.read(tmp_path)
    assert asked.value.choices == ("1", "2", "10")
    assert nw.read(tmp_path, choice="10").y[0] == nw.read(tmp_path, choice=2).y[0] == 10
    series = nw.read_series(tmp_path)
    assert series.y[:, 0].tolist() == [1, 2, 10]
    assert (series.nucleus, series.acquisition.scans) == ("1H", 8)


@pytest.mark.parametrize("choice", [2, -1, True, "c.csv", 0.5])
def test_a_wrong_choice_lists_the_right_ones(tmp_path, choice):
    save_all(tmp_path, {"a.csv": SPECTRUM, "b.csv": SPECTRUM})
    with pytest.raises(nw.ChoiceError, match=r"1: b.csv"):
        nw.read(tmp_path, choice=choice)


def test_only_spectra_on_one_axis_are_stacked(tmp_path):
    for name, y in zip("abcd", DECAYS, strict=True):
        save(tmp_path / f"{name}.csv", zip(X, y, strict=True))
    series = nw.read_series(tmp_path)
    np.testing.assert_array_equal(series.y, DECAYS)
    assert (series.labels, len(series.files)) == (tuple("abcd"), 4)
    save(tmp_path / "e.csv", zip(X + 0.1, Y.real, strict=True))
    with pytest.raises(nw.InputError, match=r"do not share one axis.*e.csv"):
        nw.read_series(tmp_path)


@pytest.mark.parametrize("content", ["", SPECTRUM + "-3,NaN,1\n"], ids=["empty", "gap"])
def test_a_damaged_spectrum_is_not_left_out_of_a_series(tmp_path, content):
    with pytest.raises(nw.InputError, match=r"^lab/b.csv"):
        nw.read_series(save_all(tmp_path / "lab", {"a.csv": SPECTRUM, "b.csv": content}))


@pytest.mark.parametrize(
    ("path", "options", "cause"),
    [
        ("missing.csv", {}, "^missing.csv: there is no such file"),
        ("a.csv", {"source": "fid"}, "^a.csv: there is no FID"),
        ("a.csv", {"source": "raw"}, "source must be"),
        ("a.csv", {"choice": 1}, "does not pick out"),
        ("a.bin", {}, "^a.bin: this is not a spectrum in a known format"),
        ("a.gz", {}, "only zip is read"),
        ("", {}, "Give the path"),
        (None, {}, "Give the path"),
    ],
)
def test_refusals(tmp_path, monkeypatch, path, options, cause):
    monkeypatch.chdir(tmp_path)
    save_all(tmp_path, {"a.csv": SPECTRUM, "a.bin": bytes(range(256)), "a.gz": b"\x1f\x8b\0\0"})
    with pytest.raises(nw.InputError, match=cause):
        nw.read(path, **options)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes here")
def test_a_pipe_is_never_opened(tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    assert nw.read(save_all(tmp_path, {"a.csv": SPECTRUM})).name == "a"
    with pytest.raises(nw.InputError, match="not a regular file"):
        nw.read(tmp_path / "pipe.csv")


@pytest.mark.parametrize("failure", [KeyError("SI"), MemoryError(), PermissionError(13, "denied")])
@pytest.mark.parametrize("stage", ["recognises", "entries"])
def test_no_other_exception_escapes(tmp_path, monkeypatch, failure, stage):
    def fail(*arguments):
        raise failure

    monkeypatch.setattr(tables, stage, fail)
    with pytest.raises(nw.InputError, match=r"^a.csv: "):
        nw.read(save(tmp_path / "a.csv", SPECTRUM))


def test_a_survey_of_an_upload(tmp_path):
    files = {
        "a_intensity.csv": intensities(),
        "a_params.csv": PARAMETERS.format(70),
        "b_params.csv": PARAMETERS.format(70),
        "book.xlsx": workbook(A=zip(X, Y.real, strict=True), B=zip(X, Y.imag, strict=True)),
        "run.zip": zipped(bruker_files("1/")),
    }
    save_all(tmp_path, files)
    with survey([tmp_path / name for name in files], root=tmp_path) as found:
        assert [(item.label, item.group, item.error is None) for item in found] == [
            ("a_intensity.csv", "a_intensity.csv", True),
            ("b_params.csv", "b_params.csv", False),
            ("book.xlsx: A", "book.xlsx", True),
            ("book.xlsx: B", "book.xlsx", True),
            ("run.zip/1", "run.zip", True),
        ]
        assert not found[-1].has_fid
        assert found[-1].load().name == "run/1"


@pytest.fixture
def opened(monkeypatch):
    """The real paths of the files that are opened."""
    paths, original = [], Path.open

    def recording(self, *arguments, **options):
        paths.append(self.resolve())
        return original(self, *arguments, **options)

    monkeypatch.setattr(Path, "open", recording)
    return paths


def test_nothing_outside_the_root_is_read(tmp_path, opened):
    outside = save_all(tmp_path / "outside", {"a.csv": SPECTRUM, "p": PARAMETERS.format(70)})
    save_all(outside, bruker_files("1/"))
    root = save_all(tmp_path / "root", {"b_intensity.csv": intensities(), **bruker_files("2/")})
    (root / "2/acqus").unlink()
    links = [
        link(root / "a.csv", outside / "a.csv"),
        link(root / "folder", outside),
        link(root / "b_params.csv", outside / "p"),
        link(root / "2/acqus", outside / "1/acqus"),
    ]
    others = [outside / "a.csv", root / "../outside", root / "folder/1", root / "2/pdata/1/1r"]
    opened.clear()
    for path in [*links, *others, root / "b_intensity.csv", root]:
        with survey([path], root=root) as found:
            assert found
            assert all("outside the folder" in item.error for item in found), path
    assert opened
    assert all(path.is_relative_to(root.resolve()) for path in opened)


def test_an_experiment_that_reaches_above_the_root_is_refused(tmp_path):
    root = save_all(tmp_path, bruker_files()) / "pdata" / "1"
    with survey([root], root=root) as (item,):
        assert "outside the folder" in item.error


def test_links_within_the_root_are_followed_and_loops_end(tmp_path):
    save(tmp_path / "store" / "content", SPECTRUM)
    (tmp_path / "lab").mkdir()
    link(tmp_path / "lab" / "a.csv", tmp_path / "store" / "content")
    link(tmp_path / "lab" / "again", tmp_path / "lab")
    with survey([tmp_path / "lab"], root=tmp_path) as (item,):
        assert item.load().name == "a"
