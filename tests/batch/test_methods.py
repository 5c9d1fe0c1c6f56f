"""Every method gives in a batch what its own function gives, and finds the simulated truth."""

from dataclasses import replace

import numpy as np
import pytest

import nmrwidgets as nw
from nmrwidgets.analyses.method import method_named
from nmrwidgets.batch.listing import list_samples
from nmrwidgets.io.jcamp.referencing import UNREFERENCED
from tests.batch import studies

pytestmark = pytest.mark.usefixtures("tasks")


def measured(panel, folder, **options):
    if panel.result is None:
        panel.run()
    panel.save(folder / "method.nmrw")
    result = nw.run_batch(folder / "method.nmrw", folder, progress=False, **options)
    assert "<img" in result._repr_html_()
    frame = result.to_frame()
    assert set(frame["error"]) == {""}
    return frame


def test_templates(tmp_path):
    shares = {"day 1": 0.05, "day 2": 0.1, "day 10": 0.3}
    panel = nw.TemplatePanel(studies.mixture(0.2), studies.TEMPLATES, ppm_range=[(-140, -20)])
    found = studies.crystalline(measured(panel, studies.study(tmp_path, shares)))
    assert list(found.index) == list(shares)
    assert (abs(found["value"] - list(shares.values())) < 4 * found["standard_error"]).all()
    alone = nw.fit_templates(
        nw.read(tmp_path / "day 2.csv"), studies.TEMPLATES, ppm_range=[(-140, -20)]
    )
    numbers = found.loc["day 2", "value":"upper_95"].to_list()
    assert numbers == pytest.approx(alone.to_frame().loc["crystalline"].to_list(), rel=1e-7)


def test_references(tmp_path):
    truth = [(0.6, 0.1, 0.3), (0.2, 0.4, 0.4)]
    for seed, shares in enumerate(truth):
        nw.write(nw.examples.weighed_blend(shares, delay=3 + 9 * seed)[0], tmp_path / f"{seed}.csv")
    frame = measured(nw.ReferencePanel(*nw.examples.weighed_blend()), tmp_path)
    moles = frame[frame["quantity"] == "mole fraction"]
    assert moles["value"].to_list() == pytest.approx(np.ravel(truth), abs=0.01)
    assert frame.groupby(["sample", "quantity"])["value"].sum().to_list() == pytest.approx([1] * 4)


def test_lineshapes(tmp_path):
    spectrum, peaks = nw.examples.multiplets()
    peaks = {name: text for name, text in peaks.items() if " s " in text}
    options = {"standard": {"peak": "DMSO2", "concentration": 2.0}}
    nw.write(nw.examples.multiplets(seed=1)[0], tmp_path / "urine.jdx")
    frame = measured(nw.LineshapePanel(spectrum, peaks, **options), tmp_path)
    alone = nw.fit_lineshapes(nw.read(tmp_path / "urine.jdx"), peaks, **options)
    values = frame.set_index(["quantity", "component"])["value"]
    assert values["area"].to_dict() == pytest.approx(alone.areas.to_dict(), rel=1e-6)
    creatine = values["concentration"].filter(like="reatine")
    assert len(creatine)
    assert creatine.to_numpy() == pytest.approx(3.0, abs=0.1)


def test_calibration_takes_each_spectrum_of_a_table(tmp_path, tasks):
    panel = nw.CalibrationPanel(*nw.examples.calibration_set(replicates=1), model="elr")
    new, truth = nw.examples.calibration_set(samples=7, replicates=2, seed=1)
    nw.write(new, tmp_path / "plate.csv")
    frame = measured(panel, tmp_path)
    assert len(tasks) == 3
    assert list(frame["sample"][::2]) == list(new.labels)
    alone = panel.result.predict(new).to_frame()[["value", "low", "high"]].to_numpy()
    assert frame[["value", "lower_95", "upper_95"]].to_numpy() == pytest.approx(alone)
    assert np.corrcoef(frame["value"][::2], truth.iloc[:, 0])[0, 1] > 0.98


def test_species(tmp_path):
    series = nw.examples.diffusion_series(points=512, steps=16)
    nw.write(nw.examples.diffusion_series(points=512, steps=16, seed=1), tmp_path / "dosy.csv")
    panel = nw.SpeciesPanel(series)
    frame = measured(panel, tmp_path)
    assert frame["value"].to_list() == pytest.approx([3, 2e-10, 5e-10, 12e-10], rel=0.05, abs=0)
    single = nw.run_batch(panel, series[0], progress=False).to_frame()
    assert "needs a series" in single["error"].item()


def test_samples_are_processed_like_the_first_and_only_once():
    raw = studies.mixture(0.1, "raw")
    processed = nw.process(raw, line_broadening=200)
    panel = nw.TemplatePanel(processed, studies.TEMPLATES)
    expected = panel.run().fractions["crystalline"]
    result = nw.run_batch(panel, [raw, replace(processed, name="done")], progress=False)
    assert studies.crystalline(result.to_frame())["value"].to_list() == pytest.approx(
        [expected] * 2
    )
    assert "line_broadening 200" in result.notes[0]


def test_what_a_reader_had_to_assume_makes_a_sample_doubtful():
    sample = replace(studies.mixture(0.1), processing=(UNREFERENCED,))
    line = nw.run_batch(studies.usual(), sample, progress=False).to_frame().iloc[0]
    assert (line["status"], line["warnings"]) == ("doubtful", f"In reading it: {UNREFERENCED}.")


def test_real_instrument_files_read_as_they_do_alone(reference_data):
    names = ["tablet/tablet_params.csv", "formats/varian/13C.fid.zip", "formats/jeol/rutin-1h.jdf"]
    experiment = min((reference_data / "vanillin").rglob("acqus")).parent
    for path in [experiment, *(reference_data / name for name in names)]:
        listing = list_samples(path)
        (source,) = listing.sources
        (data,) = source.pack().open(method_named("templates")).samples
        alone = nw.read(path)
        assert (data.name, data.files, data.processing) == (
            alone.name,
            alone.files,
            alone.processing,
        )
        assert np.array_equal(data.y, alone.y)
