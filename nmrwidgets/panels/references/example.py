"""A simulated study with something for every check."""

from dataclasses import replace
from typing import Any

import numpy as np

from nmrwidgets.analyses.references import state
from nmrwidgets.core.provenance import Acquisition
from nmrwidgets.core.spectrum import SpectrumSeries
from nmrwidgets.examples.marking import SIMULATED
from nmrwidgets.examples.weighed_blend import blend_recovery, weighed_blend
from nmrwidgets.records.history import Inputs

_SALT = (1.0, 2.5, 5.0, 10.0)  # mol %
_CP = {"drug": (320.0, 21_000.0), "salt": (350.0, 19_000.0), "filler": (300.0, 24_000.0)}  # µs


def study() -> tuple[Inputs, dict[str, Any]]:
    """Return a blend at two delays, four more blends, a recovery series and CP curves."""
    blend, references = weighed_blend()
    later = replace(weighed_blend(delay=15.0, seed=1)[0], name="simulated blend, 15 s")
    compositions = [[70 - salt, salt, 30.0] for salt in _SALT]
    lean = SpectrumSeries(
        blend.x,
        np.array([weighed_blend(row, seed=2 + at)[0].y for at, row in enumerate(compositions)]),
        labels=tuple(f"{salt:g} % salt" for salt in _SALT),
        frequency_mhz=blend.frequency_mhz,
        name="lean blends",
        nucleus=blend.nucleus,
        acquisition=Acquisition(recycle_delay=blend.acquisition.recycle_delay, title=SIMULATED),
    )
    inputs, settings = state.start([blend, later, lean], references, [blend_recovery()])
    prepared: list[Any] = [[50.0, 20.0, 30.0], [None] * 3, *compositions]
    for row, percentages in zip(settings["mixtures"], prepared, strict=True):
        row["prepared_percent"] = percentages
    times, random = np.geomspace(25, 12_800, 19).round(), np.random.default_rng(0)
    areas = {}
    for at, (name, (rise, decay)) in enumerate(_CP.items()):
        curve = (100 - 20 * at) * (np.exp(-times / decay) - np.exp(-times / rise))
        areas[name] = random.normal(curve, 0.3).round(2).tolist()
    table = {"heading": "Contact time (µs)", "contact_times": times.tolist(), "areas": areas}
    checks = {**state.CHECKS, "cp_table": table, "cp_contact_time": 2000.0}
    return inputs, settings | {"checks": checks}
