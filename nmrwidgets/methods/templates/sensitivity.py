"""Does the answer rest on something that the model takes for granted?

A template that is slightly too narrow or misphased, or a rolling baseline, leaves little in the
residual, because the other templates make up for it. So the linearised fit is repeated with each
of these set free, to see whether the data ask for it and the fractions move.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.uncertainty import Noise, free_directions
from nmrwidgets.methods.templates.attempt import Attempt
from nmrwidgets.processing.resample import Interpolant

_SUGGESTIVE, _SIGNIFICANT = 2.5, 3.5  # standard deviations of what noise alone would change
_MATERIAL = 1.5  # standard errors of the fraction
_LEAST_CHANGE = 5e-4
_ADVICE = {
    "line widths": "Check that all spectra were broadened and shimmed alike",
    "templates' phases": "Check the phasing of the templates",
    "baseline": "Correct the baseline, or if it is flat, fit with a free scale",
}


@dataclass(frozen=True)
class Alternative:
    """What a template's fraction becomes when an assumption is dropped."""

    assumption: str
    template: str
    value: float
    other: float
    evidence: float

    @property
    def significant(self) -> bool:
        """Whether noise cannot well have caused the change."""
        return self.evidence > _SIGNIFICANT

    def warning(self) -> str:
        """Say so, and what to do."""
        return (
            f"The answer depends on the {self.assumption}: fitting that too, {self.template} is "
            f"about {100 * self.other:.1f} % instead of {100 * self.value:.2f} %. "
            f"{_ADVICE[self.assumption]}."
        )

    def note(self) -> str:
        """Say so briefly."""
        return f"Fitting the {self.assumption} too gives {100 * self.other:.1f} % {self.template}."


def alternatives(attempt: Attempt, errors: Array) -> Iterator[Alternative]:
    """Yield each assumption whose release changes a fraction by more than its error."""
    model, problem, values = attempt.model, attempt.problem, attempt.solution.values
    free, fractions = problem.free, model.layout.fractions
    if not len(free) or free[0] >= model.layout.count:
        return
    points = int(min(min(model.inputs.widths) / model.spacing / 4, len(model.grid) / 256)) or 1

    def binned(rows: Array) -> Array:
        whole = rows[..., : rows.shape[-1] // points * points]
        means: Array = whole.reshape(*rows.shape[:-1], -1, points) @ np.full(points, 1 / points)
        return means

    directions = np.zeros((len(values), len(free) - 1))
    directions[free] = free_directions(free < model.layout.count)
    residual, x = binned(problem.residual(values)), binned(model.grid)
    design = -directions[free].T @ binned(problem.jacobian(values, free))
    if not model.free_scale:  # take the noise out of the phases' derivatives, or they would fit it
        growth = model.growth(values) @ directions[[model.layout.ph0, model.layout.ph1]]
        design -= np.outer(growth, residual)
    held = directions[fractions] @ _inverse(design)
    present = np.flatnonzero(values[fractions] > 2 * errors[fractions])
    extras = _distortions(attempt, present, x, points * model.spacing)
    place = np.polynomial.legendre.legvander(np.interp(x, x[[-1, 0]], [-1, 1]), 4).T
    scale = [] if model.free_scale else [binned(model.combination(values))]
    extras["baseline"] = [*place, *scale]
    for name, rows in extras.items():
        wider = np.vstack([design, *rows])
        if not rows or len(x) < 4 * len(wider):
            continue
        inverse = _inverse(wider)
        influence = directions[fractions] @ inverse[: len(design)] - held
        found = inverse @ residual
        noise = Noise.estimate(residual - found @ wider)
        change = influence @ residual
        other = values[fractions] + change / (
            max(1 + found[-1], 0.1) if name == "baseline" and scale else 1
        )
        other = np.clip(other, 0, 1)
        moved = np.abs(other - values[fractions]) > np.maximum(
            _MATERIAL * errors[fractions], _LEAST_CHANGE
        )
        for index in sorted(np.flatnonzero(moved), key=lambda at: values[at]):
            evidence = abs(change[index]) / max(noise.along(influence[index]), 1e-300)
            if evidence > _SUGGESTIVE:
                yield Alternative(
                    name, model.inputs.names[index], values[index], other[index], evidence
                )
                break


def _distortions(
    attempt: Attempt, present: Array, x: Array, width: float
) -> dict[str, list[Array]]:
    """Return how each present template changes at ``x`` as it is broadened, and as it is phased."""
    model, values = attempt.model, attempt.solution.values
    widened, turned = list[Array](), list[Array]()
    for index in present:
        template = model.inputs.templates[index]
        top, bottom = template.x[[0, -1]]
        size = fft.prev_fast_len(
            max(8, min(int((top - bottom) / width), len(template.x))), real=True
        )
        edges = np.linspace(top, bottom, size + 1)
        shape = template.means(edges)
        decay = np.pi * model.inputs.widths[index] * fft.rfftfreq(size, (top - bottom) / size)
        # Beyond the template's decay there is only its noise, which the residual shares.
        signal = fft.rfft(shape) * np.exp(-((decay / 4) ** 4))
        centres = (edges[1:] + edges[:-1]) / 2 + model.shift_of(values, index)
        own, lorentz, gauss, dispersion = (
            Interpolant(centres, fft.irfft(signal * factor, size))(x)
            for factor in (1, decay, decay**2, 1j)
        )
        for rows, changes in (
            (widened, (lorentz, gauss)),
            (turned, (dispersion, dispersion * (x - x.mean()))),
        ):
            rows += [change - own * change.sum() / own.sum() for change in changes]  # same area
    if model.layout.ph0 in attempt.problem.free and len(present):
        # Turning every template alike is what the mixture's own phases do.
        major = 2 * int(np.argmax(values[present]))
        del turned[major : major + 2]
    return {"line widths": widened, "templates' phases": turned}


def _inverse(rows: Array) -> Array:
    """Return the rows whose products with a residual are its least-squares coefficients."""
    length = np.linalg.norm(rows, axis=1, keepdims=True)
    length[length == 0] = 1.0
    rows = rows / length
    inverse: Array = np.linalg.pinv(rows @ rows.T, 1e-9, hermitian=True) @ rows / length
    return inverse
