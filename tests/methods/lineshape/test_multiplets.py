import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nmrwidgets import InputError
from nmrwidgets.methods.lineshape.multiplets import parse_multiplet


@pytest.mark.parametrize(
    "text",
    [
        "3.97 dd 7.8 5.2",
        " 3.97  DD 7.8, 5.2 Hz",
        "δ 3.97 (dd, J = 7.8, 5.2 Hz)",
        "3,97 dd 7,8 5,2",
        "3.97 ppm br dd 7.8Hz 5.2Hz",
    ],
)
def test_spellings(text):
    assert parse_multiplet(text) == parse_multiplet("3.97 dd 7.8 5.2")
    assert parse_multiplet(text).couplings == (7.8, 5.2)


def test_limits_ratios_and_nuclei():
    peak = parse_multiplet("−77.0±0.2 t 32 +- 0 1:1:1 w=0.5..2 3F")
    assert (peak.position, peak.leeway, peak.tolerances) == (-77, 0.2, (0,))
    assert (peak.widths, peak.nuclei) == ((0.5, 2), 3)
    assert peak.shares == pytest.approx([1 / 3] * 3)
    assert parse_multiplet("1 sept 7 n=1.5").shares * 64 == pytest.approx([1, 6, 15, 20, 15, 6, 1])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("dd 7 5", "does not start with a position"),
        ("3.97 dd 7.8", "takes 2 couplings, but there is 1"),
        ("3.97 7.8", "takes 0 couplings"),
        ("3.97 x 7", "'x' is not a pattern"),
        ("3.97 m", "unknown pattern"),
        ("3.97 d 0", "splits nothing"),
        ("3.97 d 7 1:2:1", "each of the 2 lines"),
        ("3.97 s w=2..1", "rising order"),
        ("55.6 s 13C", "a nucleus or a count"),
        ("3.97 s 2H 3H", "twice"),
        ("3.97 qqqqq 1 2 3 4 5", "1,024 lines"),
    ],
)
def test_bad_text_says_how_to_mend_it(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_multiplet(text)


@given(st.lists(st.tuples(st.sampled_from("dtq"), st.floats(0.5, 20)), max_size=3))
def test_the_lines_give_the_fid_of_coupled_spins(parts):
    pattern = "".join(letter for letter, _ in parts) or "s"
    peak = parse_multiplet(f"1 {pattern} " + " ".join(repr(j) for _, j in parts))
    time = np.linspace(0, 1, 30)
    expected = np.ones(30)
    for letter, coupling in parts:
        expected *= np.cos(np.pi * coupling * time) ** " dtq".index(letter)
    offsets = peak.steps @ np.array(peak.couplings)
    assert (np.diff(offsets) <= 1e-9).all()
    assert peak.shares @ np.exp(2j * np.pi * np.outer(offsets, time)) == pytest.approx(expected)


@given(st.text("0123456789.,:=±-+ dtqswnHe()J", max_size=14))
def test_any_text_is_read_or_refused(text):
    try:
        peak = parse_multiplet("1 " + text)
    except InputError:
        return
    assert peak.shares.sum() == pytest.approx(1)
