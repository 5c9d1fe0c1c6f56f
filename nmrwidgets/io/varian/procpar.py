"""The parameters of a Varian or Agilent experiment."""

import io
import math
from pathlib import Path
from typing import Any

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import MAX_POINTS
from nmrwidgets.core.provenance import Acquisition
from nmrwidgets.io.parameters import Parameters, read_text

_SECONDS = {"3": 1.0, "6": 1e-6}  # by subtype: delays are in s, pulses in µs


class Procpar(Parameters):
    """The values in a procpar file, and whether each is switched on."""

    def __init__(self, path: Path, name: str) -> None:
        from nmrglue.fileio.varian import get_parameter

        content = read_text(path, name).strip().encode()
        stream = io.BytesIO(content)
        self._records: dict[str, dict[str, Any]] = {}
        try:
            while stream.tell() < len(content):
                record = get_parameter(stream)
                self._records[record["name"]] = record
        except (IndexError, ValueError):
            raise InputError(f"{name}: the file is cut short or damaged.") from None
        super().__init__(name, {k: " ".join(r["values"]) for k, r in self._records.items()})

    @staticmethod
    def _key(name: str) -> str:
        return name  # case and "_" do count here: gcal is not gcal_

    def used(self, name: str) -> float:
        """Return a number, or 0 if it is missing or set to "not used"."""
        active = name in self and self._records[name]["active"] == "1"
        return (self.number(name) or 0.0) if active else 0.0

    def seconds(self, name: str) -> float | None:
        """Return what turns a delay or pulse into seconds, or ``None`` for anything else."""
        return _SECONDS.get(self._records[name]["subtype"]) if name in self else None

    def acquisition(self, title: str | None) -> Acquisition:
        """Return how the spectrum was measured."""
        contacts = (self.used(name) * (self.seconds(name) or 1e-6) for name in ("tHX", "cntct"))
        return Acquisition(
            scans=self.whole("ct") or self.whole("nt") or None,
            recycle_delay=self.number("d1"),
            receiver_gain=self.number("gain"),
            contact_time=next(filter(None, contacts), None),
            pulse_program=self.text("seqfil"),
            solvent=self.text("solvent"),
            title=title or self.text("comment"),
        )

    def axis(self) -> dict[str, float]:
        """Return the sweep, frequency and centre, as fields of a ``Fid``."""
        sweep = self.positive("sw")
        # The reference line lies rfl Hz from the right edge, and is given the value rfp Hz.
        centre = sweep / 2 - self.needed("rfl") + self.needed("rfp")
        frequency = self.used("reffrq") or self.positive("sfrq") - centre / 1e6
        if not abs(frequency / self.positive("sfrq") - 1) < 0.03:  # left over from another nucleus
            frequency = self.positive("sfrq")
        return {"sweep_hz": sweep, "frequency_mhz": frequency, "centre_ppm": centre / frequency}

    def stored(self, points: int) -> dict[str, Any]:
        """Return the stored processing of a FID of ``points`` points, as options of ``process``."""
        stored = self._window(points / self.positive("sw"))
        if 4 <= self.used("fn") <= 2 * MAX_POINTS:
            stored["size"] = self.whole("fn") // 2
        return stored

    def phase(self) -> list[float] | None:
        """Return rp and lp as ph0 and ph1, unless they were found on a FID that was altered."""
        if any(self.used(name) for name in ("lsfid", "phfid", "lsfrq")):
            return None
        # VnmrJ turns the other way, and counts lp from the right edge.
        right, left = self.used("rp"), self.used("lp")
        return [-right - left, left] if right or left else None

    def _window(self, duration: float) -> dict[str, Any]:
        broadening, gaussian = self.used("lb"), abs(self.used("gf"))
        if not gaussian or self.used("gfs"):
            return {"window": "exponential", "line_broadening": broadening} if broadening else {}
        # exp(-pi * lb * t - (t / gf)²), in TopSpin's terms.
        maximum = -math.pi * broadening * gaussian * gaussian / (2 * duration)
        width = broadening or 2 * math.sqrt(math.log(2)) / (math.pi * gaussian)
        return {"window": "gaussian", "line_broadening": width, "gaussian_maximum": maximum}
