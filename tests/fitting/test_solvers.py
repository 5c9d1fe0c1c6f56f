import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, signal

from nmrwidgets.fitting import gauss_newton, nlopt_solvers
from nmrwidgets.fitting.problem import Problem
from nmrwidgets.fitting.residuals import find_structure
from nmrwidgets.fitting.uncertainty import standard_errors


def linear(design, target, lower=-np.inf, upper=np.inf, **options):
    size = design.shape[1]
    return Problem(
        residual=lambda values: design @ values - target,
        jacobian=lambda values, indices: design.T[indices],
        lower=np.zeros(size) + lower,
        upper=np.zeros(size) + upper,
        **options,
    )


@given(st.integers(0, 10**6), st.integers(1, 7))
def test_bounded_least_squares_agrees_with_scipy(seed, size):
    rng = np.random.default_rng(seed)
    design, target = (
        rng.normal(size=(30, size)) * 10.0 ** rng.integers(-3, 4, size),
        rng.normal(size=30),
    )
    found = gauss_newton.solve(linear(design, target, -0.05, 0.1), np.zeros(size))
    truth = optimize.lsq_linear(design, target, (-0.05, 0.1), method="bvls")
    assert found.loss == pytest.approx(2 * truth.cost / 30, rel=1e-6)


@given(st.integers(0, 10**6), st.integers(2, 7))
def test_shares_agree_with_a_heavily_weighted_sum(seed, size):
    rng = np.random.default_rng(seed)
    design, target = rng.normal(size=(30, size)), 2 * rng.normal(size=30)
    found = gauss_newton.solve(linear(design, target, 0, 1, shares=size), rng.uniform(size=size))
    truth = optimize.nnls(np.vstack([design, np.full(size, 1e5)]), np.append(target, 1e5))[0]
    assert found.values == pytest.approx(truth, abs=1e-3)
    assert found.values.sum() == pytest.approx(1, abs=1e-10)
    assert (found.values[truth == 0] < 1e-10).all()


@pytest.mark.parametrize("algorithm", ["sbplx", "slsqp", "crs2"])
def test_nlopt_keeps_bounded_shares(algorithm):
    rng = np.random.default_rng(0)
    design = rng.normal(size=(40, 4))
    problem = linear(
        design, design @ [0.6, 0.1, 0.1, 0.2], [0, 0.15, 0, 0], [0.5, 1, 1, 0.25], shares=4
    )
    found = nlopt_solvers.solve(problem, np.full(4, 0.25), algorithm, steps=np.full(4, 0.1))
    assert found.values == pytest.approx(gauss_newton.solve(problem, np.zeros(4)).values, abs=1e-4)


def test_l1_agrees_with_a_linear_programme():
    rng = np.random.default_rng(0)
    design, target = rng.normal(size=(200, 3)), rng.standard_cauchy(200)
    truth = optimize.linprog(
        np.append(np.zeros(3), np.ones(400)),
        A_eq=np.hstack([design, np.eye(200), -np.eye(200)]),
        b_eq=target,
        bounds=[(None, None)] * 3 + [(0, None)] * 400,
    )
    found = gauss_newton.solve(linear(design, target, loss="l1"), np.zeros(3))
    assert found.loss == pytest.approx(truth.fun / 200, rel=1e-5)


@pytest.mark.parametrize("correlation", [0.0, 0.9])
def test_errors_agree_with_the_exact_covariance(correlation):
    n = np.arange(2000)
    design = np.column_stack([1 / (1 + ((n - centre) / 15) ** 2) for centre in (900, 930)])
    solve = np.linalg.pinv(design)
    covariance = correlation ** np.abs(n[:, None] - n) / (1 - correlation**2)
    rng, variances = np.random.default_rng(0), []
    for _ in range(60):
        target = signal.lfilter([1], [1, -correlation], rng.normal(size=len(n)))
        variances.append(standard_errors(linear(design, target), solve @ target).standard ** 2)
    assert np.mean(variances, axis=0) == pytest.approx(
        np.diag(solve @ covariance @ solve.T), rel=0.1
    )


def test_what_the_data_do_not_determine_has_an_infinite_error():
    rng = np.random.default_rng(0)
    design = rng.normal(size=(100, 2))[:, [0, 0, 1]]
    errors = standard_errors(linear(design, rng.normal(size=100)), np.zeros(3)).standard
    assert np.isfinite(errors).tolist() == [False, False, True]


def test_structure_is_found_where_it_is_and_not_in_noise():
    noise = np.random.default_rng(0).normal(size=8192)
    assert find_structure(noise, np.inf) is None
    broad = 2 * np.exp(-(((np.arange(8192) - 3000) / 100) ** 2))
    assert find_structure(noise + broad, np.inf).index == pytest.approx(3000, abs=70)
