"""How often the 95 % intervals of template fits hold the truth: python -m benchmarks.coverage"""

import sys

import numpy as np

import nmrwidgets as nw
from tests.simulate import blend

CASES = {
    "5 %": ([0.95, 0.05], {}, {}),
    "5 %, noisy templates": ([0.95, 0.05], {"template_noise": 0.002}, {}),
    "5 %, strong apodisation": ([0.95, 0.05], {"lb": 150}, {}),
    "5 %, no apodisation, twofold zero filling": ([0.95, 0.05], {"lb": 0, "size": 1024}, {}),
    "5 %, L1 loss": ([0.95, 0.05], {}, {"loss": "l1"}),
    "5 %, free scale": ([0.95, 0.05], {}, {"free_scale": True}),
    "5 %, two ranges": ([0.95, 0.05], {}, {"ppm_range": [(185, 155), (145, 110)]}),
    "50 %": ([0.5, 0.5], {}, {}),
    "50 %, first point's noise not halved": ([0.5, 0.5], {"first": 1.0}, {}),
    "10 %, three templates": ([0.6, 0.3, 0.1], {}, {}),
    "0.5 %, near the detection limit": ([0.995, 0.005], {}, {}),
    "absent, templates as noisy as the mixture": ([1.0, 0.0], {"template_noise": 0.004}, {}),
    "5 %, templates thrice as noisy": ([0.95, 0.05], {"template_noise": 0.012}, {}),
    "absent": ([1.0, 0.0], {}, {}),
}


def measure(fractions: list[float], simulation: dict, options: dict, draws: int) -> dict:
    """Fit ``draws`` misphased, misreferenced blends and judge the last fraction."""
    rows, warned = [], 0
    for seed in range(draws):
        moved = np.random.default_rng([seed, 1]).uniform(-0.5, 0.5)
        spectra = blend(
            fractions, noise=0.004, seed=seed, moved=moved, ph0=70, ph1=-90, **simulation
        )
        fit = nw.fit_templates(*spectra, **options)
        rows.append(fit.to_frame().iloc[-1])
        warned += any("detect" not in warning for warning in fit.warnings)
    value, error, lower, upper = np.array(rows).T
    return {
        "covered": np.mean((lower <= fractions[-1]) & (fractions[-1] <= upper)),
        "bias": value.mean() - fractions[-1],
        "scatter": value.std(),
        "error": error.mean(),
        "warned": warned / draws,
    }


if __name__ == "__main__":
    for label, case in CASES.items():
        found = measure(*case, draws=int(sys.argv[1]) if len(sys.argv) > 1 else 500)
        print(
            label, ", ".join(f"{key} {100 * item:.3f} %" for key, item in found.items()), sep=": "
        )
