import numpy as np
import pytest

import nmrwidgets as nw
from nmrwidgets.processing.diffusion import SHAPES, stejskal_tanner

GAMMA = 2 * np.pi * 42.577478e6


def integrated(lobes, length, shape, step=1e-7):
    """b for 10 G/cm on average, as the integral of q² over lobes given as (start, sign)."""
    time = np.arange(0, lobes[-1][0] + length, step) + step / 2
    gradient = np.zeros(len(time))
    for start, sign in lobes:
        u = (time - start) / length
        ramp = np.clip(np.minimum(u, 1 - u) * 10, 0, 1)
        form = {
            "rectangle": 1.0,
            "sine": np.sin(np.pi * u) * np.pi / 2,
            "smoothed square": (1 - np.cos(np.pi * ramp)) / 2 / 0.9,
        }[shape]
        gradient += 0.1 * sign * form * ((u > 0) & (u < 1))
    return np.sum((GAMMA * np.cumsum(gradient) * step) ** 2) * step


@pytest.mark.parametrize("shape", SHAPES)
def test_b_is_the_integral_of_q_squared(shape):
    timing = {"nucleus": "1H", "little_delta": 0.004, "big_delta": 0.01, "shape": shape}
    single = integrated([(0, 1), (0.01, -1)], 0.004, shape)
    assert stejskal_tanner(10, **timing) == pytest.approx(single, rel=1e-4)
    pairs = integrated([(0, 1), (0.003, 1), (0.01, -1), (0.013, -1)], 0.002, shape)
    assert stejskal_tanner(10, tau=0.001, **timing) == pytest.approx(pairs, rel=1e-4)


@pytest.mark.parametrize(("nucleus", "gamma"), [("13C", 6.728284e7), ("19F", 2.518148e8)])
def test_other_nuclei(nucleus, gamma):
    b = stejskal_tanner(100, nucleus=nucleus, little_delta=0.003, big_delta=0.101)
    assert b == pytest.approx((gamma * 0.003) ** 2 * 0.1, rel=1e-3)


@pytest.mark.parametrize(
    "changes", [{"nucleus": None}, {"big_delta": 0.001}, {"big_delta": 100}, {"shape": "round"}]
)
def test_refusals(changes):
    with pytest.raises(nw.InputError):
        stejskal_tanner(1, **{"nucleus": "1H", "little_delta": 0.002, "big_delta": 0.1} | changes)
