import numpy as np

from nmrwidgets.widgets import SpectrumPlot
from nmrwidgets.widgets.envelope import envelope


def test_clicks_add_markers_and_drags_move_them():
    plot = SpectrumPlot(tools=("peak",))
    for request in ({"at": 2}, {"at": 3}, {"index": 0, "at": 1}, {"index": 5, "at": 9}):
        plot._handle(None, {"step": "marker", **request}, [])
    assert plot.markers == ((1, "1"), (3, "2"))


def test_many_traces_keep_their_peaks_and_say_how_many_are_drawn():
    rows = np.zeros((100, 5000))
    rows[:, 1234] = np.arange(100)
    plot = SpectrumPlot()
    plot.show_many(np.arange(5000.0), rows, values=np.arange(100), label="dose")
    assert plot._controls.legend[0]["name"] == "dose 0 to 99 (60 of 100)"
    assert plot._main._many.y.shape[0] == 60
    assert plot._main._many.y.max() == 99
    plot.hidden = (plot._controls.legend[0]["name"],)
    assert plot._main._many is None


def test_an_envelope_keeps_gaps_and_the_short_pieces_between_them():
    x, y = np.arange(100_000.0)[::-1], np.full(100_000, np.nan)
    y[500:505], y[70_000:70_005] = [1, 2, 9, 2, 1], [1, 0, -4, 0, 1]
    _, kept = envelope(x, y, 0, 1e5, 100)
    assert (np.nanmin(kept), np.nanmax(kept)) == (-4, 9)
    assert np.count_nonzero(np.diff(np.isnan(kept))) == 3
    assert not len(envelope(x, y, 0, 10, 100)[0])
