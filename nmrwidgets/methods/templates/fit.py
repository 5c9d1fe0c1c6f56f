"""Template deconvolution, from spectra and options to a result."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.fitting import gauss_newton
from nmrwidgets.fitting.alignment.search import find_start, nearest_turn
from nmrwidgets.fitting.problem import Problem
from nmrwidgets.fitting.progress import Progress, part_of, silent
from nmrwidgets.methods.templates import checks
from nmrwidgets.methods.templates.assess import assess
from nmrwidgets.methods.templates.attempt import Attempt
from nmrwidgets.methods.templates.descent import descend, holding
from nmrwidgets.methods.templates.inputs import Inputs, prepare
from nmrwidgets.methods.templates.model import Model
from nmrwidgets.methods.templates.parameters import Parameters, parameters_for
from nmrwidgets.methods.templates.result import TemplateFit
from nmrwidgets.methods.templates.settings import Settings


def fit_templates(
    mixture: Spectrum,
    templates: Iterable[Spectrum] | Mapping[str, Spectrum],
    *,
    mode: str = "all",
    loss: str = "l2",
    ppm_range: Sequence[float] | Sequence[Sequence[float]] | None = None,
    pivot: float | None = None,
    start: Mapping[str, float] | None = None,
    bounds: Mapping[str, Sequence[float | None]] | None = None,
    fixed: Mapping[str, float] | None = None,
    zero_fill: float | None = None,
    line_broadening: float | Mapping[str, float] = 0.0,
    free_scale: bool = False,
    search: bool = True,
    solver: str = "gauss-newton",
    max_evaluations: int = 1500,
    seed: int = 0,
    progress: Progress | None = None,
) -> TemplateFit:
    """Find each template's share of a mixture's signal, fitting phases and shifts along with it.

    The parameters are ``"fraction:NAME"`` (0 to 1) for each template, ``"ph0"`` and ``"ph1"``
    (degrees), ``"shift:mixture"`` and ``"shift:NAME"`` (added to the axis) for every template but
    the last, and with ``free_scale`` also ``"scale"`` and ``"offset"``.

    Args:
        mixture: The sample's spectrum. If it is real, no phase is fitted.
        templates: Two or more well-phased spectra of pure forms, in a list or by name.
        mode: "all" fits everything; "proportions" keeps phases and shifts at their start values;
            "fixed" applies the start values and fits nothing.
        loss: "l2" (least squares) or "l1" (least absolute deviation).
        ppm_range: A pair of limits, or several pairs. By default, all that the spectra share.
        pivot: Where the first-order phase is zero. By default, the mixture's tallest point.
        start: Start values by parameter name. By default zero, and equal fractions.
        bounds: (lower, upper) by parameter name; ``None`` keeps the default on that side.
        fixed: Values to hold, by parameter name.
        zero_fill: The factor by which to multiply the number of points. By default, as much as
            linear interpolation needs to leave the narrowest lines unbroadened; 1 is none.
        line_broadening: In Hz, for all spectra, or by template name and "mixture".
        free_scale: Fit a scale and a baseline offset, instead of scaling the mixture to unit sum.
        search: Search for phases and shifts first, and hold the shift of a template that is too
            weak to place. False descends from the start values, as published.
        solver: "gauss-newton", or an NLopt algorithm such as "sbplx", the paper's.
        max_evaluations: The solver's limit.
        seed: For the NLopt algorithms that draw random numbers.
        progress: Called with the share done. An exception raised in it abandons the fit.

    Raises:
        InputError: If the spectra cannot be compared, or an option makes no sense.

    Reference:
        Prostko et al., Metabolites 2022, 12, 1248. doi:10.3390/metabo12121248
    """
    settings = Settings(
        mode=mode,
        loss=loss,
        ppm_range=ppm_range,
        pivot=pivot,
        start={} if start is None else start,
        bounds={} if bounds is None else bounds,
        fixed={} if fixed is None else fixed,
        zero_fill=zero_fill,
        line_broadening=line_broadening,
        free_scale=free_scale,
        search=search,
        solver=solver,
        max_evaluations=max_evaluations,
        seed=seed,
    )
    # Once glibc has freed a block this large, it keeps freed memory rather than fault it in again
    # for every temporary array, which is a fifth of a fit's time. The block is never touched.
    np.empty(2**24, np.uint8)
    inputs = prepare(mixture, templates, settings)
    attempt = _Fitter(inputs, settings).best(progress or silent)
    return TemplateFit(inputs, settings, assess(attempt, settings))


class _Fitter:
    def __init__(self, inputs: Inputs, settings: Settings) -> None:
        self.inputs, self.settings = inputs, settings
        self.parameters = parameters_for(inputs, settings)
        self.layout = self.parameters.layout
        self.pivot = inputs.tallest if settings.pivot is None else settings.pivot

    def best(self, progress: Progress) -> Attempt:
        """Solve from each start that is worth trying."""
        settings, parameters = self.settings, self.parameters
        checks.require_usable_templates(self._model(parameters.start)[0], parameters.start)
        if not (settings.search and settings.mode == "all"):
            return self._descend(parameters, np.zeros(self.layout.count, bool), progress)
        # A range may cut a misreferenced mixture's peaks off, so search the whole axis as well.
        views = [(), settings.ppm_range] if settings.ppm_range else [()]
        attempts = []
        for done, ranges in enumerate(views):
            stage = part_of(progress, done / len(views), (done + 1) / len(views))
            guess = find_start(self.inputs, parameters, self.pivot, ranges, part_of(stage, 0, 0.2))
            start = parameters.start.copy()
            start[self.layout.ph0 : self.layout.scale] = guess.values[self.layout.ph0 : -2]
            narrowed = Parameters(
                self.layout,
                start,
                np.where(guess.held, start, parameters.lower),
                np.where(guess.held, start, parameters.upper),
            )
            attempts.append(self._descend(narrowed, guess.weak, part_of(stage, 0.2, 1), found=True))
        # The later search saw less of the spectra, so it has to fit clearly better.
        first, last = attempts[0], attempts[-1]
        return last if last.solution.loss < 0.8 * first.solution.loss else first

    def _model(self, values: Array) -> tuple[Model, tuple[float, float]]:
        span = self.inputs.span(values[self.layout.shifts])
        grid = self.inputs.grid(span, self.settings.ppm_range)
        return Model(self.inputs, grid, self.pivot, self.settings.free_scale), span

    def _descend(
        self, parameters: Parameters, weak: Array, progress: Progress, *, found: bool = False
    ) -> Attempt:
        """Solve on the points that all spectra cover, again if the shifts have changed those."""
        values, evaluations = parameters.start, 0
        model, span = self._model(values)
        for remaining in (2, 1, 0):
            problem = Problem(
                residual=model.residual,
                jacobian=model.jacobian,
                lower=parameters.lower,
                upper=parameters.upper,
                shares=self.layout.count,
                loss=self.settings.loss,
            )
            if remaining == 2:
                values = self._linear_start(model, problem, values, fractions=found)
            budget = self.settings.max_evaluations - evaluations
            solution = descend(model, problem, values, self.settings, budget, progress)
            values, evaluations = solution.values, evaluations + solution.evaluations
            moved, moved_span = self._model(values)
            spent = evaluations >= self.settings.max_evaluations
            if spent or not remaining or _same_points(model.grid, moved.grid):
                break
            model, span = moved, moved_span
        values = self._upright(model, problem, values)
        solution = replace(solution, values=values, evaluations=evaluations)
        return Attempt(model, problem, solution, self.parameters, weak, span)

    def _linear_start(
        self, model: Model, problem: Problem, values: Array, *, fractions: bool
    ) -> Array:
        """Give the scale, and on request the fractions, values that suit the other parameters."""
        layout, values = self.layout, problem.feasible(values)
        if model.free_scale and "scale" not in self.settings.start:
            values[layout.scale] = abs(model.mixture(values).sum())
        linear = np.zeros(len(values), bool)
        linear[layout.fractions], linear[layout.scale :] = fractions, True
        held = replace(holding(problem, values, ~linear), loss="l2")
        return gauss_newton.solve(held, values, max_evaluations=5, tolerance=1e-3).values

    def _upright(self, model: Model, problem: Problem, values: Array) -> Array:
        """Choose among equivalent phases: unit sum cannot tell a spectrum from its negative."""
        place = self.layout.ph0
        low, high = problem.lower[place], problem.upper[place]
        angle = nearest_turn(values[place] + (180 if model.scale(values) < 0 else 0), low, high)
        if low < high and low <= angle <= high:
            values = values.copy()
            values[place] = angle
        return values


def _same_points(old: Array, new: Array) -> bool:
    """Whether two grids agree to a point at each end."""
    slack = 1.5 * (old[0] - old[1]), 1.5 * (old[-2] - old[-1])
    return bool(abs(old[0] - new[0]) <= slack[0] and abs(old[-1] - new[-1]) <= slack[1])
