import warnings

import numpy as np
import pytest
import xgboost
from sklearn.cross_decomposition import PLSRegression
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestRegressor
from sklearn.exceptions import SkipTestWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import nmrwidgets as nw
from nmrwidgets.examples.calibration_set import calibration_set
from nmrwidgets.methods.calibration import auto, pls
from nmrwidgets.methods.calibration.areas import Areas
from nmrwidgets.methods.calibration.settings import Settings
from nmrwidgets.methods.calibration.task import Task


def simulated(**options):
    series, values = calibration_set(**options)
    return series.y[:, ::4], values["drug"].to_numpy()


X, Y = simulated(samples=30, replicates=1)
NEW, TRUTH = simulated(samples=20, replicates=1, seed=1)


@pytest.mark.parametrize(
    "estimator", [nw.IRCBFeatures(), nw.IRCBRegressor("elr"), nw.IRCBRegressor()], ids=repr
)
def test_scikit_learn_accepts_it(estimator, monkeypatch):
    # The checks are of the interface, which a small forest has as well as a large one.
    few = {kind: options | {"n_estimators": 5} for kind, options in auto._TREES.items()}
    monkeypatch.setattr(auto, "_TREES", few)
    with warnings.catch_warnings(action="ignore", category=SkipTestWarning):
        outcomes = check_estimator(estimator, on_fail=None)
    assert len(outcomes) > 40
    assert [item["check_name"] for item in outcomes if item["status"] == "failed"] == []


def test_the_ensemble_is_the_mean_of_single_regressions_of_the_best_size():
    features = nw.IRCBFeatures().fit(X, Y)
    known, unknown = features.transform(X).T[:, :, None], features.transform(NEW).T[:, :, None]
    held_out = np.cumsum([cross_val_predict(LinearRegression(), a, Y, cv=5) for a in known], axis=0)
    size = 1 + np.argmin([np.square(row / (n + 1) - Y).sum() for n, row in enumerate(held_out)])
    expected = [LinearRegression().fit(known[n], Y).predict(unknown[n]) for n in range(size)]
    model = nw.IRCBRegressor("elr").fit(X, Y)
    assert len(model.baselines_) == size
    assert model.predict(NEW) == pytest.approx(np.mean(expected, axis=0))


@pytest.mark.parametrize(
    ("kind", "peer"),
    [
        ("rf", RandomForestRegressor(random_state=0)),
        ("xgb", xgboost.XGBRegressor(tree_method="exact", base_score=0.0, n_jobs=1)),
    ],
)
def test_stored_trees_predict_as_their_library_does(kind, peer):
    pipeline = make_pipeline(nw.IRCBFeatures(), StandardScaler(), peer)
    expected = pipeline.fit(X, (Y - Y.mean()) / Y.std()).predict(NEW) * Y.std() + Y.mean()
    assert nw.IRCBRegressor(kind).fit(X, Y).predict(NEW) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("kind", ["rf", "xgb"])
def test_tuning_reports_what_it_chose(kind):
    model = nw.IRCBRegressor(kind, tune=True, share=0.005).fit(X, Y)
    assert "max_depth" in model.description_
    assert model.score(NEW, TRUTH) > 0.95


def test_pls_agrees_with_scikit_learn():
    vectors, offsets = pls.coefficients(X, Y, 6)
    for count in (1, 6):
        expected = PLSRegression(count, scale=False).fit(X, Y).predict(NEW)
        assert NEW @ vectors[count - 1] + offsets[count - 1] == pytest.approx(expected)


def test_the_kernel_models_agree_with_scikit_learn():
    pairs = np.array([[3, 40], [20, 70], [55, 75], [10, 90]])
    kernels = auto._Kernels(Task(X, Y, np.arange(30), np.full(101, 100), Settings()), pairs)
    scaler = StandardScaler().fit(Areas(X).table(pairs))
    known, unknown = (scaler.transform(Areas(rows).table(pairs)) / 2 for rows in (X, NEW))
    kernel = ConstantKernel(64 / 3) * Matern(8.0, nu=1.5) + ConstantKernel(1e7)  # a free mean
    peers = {None: Ridge(0.1), 8.0: GaussianProcessRegressor(kernel, alpha=0.1, optimizer=None)}
    for length, peer in peers.items():
        expected = peer.fit(known, Y).predict(unknown)
        assert kernels.fit(length, 0.1).predict(Areas(NEW)) == pytest.approx(expected, rel=1e-4)


def test_auto_follows_a_saturating_response_that_lines_cannot():
    (known, values), (unknown, truth) = simulated(samples=45, replicates=1), (NEW, TRUTH)
    errors = {
        kind: np.std(nw.IRCBRegressor(kind).fit(known, values**2).predict(unknown) - truth**2)
        for kind in ("auto", "elr")
    }
    assert errors["auto"] < errors["elr"] / 3


@pytest.mark.parametrize("kind", ["auto", "elr", "pls"])
def test_units_do_not_matter(kind):
    plain = nw.IRCBRegressor(kind).fit(X, Y).predict(NEW)
    scaled = nw.IRCBRegressor(kind).fit(X * 1e9, Y * 1e-9).predict(NEW * 1e9)
    assert scaled * 1e9 == pytest.approx(plain, rel=1e-6)


def test_validate_holds_the_same_model_for_each_analyte():
    series, values = calibration_set()
    model = nw.IRCBRegressor("elr").fit(series.y[:, ::4], values)
    prediction = model.validate().predict(NEW)
    assert list(prediction.values) == ["drug", "impurity"]
    assert prediction.values.to_numpy() == pytest.approx(model.predict(NEW), rel=1e-12)


@pytest.mark.parametrize("labels", [["a", "b", "c"], [0, 1, 2]])
def test_every_class_gets_its_bands(labels):
    random = np.random.default_rng(0)
    classes = np.arange(120) % 3
    spectra = random.normal(0, 0.1, (120, 60))
    spectra[:, 10] += 50 * (classes == 0)
    spectra[:, 40] += 1.5 * (classes == 1)
    y = np.array(labels)[classes]
    pipeline = make_pipeline(nw.IRCBFeatures(), LinearDiscriminantAnalysis())
    assert pipeline.fit(spectra[:90], y[:90]).score(spectra[90:], y[90:]) == 1


def test_baselines_of_binned_spectra_are_in_the_columns_given():
    random = np.random.default_rng(0)
    spectra = random.normal(0, 0.01, (30, 32768))
    spectra[:, 20000:20300] += Y[:, None] / 1000
    features = nw.IRCBFeatures(max_points=200).fit(spectra, Y)
    start, stop = features.baselines_[0]
    assert features.bin_width_ == 164
    assert start < 20300
    assert stop > 20000


@pytest.mark.parametrize(
    ("spectra", "values", "message"),
    [
        (X, Y[:-1], r"30 spectra.*\(29,\)"),
        (X, np.where(np.arange(30) == 3, np.nan, Y), r"1 of 30 .* \(spectrum 4\)"),
        (X, np.full(30, 2.5), "all 30 reference values are 2.5"),
        (X[:3], Y[:3], "3 sample.*at least 5"),
        (np.ones((30, 9)), Y, "30 spectra are the same"),
    ],
)
@pytest.mark.parametrize("estimator", [nw.IRCBFeatures(), nw.IRCBRegressor()])
def test_bad_input_is_named_with_its_numbers(estimator, spectra, values, message):
    with pytest.raises(nw.InputError, match=message):
        estimator.fit(spectra, values)
