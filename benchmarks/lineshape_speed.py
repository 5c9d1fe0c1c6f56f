"""Speed of lineshape fitting, as CPU time: python -m benchmarks.lineshape_speed."""

import lmfit
import numpy as np
from scipy.interpolate import BSpline

import nmrwidgets as nw
from benchmarks.timing import best_of
from tests.methods.lineshape import simulate

KNOTS, WIDTHS, SHIFT = 20, (0.5, 2.0), 0.004  # the paper's limits, in Hz and ppm


def with_lmfit(spectrum, starts):
    """The same model and limits, vectorised, from the paper's start values. Return its RMS."""
    x, y = spectrum.x, spectrum.y
    edges = np.pad(np.linspace(x[-1], x[0], KNOTS + 2), 3, "edge")
    splines = BSpline.design_matrix(x, edges, 3).toarray()
    count, parameters = len(starts), lmfit.Parameters()
    heights = np.interp(-starts, -x, y.real)
    for n, height in enumerate(heights):
        parameters.add(f"height{n}", height, min=0)
        parameters.add(f"shift{n}", 0.1, min=-SHIFT * 500, max=SHIFT * 500)
        parameters.add(f"width{n}", 1.0, min=WIDTHS[0], max=WIDTHS[1])
    for n in range(2 * splines.shape[1]):
        parameters.add(f"baseline{n}", 0.01)
    parameters.add("phase", 0.01)

    def residual(given):
        values = np.array([parameter.value for parameter in given.values()])
        height, shift, width = values[: 3 * count].reshape(count, 3).T
        z = ((x - starts[:, None]) * 500 - shift[:, None]) / (width[:, None] / 2)
        baseline = splines @ values[3 * count : -1].view(complex)
        return (np.exp(1j * values[-1]) * (height @ (1 / (1 - 1j * z))) + baseline - y).view(float)

    return np.sqrt(np.mean(lmfit.minimize(residual, parameters).residual ** 2))


def crowded():
    spectrum, starts, _ = simulate.crowd()
    options = {"baseline_knots": KNOTS, "width_range": WIDTHS, "max_shift": SHIFT}
    options["shape"] = "lorentz"
    ours, fit = best_of(lambda: nw.fit_lineshapes(spectrum, starts, **options), 3)
    theirs, rms = best_of(lambda: with_lmfit(spectrum, starts), 2)
    print(f"86 singlets: nmrwidgets {ours:.2f} s, residual {fit.regions.residual_rms[1]:.7f}")
    print(
        f"86 singlets: lmfit {theirs:.2f} s, residual {rms:.7f}; {theirs / ours:.1f} times as long"
    )


def separate():
    x, times = np.linspace(220, 0, 2**18), []
    for count in (10, 100):
        centres = np.linspace(215, 5, count)
        y = sum(simulate.lorentz(x, centre, 0.01) for centre in centres)
        y += 0.05 * (np.random.default_rng(0).normal(size=(len(x), 2)) @ [1, 1j])
        arguments = nw.Spectrum(x, y, frequency_mhz=100.0), centres
        seconds, fit = best_of(lambda given=arguments: nw.fit_lineshapes(*given), 3)
        times.append(seconds)
        print(f"{len(fit.regions)} regions in 262,144 points: {seconds:.2f} s")
    print(f"Ten times the regions take {times[1] / times[0]:.1f} times as long")


if __name__ == "__main__":
    crowded()
    separate()
