"""The record of processing, in the same words whichever software did it."""

from collections.abc import Sequence

from nmrwidgets.core.provenance import Step
from nmrwidgets.processing.window import Window


def transform_steps(
    window: Window,
    *,
    acquired: int,
    points: int,
    size: int,
    sweep_hz: float,
    group_delay: float = 0.0,
    remove_offset: bool = False,
) -> list[Step]:
    """Describe the way from a FID to an unphased spectrum.

    Of ``acquired`` complex points the first ``points`` were used. Time zero lies ``group_delay``
    points into them, so the signal lasts ``(points - group_delay) / sweep_hz`` seconds.
    """
    steps = [Step("offset removal")] if remove_offset else []
    if group_delay:
        steps.append(Step("digital filter", {"group_delay": group_delay}))
    duration = (points - group_delay) / sweep_hz
    if window.function != "none":
        values = {"function": window.function, **window.values(), "duration": duration}
        steps.append(Step("window", values))
    counts = {"acquired": acquired, "points": points, "size": size}
    return [*steps, Step("transform", {**counts, "sweep_hz": sweep_hz, "duration": duration})]


def phase_step(ph0: float, ph1: float, pivot: float, *, automatic: bool = False) -> Step:
    """Describe a phase correction, in the terms of ``apply_phase``."""
    values = {"ph0": float(ph0), "ph1": float(ph1), "pivot": float(pivot)}
    return Step("phase", {**values, "method": "automatic"} if automatic else values)


def signal_duration(steps: Sequence[Step]) -> float | None:
    """Return for how many seconds the signal behind a spectrum lasts, if its steps tell."""
    durations = [step.values.get("duration") for step in steps if step.name == "transform"]
    return durations[-1] if durations else None
