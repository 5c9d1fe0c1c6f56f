"""From a solved region to its numbers in the user's units."""

import numpy as np

from nmrwidgets.methods.lineshape.layout import NEIGHBOUR
from nmrwidgets.methods.lineshape.noise import Errors
from nmrwidgets.methods.lineshape.outcome import Peak, Stretch
from nmrwidgets.methods.lineshape.shapes import GAUSS_WIDTH, full_width
from nmrwidgets.methods.lineshape.solving import Solved


def stretch_of(solved: Solved, errors: Errors) -> Stretch:
    """Collect what is kept of a region."""
    model, values, scale, region = solved.model, solved.values, solved.scale, solved.region
    named = [index for index, seed in enumerate(region.seeds) if seed.role != NEIGHBOUR]
    coefficients = scale * values[model.baseline]
    separate = model.is_complex and not model.turning
    baseline = np.split(coefficients, 2) if separate else [coefficients] * (1 + model.turning)
    phase = np.angle(np.exp(1j * values[model.phase][0]))
    return Stretch(
        high=region.high,
        low=region.low,
        peaks=[_peak(solved, errors, index) for index in range(len(region.seeds))],
        phase=np.degrees([phase, values[model.slope][0]]).tolist(),
        degree=solved.spline.degree,
        knots=solved.spline.knots,
        baseline=[part.tolist() for part in baseline if len(part)],
        phased_baseline=model.turning,
        covariance=(errors.covariance[np.ix_(named, named)] * scale**2).tolist(),
        noise=errors.sigma * scale,
        residual_rms=float(np.sqrt(np.mean(model.residual(values) ** 2))) * scale,
        converged=bool(solved.converged),
    )


def coupling_indices(solved: Solved, index: int) -> range:
    """Return the places of a resonance's couplings among the parameters."""
    seeds = solved.region.seeds
    first = solved.model.coupling.start + sum(len(seed.couplings) for seed in seeds[:index])
    return range(first, first + len(seeds[index].couplings))


def _peak(solved: Solved, errors: Errors, index: int) -> Peak:
    model, values, hertz = solved.model, solved.values, solved.data.hertz
    seed, standard = solved.region.seeds[index], errors.standard
    shape = [model.r.start + index, model.v.start + index]
    r, v = values[shape]
    own = r - solved.data.extra
    root = max(full_width(own, v) - 1.0692 * own, 1e-300)
    slopes = np.array([1.0692 + 0.9308**2 * own / root, GAUSS_WIDTH**2 / (2 * root)])
    width_error = np.sqrt(max(slopes @ errors.covariance[np.ix_(shape, shape)] @ slopes, 0.0))
    couplings, mine = coupling_indices(solved, index), model.owner == index
    return Peak(
        name="" if seed.role == NEIGHBOUR else seed.name,
        area=float(values[index] * solved.scale),
        area_error=_known(standard[index] * solved.scale),
        noise_error=_known(standard[index] * solved.scale / np.sqrt(errors.excess[index])),
        freedom=float(errors.freedom[index]),
        position=float(values[model.position][index]),
        position_error=_known(standard[model.position][index]),
        width=full_width(own, v) * hertz,
        width_error=_known(width_error * hertz) if np.isfinite(standard[shape]).all() else None,
        gaussian_width=float(GAUSS_WIDTH * np.sqrt(v) * hertz),
        couplings=[float(values[place] * hertz) for place in couplings],
        coupling_errors=[_known(standard[place] * hertz) for place in couplings],
        nuclei=seed.multiplet.nuclei,
        lines=np.column_stack([model.centres(values), model.shares(values)])[mine].tolist(),
        r=float(r),
        v=float(v),
    )


def _known(error: float) -> float | None:
    return float(error) if np.isfinite(error) else None
