import nmrglue
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nmrwidgets import Acquisition, Spectrum, SpectrumSeries
from nmrwidgets.core.provenance import Step
from nmrwidgets.io.jcamp.writer import format_jcamp

RNG = np.random.default_rng(0)
EVEN = np.linspace(12.3, -0.7, 300)
UNEVEN = EVEN + RNG.uniform(0, 0.02, 300)
Y = RNG.normal(size=(3, 300)) * 1e-5 + 1j * RNG.normal(size=(3, 300))

texts = st.text() | st.sampled_from(["a $$ b", "x\n##END=", "$$$", "##TITLE= y", " é" * 90])


@given(
    y=st.lists(st.floats(-1e100, 1e100), min_size=2, max_size=30).map(np.array),
    first=st.sampled_from([-400.0, 0.0, 1 / 3, 12000.5]),
    step=st.floats(1e-4, 10),
    bend=st.sampled_from([1, 1.2]),
    is_complex=st.booleans(),
    unit=st.sampled_from(["ppm", "Hz", "1/cm", "nm", "µm", "eV", ""]),
    frequency=st.sampled_from([None, 470.612345678]),
)
def test_a_spectrum_round_trips(load, y, first, step, bend, is_complex, unit, frequency):
    x = first + step * np.arange(len(y)) ** bend
    data = Spectrum(x, y + 1j * y[::-1] if is_complex else y, unit, frequency, nucleus="19F")
    back = load(format_jcamp(data))
    assert np.array_equal(back.y, data.y)
    assert back.x == pytest.approx(data.x, abs=1e-6 * step, rel=0)
    assert (back.unit, back.frequency_mhz, back.nucleus) == (unit, frequency, "19F")


@given(text=texts)
def test_any_text_round_trips_in_short_ascii_lines(load, text):
    acquisition = Acquisition(scans=8, recycle_delay=2, contact_time=1e-3, title=text, solvent=text)
    processing = (Step(text, {"size": 8, "how": text}),)
    data = Spectrum(
        EVEN, Y[0].real, "ppm", 400, text, acquisition=acquisition, processing=processing
    )
    content = format_jcamp(data)
    back = load(content)
    assert (back.acquisition, back.processing) == (acquisition, processing)
    assert content.isascii()
    assert max(map(len, content.splitlines())) <= 80


@pytest.mark.parametrize("x", [EVEN, UNEVEN], ids=["even", "uneven"])
@pytest.mark.parametrize("y", [Y, Y.real, Y[:1]], ids=["complex", "real", "one row"])
@pytest.mark.parametrize(
    ("steps", "unit"), [(None, None), ([0, 1e9, 1e9], "s/m²"), ([3, 1, 2], "s")]
)
def test_a_series_round_trips(load, x, y, steps, unit):
    steps, labels = steps and steps[: len(y)], ("a", "=b", "µ")[: len(y)]
    data = SpectrumSeries(x, y, steps, step_unit=unit, labels=labels, frequency_mhz=400)
    back = load(format_jcamp(data))
    assert np.array_equal(back.y, y)
    assert back.x == pytest.approx(x, abs=1e-12)
    assert (back.steps is None) if steps is None else back.steps.tolist() == steps
    assert (back.step_unit, back.labels, back.frequency_mhz) == (unit, labels, 400)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("x", "y"), [(EVEN, Y[0]), (EVEN, Y[0].real), (UNEVEN, Y[0].real)])
def test_nmrglue_reads_a_spectrum(save, x, y):
    path = save(format_jcamp(Spectrum(x, y, "ppm", 400.13, nucleus="1H")))
    header, read = nmrglue.jcampdx.read(str(path))
    assert np.array_equal(read[0] + 1j * read[1] if np.iscomplexobj(y) else read, y)
    axis = nmrglue.jcampdx.guess_udic(header, read)[0]
    assert (axis["obs"], axis["label"], axis["size"]) == (400.13, "1H", 300)
    assert axis["sw"] == pytest.approx((x[0] - x[-1]) * 400.13)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_nmrglue_reads_what_it_can_of_other_kinds(save):
    _, first = nmrglue.jcampdx.read(str(save(format_jcamp(SpectrumSeries(EVEN, Y, [1, 2, 3])))))
    assert np.array_equal(first[0] + 1j * first[1], Y[0])
    blocks, _ = nmrglue.jcampdx.read(str(save(format_jcamp(Spectrum(EVEN, Y[0].real, "1/cm")))))
    infrared = nmrglue.jcampdx.getdataarray(blocks["_datatype_INFRAREDSPECTRUM"][0])
    assert np.array_equal(infrared, Y[0].real)


def test_the_standard_records_alone_give_the_spectrum(load):
    data = Spectrum(EVEN, Y[0].real, "ppm", 400.13, acquisition=Acquisition(scans=8))
    back = load(format_jcamp(data).replace(b"$NMRWIDGETS", b"$OTHER"))
    assert back.x == pytest.approx(EVEN)
    assert (back.unit, back.acquisition.scans) == ("ppm", 8)
