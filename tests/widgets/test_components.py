import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nmrwidgets as nw
from nmrwidgets import widgets
from nmrwidgets.widgets.envelope import envelope
from nmrwidgets.widgets.fields import format_ranges, parse_ranges
from tests.simulate import FORM_1, decay, spectrum


@given(st.integers(2, 5000), st.integers(0, 999), st.floats(0, 1), st.floats(0, 1))
def test_an_envelope_keeps_the_visible_extremes(size, seed, one, other):
    x, y = np.linspace(1, 0, size), np.random.default_rng(seed).normal(size=size).astype("f4")
    low, high = sorted((one, other))
    shown_x, shown_y = envelope(x, y, low, high, 50)
    visible = y[(x >= low) & (x <= high)]
    assert len(shown_x) <= 104
    assert shown_x[0] >= np.float32(high)
    assert shown_x[-1] <= np.float32(low)
    assert ((shown_y.min() <= visible) & (visible <= shown_y.max())).all()


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("", []),
        ("-40 to -80; 1,5 to 2,5 ppm", [[-40, -80], [2.5, 1.5]]),
        ("110-180", [[180, 110]]),
        ("−40 – −80", [[-40, -80]]),
        ("-40 -80", [[-40, -80]]),
        ("-40, -80", [[-40, -80]]),
        ("-40 - -80", [[-40, -80]]),
    ],
)
def test_ranges_as_people_type_them(text, pairs):
    assert parse_ranges(text) == parse_ranges(format_ranges(pairs)) == pairs


@pytest.mark.parametrize("text", ["40", "1,5", "1 2 3", "a to b", "-40-80"])
def test_what_is_not_plainly_a_range_is_refused(text):
    with pytest.raises(nw.InputError, match="not a range"):
        parse_ranges(text)


def test_a_table_shows_text_as_text():
    table = widgets.ResultTable(pd.DataFrame({"<i>": [1 / 3, np.nan]}, ["<script>", "b"]))
    html = table.children[0].value
    assert "&lt;script&gt;</td><td>0.333333" in html
    assert "<i>" not in html


def test_cancelled_work_stops_and_delivers_nothing():
    status, started, delivered = widgets.StatusLine(), threading.Event(), []

    def work(progress):
        while True:
            started.set()
            progress(0.5)

    status.run("Working", work, delivered.append)
    thread = status._running
    started.wait()
    assert status.busy
    status.cancel()
    thread.join(30)
    assert (thread.is_alive(), status.busy, status.value, delivered) == (
        False,
        False,
        "Cancelled.",
        [],
    )


def test_the_editor_gives_what_process_gives_and_reopens_with_it():
    raw = spectrum(decay(FORM_1), "raw", ph0=40)
    editor = widgets.ProcessingEditor(raw)
    assert editor.value is raw
    for name, value in {"window": "exponential", "line_broadening": 50, "phasing": "auto"}.items():
        editor._fields[name].value = value
    assert editor._fields["ph0"].value == pytest.approx(-40, abs=3)
    editor._fields["ph1"].value = 0.5
    made = editor.value
    assert made.recipe["phase"] == [editor._fields["ph0"].value, 0.5]
    assert np.array_equal(made.y, nw.process(raw, **made.recipe).y)
    again = widgets.ProcessingEditor(made)
    again._fields["line_broadening"].value = 20
    assert again.value.parent is raw
    assert again.value.recipe == made.recipe | {"line_broadening": 20}


def test_the_editor_explains_what_it_cannot_do():
    editor = widgets.ProcessingEditor(replace(spectrum(decay(FORM_1), "raw"), frequency_mhz=None))
    editor._fields["window"].value = "exponential"
    editor._fields["line_broadening"].value = 5
    assert editor.value is None
    assert "spectrometer frequency" in editor._message.value
