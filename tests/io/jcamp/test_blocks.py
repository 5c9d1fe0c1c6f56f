from pathlib import Path

import numpy as np
import pytest

import nmrwidgets as nw
from nmrwidgets.io import jcamp
from tests.io.jcamp.building import block, decay, fid_file, link, ntuples, spectrum

Y = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8]
CLEAN = spectrum(Y, header={"TITLE": "Café 5 µg"})
STICKS = block(["41,520 43,1000; 55,630"], 3, table="PEAK TABLE= (XY..XY)")
STRUCTURE = "##TITLE= mol\n##JCAMP-CS= 3.7\n##$MOLFILE=\nM  END\n$$$$\n##END=\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
        CLEAN.replace("\n", "\r"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        "\n$$ exported\n" + CLEAN.replace("\n", " $$ note ##END=\n\n  "),
        CLEAN.replace("##FIRSTX=", "##first_x =\t").replace("##END=", "##END"),
        CLEAN.replace("##XUNITS= 1/CM", "##=remark\n##XUNITS=cm-1\n##$A\nb=c"),
        link(STRUCTURE, STICKS, CLEAN),
        link(CLEAN).removesuffix("##END=\n"),
    ],
    ids=["DOS", "Mac", "BOM", "UTF-16", "comments", "labels", "odd records", "linked", "open link"],
)
def test_a_file_as_it_is_really_saved(save, content):
    data = nw.read(save(content))
    assert data.y[::-1].tolist() == Y
    assert (data.name, data.unit, data.acquisition.title) == ("sample", "1/cm", "Café 5 µg")


@pytest.mark.parametrize(
    "whole",
    [CLEAN, link(CLEAN, CLEAN), fid_file(decay(points=8))],
    ids=["plain", "linked", "ntuples"],
)
def test_a_file_cut_anywhere_is_refused(save, whole):
    complete = whole.rindex("##END=", 0, -8 if "LINK" in whole else None) + len("##END")
    for length in range(complete):
        if whole[:length].endswith(("NTUPLES= NMR FID\n##END", "##END", "##END ")):
            continue
        with pytest.raises(nw.InputError, match=r"cut short|no spectrum"):
            jcamp.entries(save(whole[:length]))


def test_a_linked_file_cut_between_blocks_is_refused(save):
    whole = link(CLEAN, CLEAN)
    with pytest.raises(nw.InputError, match="cut short"):
        nw.read(save(whole[: whole.rindex("##TITLE")]))


def test_several_spectra_are_a_choice(save):
    path = save(link(CLEAN, spectrum(Y[::-1]), spectrum(Y)))
    with pytest.raises(nw.ChoiceError) as caught:
        nw.read(path)
    assert caught.value.choices == ("Café 5 µg", "sample (block 2)", "sample (block 3)")
    assert nw.read(path, choice=1).y.tolist() == Y
    assert nw.read_series(path).y.shape == (3, len(Y))


def test_a_fid_and_its_spectrum_are_one_experiment(save):
    raw = fid_file(decay())
    processed = ntuples(np.arange(5) + 0j, 500, 100, fid=False)
    assert len(nw.read(save(link(raw, processed))).fid.data) == 1024
    assert len(nw.read(save(link(raw, processed)), source="fid")) == 2048
    broken = nw.read(save(link(raw.replace("1024, 1024", "999, 999"), processed)))
    assert (len(broken), broken.fid) == (5, None)


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        (b"##TITLE= x\n##JCAMP-DX= 4.24\n", True),
        (b"##TITLE=Parameter file, TopSpin\n##DATA TYPE= NMR SPECTRUM\n", True),
        (b"##TITLE= Parameter file\n##JCAMPDX= 5.0\n##DATATYPE= Parameter Values\n", False),
        (b"##TITLE= Audit trail, TopSpin\n##JCAMPDX= 5.01\n", False),
        (b"## a comment\n1,2\n", False),
    ],
)
def test_recognition(head, expected):
    assert jcamp.recognises(Path("any"), head) is expected
