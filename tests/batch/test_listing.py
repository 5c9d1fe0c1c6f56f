"""No file is passed over in silence, and none is counted twice."""

import hashlib
import os
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest

import nmrwidgets as nw
from nmrwidgets.analyses.method import method_named
from nmrwidgets.batch.listing import list_samples
from tests.batch import studies
from tests.io.samples import bruker_files

links = pytest.mark.skipif(os.name == "nt", reason="links need a privilege")


def put(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def table(*columns):
    return "\n".join(",".join(map(str, row)) for row in zip(*columns, strict=True)) + "\n"


X = np.linspace(10, 0, 64)
PEAK = 1 / (1 + (10 * (X - 5)) ** 2)
PLAIN = table(X, PEAK)
PAIR = {
    "a_intensity.csv": table(["intensity", *(f"{y}+0i" for y in PEAK)]),
    "a_params.csv": "OFFSET,SW_p,SF\n10,4000,400\n",
}


def contents(samples, **options):
    """Return each file's samples or errors, and what was passed over."""
    listing = list_samples(samples, **options)
    found, skipped = {}, dict(listing.skipped)
    for source in listing.sources:
        parcel = source.pack()
        assert source.label not in found
        if parcel.error:
            found[source.label] = [parcel.error]
        elif (inside := parcel.open(method_named("templates"))).samples:
            found[source.label] = [getattr(item, "name", item) for item in inside.samples]
        skipped |= {} if parcel.error else inside.skipped
    return found, skipped


def test_every_kind_of_file_is_a_sample_an_error_or_named_as_passed_over(tmp_path):
    files = {
        **PAIR,
        **bruker_files("lot/10/", processings=(1, 2)),
        **bruker_files("lot/9/"),
        "lot/9/export.csv": PLAIN,
        "b_params.csv": PAIR["a_params.csv"],
        "c_params.csv": PAIR["a_params.csv"],
        "c_intensity.csv": "spoilt",
        "empty.jdx": "",
        "junk.csv": "no numbers",
        "notes.txt": "Weighed on 3 May",
        "plate.csv": table(["ppm", *X], ["left", *PEAK], ["right", *PEAK**2]),
        "report.pdf": "%PDF-1.4",
        "torn.zip": b"PK\x03\x04 and no more",
    }
    found, skipped = contents(put(tmp_path / "s", files))
    names = "a_intensity.csv b_params.csv c_intensity.csv empty.jdx junk.csv lot/9 lot/10 plate.csv"
    assert list(found) == [f"s/{name}" for name in (*names.split(), "torn.zip")]
    assert found["s/a_intensity.csv"] == ["a"]
    assert found["s/lot/10"] == ["lot/10"]
    assert found["s/plate.csv"] == ["left", "right"]
    assert "is missing: add b_intensity.csv" in found["s/b_params.csv"][0]
    assert found["s/empty.jdx"] == ["s/empty.jdx: the file is empty."]
    assert "cut short" in found["s/torn.zip"][0]
    assert set(skipped) == {
        "s/lot/10: pdata/2",
        "s/lot/9/export.csv",
        "s/notes.txt",
        "s/report.pdf",
    }


def test_a_zip_reads_like_its_folder_and_is_removed_afterwards(tmp_path):
    folder = put(tmp_path / "s", {**PAIR, "x.csv": PLAIN, **bruker_files("10/")})
    zipfile.ZipFile(folder / "void.zip", "w").close()
    archive = shutil.make_archive(tmp_path / "s", "zip", folder)
    assert contents(archive)[0] == {
        "s.zip/10": ["s/10"],
        "s.zip/a_intensity.csv": ["a"],
        "s.zip/void.zip": ["s.zip/void.zip: there is no spectrum in it."],
        "s.zip/x.csv": ["x"],
    }
    listing = list_samples(archive)
    listing.close()
    assert not listing.sources[0].paths[0].exists()


def test_a_file_counts_once_in_whatever_order_and_however_often_it_is_named(tmp_path):
    folder = put(tmp_path / "s", {**PAIR, "x2.csv": PLAIN, "x10.csv": PLAIN, **bruker_files("3/")})
    with zipfile.ZipFile(folder / "z.zip", "w") as archive:
        archive.writestr("inner.csv", PLAIN)
    named = [*folder.iterdir(), folder, folder / "3" / "pdata" / "1" / "1r", folder]
    assert list(contents(named)[0].items()) == list(contents(folder)[0].items())
    assert contents(named[::-1]) == contents(folder)
    assert list(contents(folder)[0])[2:4] == ["s/x2.csv", "s/x10.csv"]


def test_files_of_one_name_are_told_apart_by_their_folders(tmp_path, tasks):
    studies.study(tmp_path, {"may/tablet": 0.1, "june/tablet": 0.2})
    result = nw.run_batch(studies.usual(), sorted(tmp_path.glob("*/*.csv")), progress=False)
    assert list(result.to_frame()["file"][::2]) == ["june/tablet.csv", "may/tablet.csv"]
    assert "may/tablet.csv" in repr(result)


def test_a_second_processing_is_taken_when_it_is_named(tmp_path):
    put(tmp_path, bruker_files("lot/1/", processings=(1, 2)))
    found, _ = contents(tmp_path / "lot/1/pdata/2")
    assert list(found.values()) == [["lot/1/pdata/2"]]
    assert len(list_samples([tmp_path / "lot", tmp_path / "lot/1/pdata/2"]).sources) == 2


def test_a_table_that_can_be_read_in_two_ways_is_not_guessed(tmp_path):
    y = np.random.default_rng(1).normal(size=(10, 12))
    put(tmp_path, {"square.csv": pd.DataFrame(y, np.arange(10) / 2, np.arange(12) + 0.5).to_csv()})
    with pytest.raises(nw.ChoiceError):
        nw.read(tmp_path / "square.csv")
    ((error,),) = contents(tmp_path / "square.csv")[0].values()
    assert error.startswith("square.csv: more than one column or row could be the axis.")


@links
def test_links_count_once_and_lead_nowhere_outside_the_root(tmp_path):
    folder = put(
        tmp_path / "root" / "s", {"a.csv": PLAIN, "p_intensity.csv": PAIR["a_intensity.csv"]}
    )
    put(tmp_path, {"outside/secret.csv": PLAIN, "outside/params.csv": PAIR["a_params.csv"]})
    for name, target in {
        "b.csv": "a.csv",
        "gone.csv": "nothing.csv",
        "out": "../../outside",
        "out.csv": "../../outside/secret.csv",
        "p_params.csv": "../../outside/params.csv",
    }.items():
        (folder / name).symlink_to(target)
    found, skipped = contents(folder, root=tmp_path / "root")
    assert skipped == {"s/b.csv": "It is the same file as s/a.csv."}
    assert found.pop("s/a.csv") == ["a"]
    assert set(found) == {"s/gone.csv", "s/out", "s/out.csv", "s/p_intensity.csv", "s/p_params.csv"}
    listing = list_samples([folder, tmp_path / "outside"], root=tmp_path / "root")
    read = [content for source in listing.sources for content in source.pack().files.values()]
    assert read == [PLAIN.encode(), PAIR["a_intensity.csv"].encode()]


def test_the_table_traces_every_file(tmp_path, tasks):
    folder = put(studies.study(tmp_path / "s", {"one": 0.1}), {**PAIR, "void.jdx": ""})
    shutil.copy(folder / "one.csv", folder / "two.csv")
    studies.usual().save(tmp_path / "m.nmrw")
    result = nw.run_batch(tmp_path / "m.nmrw", folder, progress=False)
    lines = result.to_frame().drop_duplicates("file").set_index("file")

    def digest(path):
        return hashlib.sha256(path.read_bytes()).hexdigest()

    for name in ("one.csv", "void.jdx"):
        assert lines.loc[f"s/{name}", "sha256"] == digest(folder / name)
    both = "; ".join(f"s/{name} {digest(folder / name)}" for name in PAIR)
    assert lines.loc["s/a_intensity.csv", "sha256"] == both
    assert all(digest(tmp_path / "m.nmrw") in text for text in lines["analysis"])
    assert "identical to an earlier file: s/two.csv (as s/one.csv)" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("samples", "options", "message"),
    [
        ("nowhere", {}, "nowhere: there is no such file"),
        (3, {}, "not 3"),
        ([], {}, "no spectrum among"),
        (".", {}, "no spectrum among the samples.*notes.txt"),
        (".", {"jobs": 0}, "jobs must be"),
        (".", {"row": 7}, "no row 7"),
        (".", {"resume": "notes.txt"}, "notes.txt: this is not the journal"),
        (".", {"save_reports": "notes.txt"}, "no folder can be made"),
    ],
)
def test_bad_arguments_are_refused(tmp_path, monkeypatch, tasks, samples, options, message):
    monkeypatch.chdir(put(tmp_path, {"notes.txt": "Weighed on 3 May"}))
    with pytest.raises(nw.InputError, match=message):
        nw.run_batch(studies.usual(), samples, **options)
    assert (tmp_path / "notes.txt").read_text() == "Weighed on 3 May"
