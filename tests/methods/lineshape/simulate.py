"""Spectra with known answers, made without any of the product's lineshape code."""

import numpy as np

import nmrwidgets as nw
from nmrwidgets.core.fid import Fid
from nmrwidgets.processing.pipeline import spectrum_from_fid

MHZ, SWEEP = 400.0, 800.0

# The paper's cases: each resonance's centre, splitting, half width and height of a line.
PAPER = {
    "singlet": [(0.5, 0.0, 0.01, 1.0)],
    "singlet and doublet": [(0.5, 0.0, 0.01, 1.0), (0.5, 0.1, 0.01, 1.0)],
    "two doublets": [(0.46, 0.1, 0.01, 1.0), (0.52, 0.1, 0.02, 1.0)],
}
PAPER_X = np.linspace(0, 1, 256)


def lorentz(x, centre, half):
    """A line of unit area."""
    return 1 / (np.pi * (half - 1j * (x - centre)))


def paper_signal(resonances):
    """Return the clean signal and its total area."""
    lines = [
        (centre + offset, half, np.pi * half * height)
        for centre, splitting, half, height in resonances
        for offset in {-splitting / 2, splitting / 2}
    ]
    signal = sum(area * lorentz(PAPER_X, centre, half) for centre, half, area in lines)
    return signal, sum(area for *_, area in lines)


def paper_case(case, snr, degrees, random):
    """Return a distorted spectrum, its peak list and its total area."""
    signal, total = paper_signal(PAPER[case])
    bowl = (PAPER_X - random.uniform()) ** 2
    baseline = random.uniform(-0.2, 0.2) * signal.real.max() * (1 - bowl / bowl.max())
    turn = np.exp(1j * np.radians(degrees * random.choice([-1, 1])))
    noise = signal.real.std() / snr * (random.normal(size=(256, 2)) @ [1, 1j])
    peaks = {
        f"R{n}": f"{centre} d {splitting}" if splitting else f"{centre} s"
        for n, (centre, splitting, *_) in enumerate(PAPER[case])
    }
    y = (signal + baseline * (1 + 1j)) * turn + noise
    return nw.Spectrum(PAPER_X, y, frequency_mhz=1.0), peaks, total


def cramer_rao(case, snr):
    """The least CV of the total area with a phase and separate quadratic baselines."""
    values = np.array(PAPER[case])
    signal, total = paper_signal(values)
    columns, slopes = [], []
    for place in np.ndindex(values.shape):
        if place[1] != 1:  # the splittings are known
            moved = values.copy()
            moved[place] += 1e-7
            changed, area = paper_signal(moved)
            columns.append((changed - signal) / 1e-7)
            slopes.append((area - total) / 1e-7)
    columns += [1j * signal, *(part * PAPER_X**n for part in (1 + 0j, 1j) for n in range(3))]
    jacobian = np.array(columns).view(float)
    slopes = np.pad(slopes, (0, 7))
    spread = np.sqrt(slopes @ np.linalg.solve(jacobian @ jacobian.T, slopes))
    return spread * signal.real.std() / snr / total


def from_fid(lines, *, noise=0.0, points=1024, size=4096, seed=0, shim=None, **window):
    """Transform a FID of (ppm, area, Lorentzian Hz[, Gaussian Hz]) lines, from 0 to 2 ppm."""
    time = np.arange(points) / SWEEP
    data = noise * (np.random.default_rng(seed).normal(size=(points, 2)) @ [1, 1j])
    for ppm, area, width, *gauss in lines:
        exponent = (2j * (ppm - 1) * MHZ + width) * np.pi * time
        exponent += (np.pi * sum(gauss) * time) ** 2 / (4 * np.log(2))
        data += area * np.exp(-exponent) * (shim(time) if shim else 1)
    stored = {"size": size, "phase": [0.0, 0.0], **window}
    fid = Fid(
        data=data * 2 * MHZ / SWEEP,
        sweep_hz=SWEEP,
        frequency_mhz=MHZ,
        centre_ppm=1.0,
        stored=stored,
    )
    return spectrum_from_fid(fid, name="sample")


def bare(spectrum, *, real=False):
    """The same points without any record of their processing."""
    return nw.Spectrum(spectrum.x, spectrum.y.real if real else spectrum.y, frequency_mhz=MHZ)


# A singlet and a doublet that overlap, and how they are processed to test the errors.
PAIR = [(1.0, 1.0, 1.5), (1.012 + 3.5 / MHZ, 1.0, 2.0), (1.012 - 3.5 / MHZ, 1.0, 2.0)]
PAIR_PEAKS = {"A": "1.0 s", "B": "1.012 d 7.1"}
PROCESSING = {
    "none": ({"size": 1024}, None),
    "zero filling ×4": ({}, None),
    "3 Hz broadening, zero filling ×4": ({"line_broadening": 3.0}, None),
    "the same, unrecorded": ({"line_broadening": 3.0}, False),
    "the same, unrecorded and real only": ({"line_broadening": 3.0}, True),
    "cosine squared, zero filling ×4": ({"window": "sine2", "sine_shift": 2}, None),
}


def coverage(processing, seeds, **options):
    """Return the errors of areas, positions, widths and the coupling, in standard errors,
    and whether each area's 95 % interval holds the truth."""
    window, real = PROCESSING[processing]
    widths = np.array([1.5, 2.0]) + (0 if real is None else window["line_broadening"])
    scores, inside = [], []
    for seed in seeds:
        spectrum = from_fid(PAIR, noise=0.03, seed=seed, **window)
        spectrum = spectrum if real is None else bare(spectrum, real=real)
        table = nw.fit_lineshapes(spectrum, PAIR_PEAKS, **options).to_frame()
        found = [
            (table.area - [1, 2]) / table.standard_error,
            (table.position - [1, 1.012]) / table.position_error,
            (table.width - widths) / table.width_error,
            ((table.coupling_1 - 7) / table.coupling_1_error)[1:],
        ]
        scores.append(np.concatenate(found))
        inside.append((table.lower_95 < [1, 2]) & (table.upper_95 > [1, 2]))
    return np.array(scores), np.array(inside)


def crowd(count=86, points=2048, seed=0):
    """Overlapping singlets on a rolling baseline: the spectrum, start positions and true areas."""
    random = np.random.default_rng(seed)
    x = np.linspace(4.0, 3.6, points)
    centres = np.linspace(3.99, 3.61, count) + random.uniform(-0.25, 0.25, count) * 0.38 / count
    halves, areas = random.uniform(0.8, 1.6, count) / 1000, random.uniform(0.3, 1.5, count) / 250
    y = areas @ lorentz(x, centres[:, None], halves[:, None])
    y = (y + 0.3 * np.sin(40 * x) + 0.2j * np.cos(30 * x)) * np.exp(0.1j)
    y += 0.005 * (random.normal(size=(points, 2)) @ [1, 1j])
    return nw.Spectrum(x, y, frequency_mhz=500.0), centres + random.normal(0, 3e-4, count), areas


CARBON = dict(
    zip(
        [f"C{n}" for n in range(1, 9)],
        [190.68, 152.68, 148.05, 129.82, 126.38, 115.19, 110.19, 55.58],
        strict=True,
    )
)
DEUTERIUM = {"H1": 9.82, "OH2": 8.29, "H3": 7.45, "H4": 7.05, "H5": 3.91, "TMU": 2.82, "solvent": 2}


def repeatability(areas):
    """The CV over replicates (rows) of each area's share, averaged over the resonances."""
    areas = areas.drop(columns="solvent", errors="ignore")
    shares = areas.div(areas.sum(axis=1), axis=0)
    return (shares.std() / shares.mean()).mean()
