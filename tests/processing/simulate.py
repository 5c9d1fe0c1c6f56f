"""FIDs with known lines, written from the physics and without the package's own processing."""

import numpy as np

from nmrwidgets.core.fid import Fid


def signal(lines, points, sweep, start=0.0):
    """Sum lines of (Hz above the centre, area, Lorentzian width, Gaussian width) from `start`."""
    t = (np.arange(points) + start) / sweep
    total = np.zeros(points, complex)
    for hertz, area, lorentz, gauss in lines:
        decay = np.pi * lorentz * t + (np.pi * gauss * t) ** 2 / (4 * np.log(2))
        total += area * np.exp(-2j * np.pi * hertz * t - decay)
    return total


def filtered(lines, points, sweep, delay):
    """Return Lorentzian lines as a digital filter with a delay of `delay` points passes them."""
    hertz = -np.fft.fftfreq(4 * points, 1 / sweep)
    spectrum = sum(area / (np.pi * w - 2j * np.pi * (hertz - f)) for f, area, w, _ in lines)
    passband = np.exp(-((hertz / (0.46 * sweep)) ** 40))
    return np.fft.ifft(sweep * spectrum * passband * np.exp(2j * np.pi * hertz * delay / sweep))[
        :points
    ]


def lorentzians(x, lines, sweep, frequency, centre=0.0, broadening=0.0):
    """Return the complex spectrum of `lines` in closed form."""
    hertz = (x - centre) * frequency
    return sweep * sum(
        area / (np.pi * (w + broadening) - 2j * np.pi * (hertz - f)) for f, area, w, _ in lines
    )


def as_fid(data, sweep, **fields):
    return Fid(data=data, sweep_hz=sweep, **{"frequency_mhz": 100.0, "centre_ppm": 0.0, **fields})


def _multiplets(rng, count, low, high, width):
    lines = []
    for _ in range(count):
        parts = np.array([rng.uniform(low, high)])
        for coupling in rng.uniform(2, 14, rng.integers(0, 4)):
            parts = np.concatenate([parts - coupling / 2, parts + coupling / 2])
        area, own = rng.integers(1, 4) / len(parts), width * rng.uniform(0.7, 1.5)
        lines += [(part, area, own, own / 2) for part in parts]
    return lines


def _solid(rng):
    return [
        (rng.uniform(-9e3, 9e3), rng.uniform(0.3, 1), rng.uniform(100, 600), rng.uniform(200, 1500))
        for _ in range(rng.integers(2, 9))
    ]


def _sidebands(rng):
    sites = [(rng.uniform(-4e3, 4e3), rng.uniform(0.4, 1)) for _ in range(2)]
    return [
        (hertz + 1e4 * order, area * 0.5 ** abs(order - 0.4), 300, 700)
        for hertz, area in sites
        for order in range(-3, 4)
    ]


def _powder(rng):
    span = rng.uniform(4e3, 12e3)
    return [(span * (c**2 - 1 / 3), 1, 150, 300) for c in np.linspace(0, 1, 80)]


def _carbons(rng, signs=(1,)):
    return [
        (rng.uniform(-1e4, 1e4), rng.choice(signs) * rng.uniform(0.3, 1), rng.uniform(2, 4), 0)
        for _ in range(rng.integers(4, 16))
    ]


# By kind: the lines, points, sweep in Hz, and the tallest line over the noise.
KINDS = {
    "broad solid": (_solid, 1024, 5e4, 200),
    "spinning sidebands": (_sidebands, 1024, 1e5, 300),
    "powder pattern": (_powder, 512, 5e4, 200),
    "sparse 13C": (_carbons, 16384, 2.4e4, 40),
    "13C of both signs": (lambda rng: _carbons(rng, (1, 1, -1)), 16384, 2.4e4, 60),
    "crowded 1H": (lambda rng: _multiplets(rng, 40, -1900, 1200, 1.2), 16384, 8e3, 5000),
    "benchtop 1H": (lambda rng: _multiplets(rng, 8, -240, 200, 1.0), 8192, 5e3, 500),
}


def misphased(kind, seed):
    """Return a noisy spectrum with a curved baseline, and the phase error put on each point."""
    rng = np.random.default_rng(seed)
    lines, points, sweep, signal_to_noise = KINDS[kind]
    data = signal(lines(rng), points, sweep)
    data[0] /= 2

    def spectrum(fid):
        return np.fft.fftshift(np.fft.fft(fid, 2 * points))

    clean = spectrum(data)
    noise = np.abs(clean.real).max() / signal_to_noise
    fault = np.zeros(points, complex)
    fault[:2] = 3 * noise * (rng.normal(size=2) + 1j * rng.normal(size=2))
    fault += noise / np.sqrt(points) * (rng.normal(size=points) + 1j * rng.normal(size=points))
    error = rng.uniform(-180, 180) + rng.uniform(-180, 180) * np.arange(2 * points) / (2 * points)
    return (clean + spectrum(fault)) * np.exp(1j * np.radians(error)), error, clean


def phase_error(kind, seed, find):
    """Return the rms error in degrees that `find` leaves, weighted by the absorption signal."""
    y, error, clean = misphased(kind, seed)
    ph0, ph1 = find(y)
    left = error + ph0 + ph1 * np.arange(len(y)) / len(y)
    period = 180 if "both signs" in kind else 360
    left = (left + period / 2) % period - period / 2
    return float(np.sqrt(np.average(left**2, weights=clean.real**2)))
