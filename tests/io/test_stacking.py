import numpy as np

import nmrwidgets as nw
from nmrwidgets.core.provenance import EXPORT_STEP, Step
from nmrwidgets.io.stacking import stack


def test_topspin_exports_keep_their_relative_scale():
    true = np.array([[1.0, 3.0, 2.0], [0.5, 1.5, 1.0]])
    exports = [
        nw.Spectrum([3, 2, 1], y * 2.0**-power, processing=(Step(EXPORT_STEP, {"NC_proc": power}),))
        for y, power in zip(true, (-2, -3), strict=True)
    ]
    assert stack(exports, "both").y.tolist() == true.tolist()
