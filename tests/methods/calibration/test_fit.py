from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.interpolate import make_interp_spline

import nmrwidgets as nw
from nmrwidgets.core.provenance import Step
from nmrwidgets.examples.calibration_set import calibration_set
from nmrwidgets.methods.calibration.fit import calibrate
from nmrwidgets.methods.calibration.statistics import Spread, joint_region

SERIES, VALUES = calibration_set()
NEW, TRUTH = calibration_set(samples=200, replicates=1, seed=1)
QUICK = {"model": "elr", "compare": ()}


@pytest.fixture(scope="module")
def model():
    return calibrate(SERIES, VALUES, **QUICK)


def test_the_paper_is_reproduced_on_propofol(reference_data):
    folder = reference_data / "calibration" / "propofol"
    known, unknown = (
        (nw.read_series(folder / f"x_{n}.xlsx"), pd.read_excel(folder / f"y_{n}.xlsx", header=None))
        for n in ("cal", "test")
    )
    result = calibrate(*known, **QUICK).with_test(*unknown)
    rmse = result.to_frame()["RMSE"].round(3).xs("elr", level="model").unstack()
    assert result.baselines(1)[["start", "stop"]].to_numpy().tolist() == [
        [1442.83, 1649.75],
        [1655.34, 1778.37],
        [1079.33, 1086.78],
    ]
    assert [kinds["elr"].model.choices["size"] for kinds in result._models.values()] == [98, 29, 8]
    assert rmse["calibration"].tolist() == [0.189, 0.210, 0.207]
    assert rmse["paper's CV (optimistic)"].tolist() == [0.199, 0.248, 0.238]
    assert rmse["test"].tolist() == [0.452, 0.457, 0.323]


@pytest.mark.parametrize("kind", ["elr", "auto"])
def test_pure_noise_fools_the_papers_validation_and_not_ours(kind):
    random = np.random.default_rng(0)
    spectra = random.normal(size=(12, 120)).repeat(3, axis=0) + random.normal(0, 0.01, (36, 120))
    result = calibrate(spectra, random.random(12).repeat(3), model=kind, compare=["elr"])
    r2 = result.to_frame()["R²"]["analyte 1"]
    assert r2["elr", "paper's CV (optimistic)"] > 0.7
    assert r2[kind, "cross-validation"] < 0.2
    assert "cannot be used" in result.warnings[0]
    assert "cannot be used" in result.predict(spectra).warnings[0]


def test_the_error_and_the_intervals_hold_for_new_samples(model):
    prediction = model.predict(NEW)
    misses = (prediction.values - TRUTH.to_numpy()).abs()
    assert (np.sqrt(np.square(misses).mean()) / model.rmse).between(0.6, 1.5).all()
    assert (misses <= prediction.margins).mean().min() > 0.87
    assert prediction.unlike.mean() < 0.05


def test_intervals_widen_where_errors_do():
    random = np.random.default_rng(0)
    level = random.uniform(1, 10, 2000)
    measured = level * random.normal(1, 0.05, 2000)
    widths = Spread(measured, level, np.arange(2000)).half_width(np.array([2.0, 9.0]), 0.95)
    assert widths == pytest.approx([1.96 * 0.1, 1.96 * 0.45], rel=0.12)


def test_the_joint_region_is_the_textbook_f_test():
    random = np.random.default_rng(0)
    x = random.uniform(5, 40, 12)
    y = 1.02 * x + random.normal(0, 0.5, 12)
    design = np.column_stack([x, np.ones(12)])
    line, (scatter,), *_ = np.linalg.lstsq(design, y)

    def p_value(point):
        return stats.f.sf(np.square(design @ (line - point)).sum() / 2 / (scatter / 10), 2, 10)

    region = joint_region(x, y, np.arange(12))
    assert (region.slope, region.intercept) == pytest.approx(line)
    assert region.p_value == pytest.approx(p_value([1, 0]))
    assert list(map(p_value, region.outline.T)) == pytest.approx([0.05] * 121)


def test_foreign_spectra_are_flagged_and_a_sloping_baseline_is_not(model):
    one = NEW.y[0]
    foreign = 0.02 * np.exp(-np.square((NEW.x - 1550) / 10))
    rows = [one, one + 0.5 + NEW.x / 1000, one + foreign, 3 * one, 0 * one]
    prediction = model.predict(nw.SpectrumSeries(NEW.x, rows, unit="1/cm"))
    assert prediction.unlike.tolist() == [False, False, True, True, True]
    assert "3 of 5 spectra are unlike" in str(prediction)


def test_a_value_beyond_the_standards_is_flagged(model):
    low, high = NEW.y[[TRUTH["drug"].argmin(), TRUTH["drug"].argmax()]]
    prediction = model.predict(np.array([(low + high) / 2, high + (high - low) / 4]))
    assert prediction.out_of_range["drug"].tolist() == [False, True]


def test_a_slightly_different_axis_is_resampled(model):
    x = np.linspace(1849, 851, 437)
    y = make_interp_spline(NEW.x[::-1], NEW.y[:5, ::-1], k=5, axis=1)(x)
    moved = model.predict(nw.SpectrumSeries(x, y, unit="1/cm"))
    assert moved.values.to_numpy() == pytest.approx(model.predict(NEW).values[:5], abs=0.05)
    assert "interpolated" in moved.warnings[0]


def test_only_the_bands_have_to_be_covered():
    result = calibrate(SERIES, VALUES[["impurity"]], ranges=[(1800, 1500)], **QUICK)
    whole = NEW[0]
    cut = result.predict(replace(whole, x=whole.x[:200], y=whole.y[:200]))
    assert cut.values.to_numpy() == pytest.approx(result.predict(whole).values, rel=1e-10)
    refused = {
        "the model reads bands from": replace(whole, x=whole.x[200:], y=whole.y[200:]),
        "apart": replace(whole, x=whole.x[::3], y=whole.y[::3]),
        "the axis is nm": replace(whole, unit="nm"),
        "400 points": NEW.y[:, 1:],
    }
    for message, spectrum in refused.items():
        with pytest.raises(nw.InputError, match=message):
            result.predict(spectrum)


def test_the_scaling_of_an_export_is_undone(model):
    step = Step("scaled for export", {"NC_proc": -3})
    exported = replace(NEW[0], y=NEW.y[0] * 8, processing=(step,))
    first, second = model.predict([NEW[0], exported]).values.to_numpy()
    assert second == pytest.approx(first)


def test_a_wrong_reference_value_is_named_and_can_be_left_out():
    values = VALUES[["drug"]].copy()
    values.iloc[6:9] += 4
    assert "spectrum 7, 8, 9 is predicted far worse" in str(calibrate(SERIES, values, **QUICK))
    values.iloc[6:9] = np.nan
    result = calibrate(SERIES, values, exclude=[7, 8, 9], **QUICK)
    assert result.rmse["drug"] < 0.3
    assert 7 not in result.residuals().index.get_level_values("spectrum")


def test_a_test_set_is_matched_by_name_and_doubted(model):
    straight, swapped = (
        model.with_test(NEW, TRUTH[order]) for order in (list(TRUTH), list(TRUTH)[::-1])
    )
    pd.testing.assert_frame_equal(straight.to_frame(), swapped.to_frame())
    biased = model.with_test(NEW, TRUTH * 1.1)
    assert "shows a bias" in biased.warnings[0]
    assert any("too narrow" in text for text in biased.predict(NEW[0]).warnings)
    assert "not independent" in str(model.with_test(SERIES, VALUES))
    with pytest.raises(nw.InputError, match="do not match"):
        model.with_test(NEW, TRUTH["drug"].to_numpy())


def test_the_papers_validation_of_trees_is_given_on_request():
    result = calibrate(
        SERIES, VALUES["drug"], model="xgb", compare=(), paper_cv=True, max_points=40
    )
    assert "paper's CV (optimistic)" in result.to_frame().loc["drug", "xgb"].index
    assert "Every 11 neighbouring points" in str(result)


def test_progress_rises_and_can_cancel():
    shares = []
    calibrate(SERIES, VALUES["drug"], max_points=60, progress=shares.append)
    assert (np.diff(shares) > -1e-12).all()
    assert shares[0] < 0.01 < 0.95 < shares[-1] <= 1
    with pytest.raises(ZeroDivisionError):
        calibrate(SERIES, VALUES, progress=lambda share: 1 / 0)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (VALUES[:-3], {}, "48 spectra of 401 points, but 45 rows"),
        (VALUES.T, {}, "wrong way round"),
        (np.arange(48) // 12, {}, "48 spectra of 4 different samples are too few"),
        (VALUES, {"groups": [1, 2]}, "2 group labels for 48 spectra"),
        (VALUES, {"exclude": [49]}, "there are 48"),
        (VALUES, {"model": "svm"}, "must be one of"),
        (VALUES, {"share": 2}, "at most 1"),
        (["high"] * 48, {}, "table of numbers"),
    ],
)
def test_bad_input_is_refused(values, options, message):
    with pytest.raises(nw.InputError, match=message):
        calibrate(SERIES, values, **options)


def test_names_stay_text_in_a_notebook():
    result = calibrate(SERIES, {"<b>x": VALUES["drug"]}, max_points=50, **QUICK)
    assert "<b>x" not in result._repr_html_() + result.predict(NEW[0])._repr_html_()


def test_an_estimator_says_how_to_give_it_a_series():
    with pytest.raises(nw.InputError, match=r"series\.y"):
        nw.IRCBRegressor(model="elr").fit(SERIES, VALUES)


def test_other_scans_or_gain_are_pointed_out():
    def acquired(data, **how):
        return replace(data, acquisition=replace(data.acquisition, **how))

    def said(result):
        return " ".join(result.warnings)

    standards = [acquired(spectrum, scans=16, receiver_gain=32) for spectrum in SERIES]
    made = calibrate(standards, VALUES, **QUICK)
    assert "scaled" not in said(made) + said(made.predict([NEW[0], standards[0]]))
    assert "scans is 32, and that of the standards 16" in said(
        made.predict(acquired(NEW[0], scans=32))
    )
    standards[3] = acquired(standards[3], receiver_gain=36)
    assert "differ in their receiver gain (32, 36)" in said(calibrate(standards, VALUES, **QUICK))


def test_predictions_keep_lot_numbers(model):
    lots = nw.SpectrumSeries(NEW.x, NEW.y[:3], steps=[20261207, 1007, 1007], unit=NEW.unit)
    assert model.predict(lots).values.index.tolist() == ["20261207", "1007", "1007"]
