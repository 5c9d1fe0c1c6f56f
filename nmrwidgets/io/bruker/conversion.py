"""What Bruker's parameters mean, whether they come from acqus and procs or from a JCAMP-DX export.

An export holds both sets in one block: give the same ``Parameters`` for each.
"""

import re
from typing import Any

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.fid import Fid
from nmrwidgets.core.limits import MAX_POINTS, check_limit
from nmrwidgets.core.provenance import Acquisition, Step
from nmrwidgets.io.parameters import Parameters
from nmrwidgets.processing.steps import phase_step, transform_steps
from nmrwidgets.processing.window import Window

_WINDOWS = {0: "none", 1: "exponential", 2: "gaussian", 3: "sine", 4: "sine2"}
_SINGLE_CHANNEL, _SEQUENTIAL = 0, 2  # AQ_mod
_MAGNITUDE_MODES = {2: "magnitude", 3: "power"}  # PH_mod
# Cross polarisation, but not CPMG, composite-pulse decoupling or composite-pulse presaturation.
_CROSS_POLARISATION = re.compile(r"(?<!zg)cp(?!mg|d)", re.IGNORECASE)


def acquisition(acqus: Parameters, title: str | None = None) -> Acquisition:
    """Return how the spectrum was measured."""
    program = acqus.text("PULPROG")
    contact = acqus.number("P", 15) if _CROSS_POLARISATION.search(program or "") else None
    return Acquisition(
        scans=acqus.whole("NS") or None,
        recycle_delay=acqus.number("D", 1),
        receiver_gain=acqus.number("RG"),
        contact_time=contact / 1e6 if contact else None,
        pulse_program=program,
        solvent=acqus.text("SOLVENT"),
        title=title,
    )


def group_delay(acqus: Parameters) -> float:
    """Return the delay of the digital filter in points: as stated, or that of older firmware."""
    stated = acqus.number("GRPDLY")
    if stated is not None and stated > 0:
        return stated
    firmware, decimation = acqus.whole("DSPFVS"), acqus.whole("DECIM")
    if acqus.number("DIGMOD") == 0 or decimation <= 1 or (stated == 0 and firmware >= 14):
        return 0.0
    from nmrglue.fileio.bruker import bruker_dsp_table

    # The first digital consoles do not state their firmware.
    delay = bruker_dsp_table.get(firmware if "DSPFVS" in acqus else 10, {}).get(decimation)
    if delay is None:
        raise acqus.error(
            f"the delay of the digital filter is not known (no GRPDLY, DSPFVS {firmware}, "
            f"DECIM {decimation})."
        )
    return float(delay)


def make_fid(
    points: Array, acqus: Parameters, procs: Parameters | None, *, processed: bool = False
) -> Fid:
    """Return a FID with its stored processing.

    Args:
        points: Real + 1j * imaginary as TopSpin stores them, scaled by 2 ** NC already.
        acqus: The acquisition parameters.
        procs: The processing parameters, if there are any.
        processed: Whether a spectrum is stored too. If not, phases of zero mean "not phased yet".
    """
    if acqus.number("AQ_mod") == _SINGLE_CHANNEL:
        raise acqus.error("the FID was recorded on one channel (AQ_mod qf), which is not read.")
    if acqus.number("AQ_mod") == _SEQUENTIAL:
        points = _simultaneous(points)
    if procs is None or not _belongs(procs, acqus):
        procs = Parameters(acqus.file, {})
    frequency = procs.number("SF") or acqus.positive("BF1")
    sweep, delay = _sweep(acqus), group_delay(acqus)
    centre = (acqus.positive("SFO1") / frequency - 1) * 1e6
    if _transformed(procs) and _whole_width(procs, sweep) and "OFFSET" in procs:
        centre = procs.needed("OFFSET") - sweep / frequency / 2
    return Fid(
        data=points if procs.text("REVERSE") == "yes" else points.conj(),
        sweep_hz=sweep,
        frequency_mhz=frequency,
        centre_ppm=centre,
        group_delay=delay,
        stored=_stored(procs, sweep, delay, processed),
    )


def processing_steps(acqus: Parameters | None, procs: Parameters) -> tuple[Step, ...]:
    """Return what TopSpin did to the stored spectrum."""
    window, size = _window(procs), procs.whole("FTSIZE") or procs.whole("SI")
    acquired = (acqus.whole("TD") if acqus else procs.whole("TDeff")) // 2
    sweep = (acqus.number("SW_h") if acqus else None) or procs.number("SW_p")
    try:
        delay = group_delay(acqus) if acqus else 0.0
    except ValueError:
        delay = 0.0
    steps = []
    if offset := procs.whole("TDoff"):
        steps.append(Step("time shift", {"TDoff": offset}))
    if procs.whole("BC_mod") > 2:
        steps.append(Step("FID filter", {"BC_mod": procs.whole("BC_mod")}))
    if procs.whole("ME_mod"):
        names = ("ME_mod", "NCOEF", "LPBIN")
        steps.append(Step("linear prediction", {name: procs.whole(name) for name in names}))
    if window is None:
        shape = {name: procs.number(name) or 0.0 for name in ("LB", "GB", "SSB", "TM1", "TM2")}
        steps.append(Step("window", {"function": f"TopSpin WDW {procs.whole('WDW')}", **shape}))
    if acquired and size and sweep:
        steps += transform_steps(
            window or Window(),
            acquired=acquired,
            points=min(acquired, procs.whole("TDeff") // 2 or acquired, size),
            size=size,
            sweep_hz=sweep,
            group_delay=delay,
            remove_offset=procs.whole("BC_mod") in (1, 2),
        )
    if any(phase := _phase(procs, delay)):
        steps.append(phase_step(*phase, procs.number("OFFSET") or 0.0))
    if mode := magnitude_mode(procs):
        steps.append(Step(mode))
    base, frequency = acqus.number("BF1") if acqus else None, procs.number("SF")
    if base and frequency and base != frequency:
        steps.append(Step("reference", {"shift": (base / frequency - 1) * 1e6}))
    if order := procs.whole("ABSG"):
        steps.append(Step("baseline", {"method": "polynomial", "order": order}))
    return tuple(steps)


def magnitude_mode(procs: Parameters) -> str | None:
    """Return "magnitude" or "power" for a spectrum that has lost its phase."""
    return _MAGNITUDE_MODES.get(procs.whole("PH_mod"))


def ppm_axis(procs: Parameters, size: int) -> Array:
    """Return the axis of a stored spectrum of ``size`` points."""
    width = procs.positive("SW_p") / procs.positive("SF")
    return procs.needed("OFFSET") - width * np.arange(size) / size


def _stored(procs: Parameters, sweep: float, delay: float, processed: bool) -> dict[str, Any]:
    stored: dict[str, Any] = {}
    if window := _window(procs):
        stored |= {"window": window.function, **window.values()}
    if not _transformed(procs):
        return stored
    size = max(procs.whole("FTSIZE"), procs.whole("SI"))
    check_limit(procs.file, size, MAX_POINTS, "points")
    stored["size"] = size
    if procs.whole("TDeff") >= 4:
        stored["points"] = procs.whole("TDeff") // 2
    if procs.whole("BC_mod"):
        stored["remove_offset"] = True
    # Phases found on a strip, or on a shifted or reversed FID, do not fit the FID as it is here.
    plain = not procs.whole("TDoff") and procs.text("REVERSE") != "yes"
    phased = processed or procs.number("PHC0") or procs.number("PHC1")
    if magnitude_mode(procs) == "magnitude":
        stored["phase"] = "magnitude"
    elif plain and phased and _whole_width(procs, sweep):
        stored["phase"] = list(_phase(procs, delay))
    return stored


def _window(procs: Parameters) -> Window | None:
    """Return the stored window, unless it is one that has no counterpart here."""
    function = _WINDOWS.get(procs.whole("WDW"))
    broadening, maximum, shift = (procs.number(name) or 0.0 for name in ("LB", "GB", "SSB"))
    if function is None or (function == "gaussian" and not broadening <= 0 < maximum):
        return None
    return Window(function, broadening, maximum, shift)


def _phase(procs: Parameters, delay: float) -> tuple[float, float]:
    # Without PKNL, the filter's delay was left to PHC1.
    in_phc1 = 360 * delay if procs.text("PKNL") == "no" else 0.0
    return procs.number("PHC0") or 0.0, (procs.number("PHC1") or 0.0) - in_phc1


def _sweep(acqus: Parameters) -> float:
    if "SW_h" in acqus or "SW" not in acqus:
        return acqus.positive("SW_h")
    return acqus.positive("SW") * acqus.positive("SFO1")


def _belongs(procs: Parameters, acqus: Parameters) -> bool:
    """Tell processing parameters from those left over from another nucleus or magnet."""
    return abs((procs.number("SF") or 0.0) / acqus.positive("SFO1") - 1) < 0.03


def _transformed(procs: Parameters) -> bool:
    return procs.whole("SI") > 1 and procs.number("FT_mod") != 0


def _whole_width(procs: Parameters, sweep: float) -> bool:
    return abs((procs.number("SW_p") or 0.0) / sweep - 1) < 1e-4


def _simultaneous(points: Array) -> Array:
    """Move the imaginary channel, which was sampled half a dwell time late, onto the real one."""
    count = len(points)
    late = np.fft.rfft(np.concatenate([points.imag, points.imag[::-1]]))
    moved = np.fft.irfft(late * np.exp(-0.5j * np.pi * np.arange(count + 1) / count), 2 * count)
    aligned: Array = points.real + 1j * moved[:count]
    return aligned
