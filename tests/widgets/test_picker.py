import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

import nmrwidgets as nw
from nmrwidgets.widgets import FilePicker
from nmrwidgets.widgets.disk import DiskBrowser, default_root
from nmrwidgets.widgets.upload import Batch

TABLE = b"ppm,intensity\n3,1\n2,5\n1,2\n0,1\n"
PAIR = {
    "a_intensity.csv": b'"intensity"\n' + b"1+1i\n" * 30 + b"900+2i\n" + b"2+1i\n" * 33,
    "a_params.csv": b'"OFFSET","SW_p","SF","GRPDLY"\n10,1000,100,0\n',
}


def batch_of(files, chunk=7):
    batch = Batch([{"path": name, "size": len(content)} for name, content in files.items()])
    stream = memoryview(b"".join(files.values()))
    for start in range(0, len(stream), chunk):
        batch.write(stream[start : start + chunk])
    return batch


def rows(picker):
    return [(row["kind"], row["name"]) for row in picker._listing.rows]


def act(picker, row, step, **more):
    picker._handle(None, {"key": picker._listing.rows[row]["key"], "step": step, **more}, [])


@given(st.lists(st.binary(max_size=40), min_size=1, max_size=6), st.integers(1, 50))
def test_a_stream_is_split_back_into_its_files(contents, chunk):
    batch = batch_of({f"{at}": content for at, content in enumerate(contents)}, chunk)
    assert [path.read_bytes() for path in batch.paths()] == contents


@pytest.mark.parametrize(
    ("path", "size", "message"),
    [("../a", 1, "not a usable"), ("a/..\\..\\b", 1, "not a usable"), ("a", 2**40, "limit")],
)
def test_an_upload_is_refused_before_anything_is_sent(path, size, message):
    with pytest.raises(nw.InputError, match=message):
        Batch([{"path": path, "size": size}])


def test_a_cut_upload_is_refused_and_its_scratch_folder_goes():
    batch = Batch([{"path": "/a.csv", "size": 9}])
    batch.write(memoryview(b"1234"))
    with pytest.raises(nw.InputError, match=r"a\.csv: the upload was cut"):
        batch.paths()
    root = batch.root
    del batch
    assert not root.exists()


@pytest.mark.parametrize("order", [list(PAIR), list(PAIR)[::-1]])
def test_the_halves_of_a_pair_can_come_one_by_one(order):
    picker = FilePicker(root=None)
    picker._receive(batch_of({order[0]: PAIR[order[0]]}))
    assert rows(picker) == [("error", order[0])]
    picker._receive(batch_of({"other.csv": TABLE}))
    picker._receive(batch_of({order[1]: PAIR[order[1]]}))
    assert rows(picker) == [("data", "other"), ("data", "a")]


def test_a_dismissed_half_is_not_paired_later():
    picker = FilePicker(root=None)
    picker._receive(batch_of({"a_params.csv": PAIR["a_params.csv"], "junk.bin": b"\0\1"}))
    act(picker, 0, "remove")
    picker._receive(batch_of({"a_intensity.csv": PAIR["a_intensity.csv"]}))
    assert picker.value == ()


def test_a_waiting_file_does_not_bring_loaded_ones_back(tmp_path):
    with zipfile.ZipFile(tmp_path / "z.zip", "w") as archive:
        archive.writestr("one.csv", TABLE)
    picker = FilePicker(root=None)
    picker._receive(batch_of({"z.zip": (tmp_path / "z.zip").read_bytes(), "junk.bin": b"\0\1"}))
    picker._receive(batch_of({"two.csv": TABLE}))
    assert rows(picker) == [("data", "one"), ("data", "two"), ("error", "junk.bin")]


def test_a_bad_file_is_listed_beside_the_good_ones():
    picker = FilePicker(root=None)
    picker._receive(batch_of({"good.csv": TABLE, "nan.csv": TABLE.replace(b"5", b"NaN")}))
    assert rows(picker) == [("data", "good"), ("error", "nan.csv")]
    assert picker._listing.rows[0]["text"] == "4 real points, 3 to 0 ppm"
    assert "line 3" in picker._listing.rows[1]["text"].lower()


def test_the_user_chooses_within_a_zip_and_a_series(tmp_path):
    with zipfile.ZipFile(tmp_path / "study.zip", "w") as archive:
        archive.writestr("one.csv", TABLE)
        archive.writestr("many.csv", "ppm,a,b,c\n3,1,1,2\n2,5,6,7\n1,2,2,1\n0,1,1,1\n-1,0,1,0\n")
    picker = FilePicker(root=None, series=False)
    picker._receive(batch_of({"study.zip": (tmp_path / "study.zip").read_bytes()}, 4096))
    assert rows(picker) == [("question", "study.zip")]
    act(picker, 0, "load", chosen=[0])
    act(picker, 0, "load", chosen=[1])
    assert [(data.name, data.y.max()) for data in picker.value] == [("b", 6)]


def test_what_a_reader_had_to_make_up_is_shown(reference_data):
    picker = FilePicker(root=None)
    picker.add(reference_data / "formats/jcamp/lancashire/ofid1.jdx")
    assert "no reference" in picker._listing.rows[0]["cautions"][0]


def test_browsing_never_leaves_the_root(tmp_path):
    root = tmp_path / "data"
    (root / "inner").mkdir(parents=True)
    (tmp_path / "private.csv").write_bytes(TABLE)
    (root / "inner" / "mine.csv").write_bytes(TABLE)
    (root / "inner" / "link.csv").symlink_to(tmp_path / "private.csv")
    (root / "out").symlink_to(tmp_path)
    picker = FilePicker(root=root)
    browser = next(child for child in picker.children if isinstance(child, DiskBrowser))

    def send(step, *entries):
        browser._handle(None, {"step": step, "turn": browser._turn, "entries": entries}, [])
        return [entry["name"] for entry in browser._listing["entries"]]

    assert send("list") == send("up") == send("enter", "..", str(tmp_path), -1) == ["inner"]
    assert send("enter", 0) == ["mine.csv"]
    send("load")
    assert [data.name for data in picker.value] == ["mine"]


def test_a_served_page_browses_only_its_data_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NMRWIDGETS_DATA_DIR", raising=False)
    assert default_root() == tmp_path
    monkeypatch.setenv("VOILA_KERNEL_ID", "1")
    assert default_root() is None
    monkeypatch.setenv("NMRWIDGETS_DATA_DIR", str(tmp_path / "data"))
    assert default_root() == tmp_path / "data"
