import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nmrwidgets import InputError
from tests.io.jcamp.building import FORMS, block, dif, rows, spectrum, sqz

NOISE = np.random.default_rng(0).integers(-999, 999, 200)

values = st.one_of(st.integers(-6, 6), st.integers(-(2**40), 2**40), st.sampled_from([5, -55]))
ordinates = st.lists(st.tuples(values, st.integers(1, 14)), min_size=2, max_size=30).map(
    lambda runs: [value for value, count in runs for _ in range(count)]
)


@pytest.mark.parametrize("form", FORMS)
@given(y=ordinates, each=st.integers(1, 40), ramps=st.booleans())
def test_every_form_round_trips(load, form, y, each, ramps):
    y = np.cumsum(y).tolist() if ramps else y
    data = load(spectrum(y, form, each=each))
    assert data.y[::-1].tolist() == y
    assert data.x[::-1].tolist() == list(range(len(y)))


@given(
    y=st.lists(st.floats(-1e300, 1e300), min_size=2, max_size=40),
    style=st.sampled_from([" {!r}", " {:.6E}", "{:+.3e}", ", {:.4f}", "\t{:.17g}", "{:+.9f}"]),
)
def test_plain_numbers_are_rounded_as_python_rounds_them(load, y, style):
    words = [style.format(value) for value in y]
    lines = [f"{at}" + "".join(words[at : at + 3]) for at in range(0, len(y), 3)]
    expected = [float(word.lstrip(",")) for word in words]
    assert load(block(lines, len(y))).y[::-1].tolist() == expected


@pytest.mark.parametrize("form", FORMS)
def test_a_table_of_many_chunks(load, form):
    y = np.random.default_rng(1).integers(-3, 3, 60_000).cumsum()
    assert np.array_equal(load(spectrum(y, form, each=37)).y[::-1], y)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["0E1E2e3"], [51, 52, -53]),
        (["0E1", "1E2"], [51, 52]),
        (["0 1E1 2e2 -3E-1"], [10, 200, -0.3]),
        (["0.0E+00 A1J", "1.0E+00 A2"], [11, 12]),
        (["0 A1.5J.25", "1 A2.75"], [11.5, 12.75]),
        (["0 5 T+7-2BJ $$ mixed", "", "$$ note", "5CU", "8"], [5, 5, 7, -2, 2, 3, 3, 3]),
        (["0AJJ", "3JJ"], [1, 2, 3, 4, 5]),
        (["0AJSKS", "2@"], [1, 2, 4]),
        (["0AJB", "2BKD", "4DE"], [1, 2, 2, 4, 4, 5]),
    ],
)
def test_awkward_tables(load, lines, expected):
    assert load(block(lines, len(expected))).y[::-1].tolist() == expected


def test_differences_without_check_values(load):
    lines = [
        f"{at}{sqz(NOISE[at])}" + "".join(map(dif, np.diff(NOISE[at : at + 10])))
        for at in range(0, 200, 10)
    ]
    assert np.array_equal(load(block(lines, 200)).y[::-1], NOISE)


def test_a_changed_difference_fails_the_y_check(load):
    with pytest.raises(InputError, match=r"sample.jdx.*line 1 .*Y-value check"):
        load(block(["0A0JK", "2A4J", "3A5"], 4))


@pytest.mark.parametrize("each", [1, 10])
def test_swapped_lines_fail_the_x_check(load, each):
    lines = rows(NOISE + 2000, "AFFN", each)
    lines[4], lines[5] = lines[5], lines[4]
    with pytest.raises(InputError, match=r"X-sequence check|turns back"):
        load(block(lines, 200))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("lost", [slice(0, 1), slice(7, 8), slice(3, 15), slice(10, None)])
def test_lost_lines_are_refused(load, form, lost):
    lines = rows(NOISE, form)
    del lines[lost]
    for header in ({}, {"DELTAX": 1}, {"NPOINTS": None}):
        with pytest.raises(InputError, match=r"corrupt|X-sequence"):
            load(block(lines, 200, header))


def test_one_lost_value_is_refused(load):
    lines = rows(NOISE, "AFFN")
    lines[5] = lines[5].rpartition(" ")[0]
    with pytest.raises(InputError, match="declares 200 points but the table holds 199"):
        load(block(lines, 200, {"DELTAX": 1}))


@pytest.mark.parametrize("header", [{"NPOINTS": 201, "DELTAX": 1}, {"NPOINTS": 320}])
def test_a_wrong_count_passes_where_the_table_is_shown_whole(load, header):
    assert np.array_equal(load(spectrum(NOISE, header=header)).y[::-1], NOISE)


def test_a_header_that_contradicts_the_lines_is_refused(load):
    with pytest.raises(InputError, match="header puts the axis from 100 to 199"):
        load(spectrum(NOISE, header={"FIRSTX": 100}))


@pytest.mark.parametrize(
    "mark",
    [
        lambda at: at,
        lambda at: round(4000 - 0.15 * at),
        lambda at: f"{4000 - 0.15 * max(at - 1, 0):.2f}",
        lambda at: f"{4000 - 0.15 * at:.4E}",
    ],
    ids=["index", "rounded", "one behind", "exponent"],
)
def test_the_header_defines_the_axis(load, mark):
    lines = rows(NOISE, "AFFN", x=[mark(at) for at in range(200)])
    data = load(block(lines, 200, {"FIRSTX": 4000, "LASTX": 3970.15}))
    assert data.x == pytest.approx(4000 - 0.15 * np.arange(200))


def test_an_uneven_axis_with_one_point_to_a_line_is_kept(load):
    x = np.round(100 + np.arange(200) ** 1.05, 3)
    data = load(block(rows(NOISE, "AFFN", 1, x), 200, {"FIRSTX": x[0], "LASTX": x[-1]}))
    assert np.array_equal(data.x[::-1], x)


@pytest.mark.parametrize(
    "line", ["0 1 2 x", "0 1.2.3 4", "0 1 - 2", "0J1K", "0T1", "0ATT", "0 1 1E999", "J1 2", "0 \0"]
)
def test_garbled_numbers_are_refused(load, line):
    with pytest.raises(InputError, match=r"sample.jdx: the data are corrupt"):
        load(block([line], 2))


@pytest.mark.parametrize(
    ("lines", "points", "cause"),
    [
        (["0 1 2"], 10**12, "limit"),
        (["0 1 2"], 16_000_000, "declares 16,000,000 points"),
        (["0AS" + "9" * 30], 100, "limit"),
        (["0AS" + "9" * 400], 100, "corrupt"),
        (["0" + "AS0000000" * 500], 100, "limit"),
        (["0AJS5000000"], 100, "declares 100 points"),
    ],
)
def test_huge_counts_are_refused_without_allocating(load, lines, points, cause):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            load(block(lines, points))
        assert tracemalloc.get_traced_memory()[1] < 2e6
    finally:
        tracemalloc.stop()
