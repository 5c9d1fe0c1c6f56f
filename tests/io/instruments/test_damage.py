"""The readers themselves, without the front door's net, end in data or an InputError."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nmrwidgets as nw
from nmrwidgets.io import bruker, jeol, magritek, varian
from tests.io.instruments import writing

FILES = {
    "1/acqus": bruker,
    "1/fid": bruker,
    "1/pdata/1/procs": bruker,
    "2/acqu2s": bruker,
    "2/ser": bruker,
    "2/pdata/1/proc2s": bruker,
    "2/pdata/1/2rr": bruker,
    "v/fid": varian,
    "v/procpar": varian,
    "m/data.1d": magritek,
    "m/acqu.par": magritek,
    "j.jdf": jeol,
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("instruments")
    writing.pdata(writing.bruker(folder / "1", padded=False))
    writing.pdata(writing.bruker(folder / "2", [1, 2], padded=False), factors=[1, 2])
    writing.varian(folder / "v", rp=1)
    writing.prospa(writing.magritek(folder / "m") / "data.1d", writing.fid())
    writing.jeol(folder / "j.jdf")
    return folder


def load_changed(path, module, change):
    original = path.read_bytes()
    path.write_bytes(change(original))
    try:
        entry = module.entries(path)[0]
        return entry.load(), entry.load_fid and entry.load_fid()
    finally:
        path.write_bytes(original)


@given(st.sampled_from([f for f in FILES if not f.endswith(("par", "2s"))]), st.floats(0, 0.95))
def test_a_cut_file_is_refused(folder, file, part):
    with pytest.raises(nw.InputError):
        load_changed(folder / file, FILES[file], lambda data: data[: int(part * len(data))])


@settings(max_examples=250)
@given(
    st.sampled_from(list(FILES)),
    st.lists(st.tuples(st.integers(0, 1900), st.binary(max_size=2) | st.just(b"e9")), max_size=4),
)
def test_any_damage_ends_in_data_or_a_message(folder, file, edits):
    def damage(data):
        changed = bytearray(data)
        for at, new in edits:
            changed[at % len(data) : at % len(data) + len(new)] = new
        return bytes(changed)

    try:
        outcome = load_changed(folder / file, FILES[file], damage)[0]
    except nw.InputError as error:
        outcome = str(error)
    assert len(outcome)
    assert str(folder) not in str(outcome)
