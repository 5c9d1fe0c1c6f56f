import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nmrwidgets as nw
from nmrwidgets.widgets.xy_plot import Axis, Bars, Line, Points, Threshold, XYPlot


@given(st.floats(-14, 14), st.floats(1.01, 1e6), st.booleans())
def test_tick_labels_say_where_they_stand(power, ratio, log):
    axis = Axis(log=log)
    low, high = axis.span([axis.place(10**power * np.array([1, ratio]))])
    ticks = axis.ticks(low, high)
    assert 2 <= len(ticks) <= 10
    np.testing.assert_allclose(
        axis.place(np.array(list(ticks.values()), float)), list(ticks), atol=1e-7 * (high - low)
    )


def test_bars_stand_side_by_side_and_the_axis_holds_errors_and_thresholds():
    plot = XYPlot()
    plot.show(
        Bars("a", [0, 1], [1, 2], errors=[0, 3]), Bars("b", [0, 1], [2, 1]), Threshold("t", y=-4)
    )
    first, _, second, _ = plot._figure.marks[1:]
    assert first.x[:4].max() == pytest.approx(second.x[:4].min())
    assert plot._scales["y"].min < -4
    assert plot._scales["y"].max > 5


def test_a_logarithmic_axis_leaves_out_what_it_cannot_show():
    plot = XYPlot()
    plot.show(Points("p", [1, 2, 3], [-1, np.nan, 100]), y=Axis(log=True))
    plot.selected = ("p", 2)
    assert (plot._ring.x.tolist(), plot._ring.y.tolist()) == ([3], [2])
    plot.show()
    assert plot.selected is None
    with pytest.raises(nw.InputError, match="shape"):
        plot.show(Line("l", [1, 2], [1]))
