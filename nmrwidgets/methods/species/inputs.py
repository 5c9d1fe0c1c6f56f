"""The matrix that is analysed: the chosen points and steps, in order of rising b."""

from dataclasses import dataclass

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import check_limit
from nmrwidgets.core.spectrum import SpectrumSeries, reading_doubts
from nmrwidgets.fitting.ranges import within
from nmrwidgets.methods.species.align import find_shifts, shifted
from nmrwidgets.methods.species.settings import Settings
from nmrwidgets.processing.diffusion import SHAPES, stejskal_tanner

MOST_STEPS = 256
LEAST_POINTS = 8
# The largest b of a series, in s/m². Below this even a gas would hardly decay.
_PLAUSIBLE_B = (1e5, 1e16)


@dataclass(frozen=True, eq=False)
class Inputs:
    """What the settings select of a series.

    Attributes:
        y: Real intensities, one row per step, divided by ``scale``.
        numbers: Each row's number in the series, from 1.
        b: In s/m² if ``absolute``, otherwise only proportional to b. None if unknown.
        source: Where b comes from, or why there is none.
    """

    series: SpectrumSeries
    x: Array
    y: Array
    scale: float
    numbers: Array
    b: Array | None
    absolute: bool
    source: str
    warnings: tuple[str, ...]

    @property
    def name(self) -> str:
        """What messages call the series."""
        return self.series.name or "the series"


def prepare(series: SpectrumSeries, settings: Settings) -> Inputs:
    """Select, order and align."""
    if not isinstance(series, SpectrumSeries):
        raise InputError(
            f"Counting needs a series of spectra, as from read_series, not {type(series).__name__}."
        )
    name = series.name or "The series"
    if beyond := [step for step in settings.exclude_steps if step > len(series)]:
        raise InputError(f"{name}: it has steps 1 to {len(series)}, and no step {beyond[0]}.")
    rows = np.setdiff1d(np.arange(len(series)), np.array(settings.exclude_steps, int) - 1)
    if not len(rows):
        raise InputError(f"{name}: every step is left out.")
    check_limit(name, len(rows), MOST_STEPS, "steps")
    b, absolute, source = _b_values(series, settings, name)
    if b is not None:
        rows = rows[np.argsort(b[rows], kind="stable")]
    kept = within(series.x, settings.ppm_range)
    if settings.exclude:
        kept &= ~within(series.x, settings.exclude)
    if kept.sum() < LEAST_POINTS:
        raise InputError(
            f"{name}: the region has {kept.sum()} points, and needs {LEAST_POINTS}. The spectra "
            f"run from {series.x[0]:.4g} to {series.x[-1]:.4g} {series.unit}."
        )
    x, y, warnings = series.x[kept], series.y.real[rows], reading_doubts(series)
    if settings.align:
        shifts, found = find_shifts(series.x, y, settings.align)
        y = shifted(series.x, y, shifts, x)
        if not found.all():
            warnings.append(
                f"The reference peak was not found in step {listed(rows[~found] + 1)}, which "
                "stayed unaligned. Align on a peak that lasts through the series."
            )
    elif not kept.all():
        y = np.compress(kept, y, axis=1)
    scale = float(max(y.max(), -y.min())) or 1.0
    y /= scale
    chosen = None if b is None else b[rows]
    return Inputs(series, x, y, scale, rows + 1, chosen, absolute, source, tuple(warnings))


def listed(numbers: Array | list[int]) -> str:
    """Return "1, 2, 4", cut short if it is long."""
    return ", ".join(map(str, numbers[:8])) + (", …" if len(numbers) > 8 else "")


def _b_values(
    series: SpectrumSeries, settings: Settings, name: str
) -> tuple[Array | None, bool, str]:
    steps, unit = series.steps, series.step_unit
    if steps is not None and np.iscomplexobj(steps):
        raise InputError(f"{name}: the steps must be real numbers.")
    if settings.b_values is not None:
        b, source = np.array(settings.b_values), "b values as typed"
        if len(b) != len(series):
            raise InputError(f"{name}: {len(b)} b values were given for {len(series)} spectra.")
    elif settings.timing is not None:
        if steps is None or unit not in ("G/cm", None) or np.abs(steps).max() > 1e4:
            raise InputError(f"{name}: its steps are not gradients in G/cm, so no timing applies.")
        nucleus, shape = series.nucleus or "1H", settings.timing["shape"]
        # TopSpin's difflist already holds the mean over the pulse.
        averaged = any(step.name == "gradients from difflist" for step in series.processing)
        share = 1.0 if averaged or shape not in SHAPES else float(SHAPES[shape].mean())
        b = stejskal_tanner(steps * share, nucleus=nucleus, **settings.timing)
        source = f"b values from the typed timing, for {nucleus} and steps in G/cm"
        source += " that include the shape factor" if averaged else " at the top of the pulse"
    elif steps is None:
        return None, False, "The series has no b values"
    elif unit == "G/cm":
        why = [
            str(step.values["cause"]) for step in series.processing if step.name == "no b values"
        ]
        return (
            steps**2,
            False,
            "The steps are gradients without a timing" + "".join(f" ({cause})" for cause in why),
        )
    elif unit == "s/m²":
        b, source = steps, "b values from the file"
        source = next((str(s) for s in series.processing if s.name == "b values"), source)
    elif unit is None and steps.max() >= _PLAUSIBLE_B[0]:
        b, source = steps, "The steps have no unit, and are taken as b in s/m²"
    else:
        what = f"in {unit}" if unit else "without a unit, and too small for s/m²"
        return None, False, f"The steps are no b values (they are {what})"
    if b.min() < 0 or not _PLAUSIBLE_B[0] <= b.max() <= _PLAUSIBLE_B[1]:
        raise InputError(
            f"{name}: b values from {b.min():.3g} to {b.max():.3g} s/m² cannot be right. They are "
            "never negative and typically reach 1e9 s/m², which is 1000 s/mm²."
        )
    return b, True, source
