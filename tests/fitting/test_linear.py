import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from nmrwidgets.fitting.linear import LinearFit


@pytest.mark.parametrize(("points", "width"), [(4096, 20), (32771, 60), (32768, 1.5)])
def test_errors_match_the_exact_ones_for_correlated_noise(points, width):
    x, rng = np.arange(points), np.random.default_rng(0)
    curves = np.array([1 / (1 + ((x - 2000 - width * at) / width) ** 2) for at in range(3)])
    extractors = np.linalg.pinv(np.vstack([curves, np.ones(points)]).T)[:3]
    exact = 0.01 * np.linalg.norm(gaussian_filter1d(extractors, 2.0, axis=1), axis=1)
    variances = []
    for _ in range(12):
        data = curves.sum(axis=0) + 5 + gaussian_filter1d(rng.normal(0, 0.01, points), 2.0)
        fit = LinearFit(curves.copy(), data, 3)
        values = fit.solve()
        np.testing.assert_allclose(values, extractors @ data, rtol=1e-6)
        variances.append(np.diag(fit.spread(fit.residual(values)).covariance))
    np.testing.assert_allclose(np.sqrt(np.mean(variances, axis=0)), exact, rtol=0.07)
