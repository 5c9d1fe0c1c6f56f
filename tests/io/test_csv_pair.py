import hashlib

import numpy as np
import pytest

import nmrwidgets as nw
from tests.io.samples import PARAMETERS, SPECTRUM, Y, as_text, intensities, save, save_all


def pair(folder, values="a_intensity.csv", parameters="a_params.csv", offset=70):
    return save(folder / values, intensities()), save(
        folder / parameters, PARAMETERS.format(offset)
    )


def test_either_file_opens_the_pair(tmp_path):
    halves = pair(tmp_path)
    for path in (*halves, tmp_path):
        spectrum = nw.read(path)
        np.testing.assert_allclose(spectrum.x, 70 - np.arange(64) * 300 / 64)
        np.testing.assert_array_equal(spectrum.y, Y)
        assert (spectrum.name, spectrum.frequency_mhz) == ("a", 500)
        assert [(file.name.split("/")[-1], file.sha256) for file in spectrum.files] == [
            (half.name, hashlib.sha256(half.read_bytes()).hexdigest()) for half in halves
        ]


def test_many_pairs_in_one_folder(tmp_path):
    names = {
        "tablet": ("tablet_intensity.csv", "tablet_params.csv"),
        "tablet (1)": ("tablet_intensity (1).csv", "tablet_params (1).csv"),
        "tablet Copy": ("tablet_intensity - Copy.csv", "tablet_params - Copy.csv"),
        "tablet_2": ("tablet_2_intensity.csv", "tablet_2_params.csv"),
        "form1": ("intensity_form1.csv", "params_form1.csv"),
        "data_B": ("data_B_Intensity.CSV", "data_B_Parameters.csv"),
        "20C": ("20C_intensity.csv", "20C_params.csv"),
        "-20C": ("-20C_intensity.csv", "-20C_params.csv"),
        "A-": ("A-_intensity.csv", "A-_params.csv"),
        "B": ("intensity-B.csv", "B - params.csv"),
        "plain": ("plain.csv", "plain_params.csv"),
    }
    save(tmp_path / "tablet.csv", SPECTRUM)
    for offset, halves in enumerate(names.values()):
        pair(tmp_path, *halves, offset)
    for offset, (name, halves) in enumerate(names.items()):
        for half in halves:
            spectrum = nw.read(tmp_path / half)
            assert (spectrum.name, spectrum.x[0]) == (name, offset)


def test_a_numbered_half_pairs_only_if_it_has_no_rival(tmp_path):
    values, parameters = pair(tmp_path, "a_intensity (1).csv")
    assert len(nw.read(values)) == len(nw.read(parameters)) == 64
    save(tmp_path / "a_intensity.csv", intensities(2 * Y))
    np.testing.assert_array_equal(nw.read(parameters).y, 2 * Y)
    with pytest.raises(nw.InputError, match=r"add a_params \(1\).csv"):
        nw.read(values)


def test_a_lone_half_names_the_other(tmp_path):
    values, parameters = pair(tmp_path, "a_intensity.csv", "b_params.csv")
    save(tmp_path / "a.csv", SPECTRUM)
    with pytest.raises(nw.InputError, match=r"^a_intensity.csv: .*add a_params.csv"):
        nw.read(values)
    with pytest.raises(nw.InputError, match=r"^b_params.csv: .*add b_intensity.csv"):
        nw.read(parameters)


@pytest.mark.parametrize(
    "values",
    [
        intensities().encode("utf-16"),
        intensities().replace(".", ","),
        intensities().split("\n", 1)[1],
        as_text([('""', '"intensity"')] + [(f'"{n}"', v) for n, v in enumerate(Y, 1)]),
        as_text([("real", "imaginary")] + [(v.real, v.imag) for v in Y]),
    ],
    ids=["utf-16", "decimal comma", "no header", "row names", "two columns"],
)
@pytest.mark.parametrize(
    "parameters", ["sf;offset;sw_p\r\n500,0;70;150000", "OFFSET,70\nSW_p,150000\nSF,500\n"]
)
def test_other_spellings(tmp_path, values, parameters):
    save_all(tmp_path, {"a_intensity.csv": values, "a_params.csv": parameters})
    spectrum = nw.read(tmp_path / "a_intensity.csv")
    np.testing.assert_array_equal(spectrum.y, Y)
    assert spectrum.x[[0, 32]].tolist() == [70, -80]


def test_a_cut_anywhere_but_after_a_power_of_two_is_noticed(tmp_path):
    values, _ = pair(tmp_path)
    whole = intensities()
    for length in [*range(14, len(whole), 7), *range(len(whole) - 20, len(whole) - 1)]:
        cut = whole[:length]
        if cut.strip().endswith("i") and cut.count("i") - 2 in (2, 4, 8, 16, 32):
            continue
        with pytest.raises(nw.InputError, match=r"^a_intensity.csv"):
            nw.read(save(values, cut))


def test_a_cut_through_a_signal_is_noticed_at_a_power_of_two(tmp_path):
    values, _ = pair(tmp_path)
    line = 1e4 / (5 - 1j * (250 - np.arange(1024)))
    assert len(nw.read(save(values, intensities(line)))) == 1024
    with pytest.raises(nw.InputError, match="ends inside a signal"):
        nw.read(save(values, intensities(line[:256])))


def test_a_stated_size_settles_it(tmp_path):
    values, parameters = pair(tmp_path)
    save(parameters, "OFFSET,SW_p,SF,SI\n70,150000,500,50\n")
    with pytest.raises(nw.InputError, match="holds 64 points, but SI is 50"):
        nw.read(values)
    assert len(nw.read(save(values, intensities(Y[:50])))) == 50


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        (PARAMETERS.format(70)[:-5], "3 values for 4 names"),
        (PARAMETERS.format("70,5"), "5 values for 4 names"),
        (PARAMETERS.format("NA"), "line 2, column 1"),
        (PARAMETERS.format(70) + "1,2,3,4\n", "one row of values"),
        ("OFFSET,SW_p\n70,150000\n", "SF cannot be found"),
        ("OFFSET,SW_p,SF\n70,150000,0\n", "SF must be positive"),
        ("OFFSET,SW_p,SF\n70,150000,470590000\n", "SF must be in MHz"),
    ],
)
def test_bad_parameters(tmp_path, parameters, cause):
    values, path = pair(tmp_path)
    save(path, parameters)
    with pytest.raises(nw.InputError, match=f"^a_params.csv.*{cause}"):
        nw.read(values)


@pytest.mark.parametrize("name", ["tablet", "amorphous", "crystalline"])
def test_real_pairs_have_brukers_sign(reference_data, name):
    spectrum = nw.read(reference_data / "tablet" / f"{name}_params.csv")
    assert (spectrum.name, len(spectrum)) == (name, 32768)
    # With that sign the inverse transform is the 2,048 acquired points, not their mirror image.
    power = np.abs(np.fft.ifft(spectrum.y)) ** 2
    assert power[:2048].sum() > 0.99 * power.sum()
