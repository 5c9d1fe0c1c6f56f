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


def test_unlike_scans_and_gains_are_noted_in_the_series_and_its_results(tmp_path):
    series = nw.examples.diffusion_series()
    for row in range(len(series)):
        notes = f"# scans: {16 if row else 64}\n# receiver_gain: 101\n"
        table = series[row].to_frame()[::16].to_csv(index=False)
        (tmp_path / f"{row}.csv").write_text(notes + table)
    stacked = nw.read_series(tmp_path)
    doubt = "without correcting for unlike acquisitions (scans 16 to 64)."
    assert doubt in repr(stacked)
    assert doubt in nw.count_species(stacked).warnings[0]
    (tmp_path / "0.csv").unlink()
    assert nw.read_series(tmp_path).processing == ()
