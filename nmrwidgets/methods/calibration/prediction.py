"""Predicted values with their intervals and flags."""

from dataclasses import dataclass
from html import escape

import numpy as np
import pandas as pd

from nmrwidgets.core.display import html_table, text_table, with_error
from nmrwidgets.methods.calibration.inputs import listed


def figure(value: float) -> str:
    """Write an error to three significant digits."""
    if not np.isfinite(value):
        return ""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e7 else f"{value:#.3g}"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Prediction:
    """What ``Calibration.predict`` returns. Each table has a row for each spectrum.

    Attributes:
        values: A column for each analyte.
        margins: Half the width of each interval. It is meant to hold, with ``confidence``, what
            the reference method would find in a sample like those of the calibration.
        out_of_range: Whether a value lies beyond the standards by more than the model's error.
        distance: How unlike the calibration set a spectrum is. Above 1, it is flagged.
        notes: What was done to the spectra, and any doubts about the model.
    """

    values: pd.DataFrame
    margins: pd.DataFrame
    out_of_range: pd.DataFrame
    distance: "pd.Series[float]"
    confidence: float
    notes: tuple[str, ...] = ()

    @property
    def unlike(self) -> "pd.Series[bool]":
        """Whether each spectrum is unlike the calibration set, so that its values may be wrong."""
        return ~(self.distance <= 1)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the values."""
        found, total = list(self.notes), len(self.values)
        if len(odd := self.values.index[self.unlike.to_numpy()]):
            found.append(
                f"{len(odd)} of {total} spectra {'is' if len(odd) == 1 else 'are'} unlike the "
                f"calibration set, so values and intervals may be wrong: {listed(odd, 4)}."
            )
        for name, beyond in self.out_of_range.items():
            if len(odd := self.values.index[beyond.to_numpy()]):
                found.append(f"{name} is outside the calibrated range in {listed(odd, 4)}.")
        return tuple(found)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each spectrum and analyte: the value, its interval and the flags."""
        count = self.values.shape[1]
        values, margins = self.values.to_numpy().ravel(), self.margins.to_numpy().ravel()
        index = pd.MultiIndex.from_product(
            [self.values.index, self.values.columns], names=["spectrum", "analyte"]
        )
        columns = {
            "value": values,
            "low": values - margins,
            "high": values + margins,
            "confidence": self.confidence,
            "out of range": self.out_of_range.to_numpy().ravel(),
            "unlike": np.repeat(self.unlike.to_numpy(), count),
            "distance": np.repeat(self.distance.to_numpy(), count),
            "notes": " ".join(self.notes),
        }
        return pd.DataFrame(columns, index)

    def __repr__(self) -> str:
        warnings = [f"Warning: {text}" for text in self.warnings]
        return "\n".join([text_table(*self._overview()), self._caption, *warnings])

    def _repr_html_(self) -> str:
        warnings = "".join(f"<p><b>Warning:</b> {escape(text)}</p>" for text in self.warnings)
        return f"{html_table(*self._overview())}<p>{self._caption}</p>{warnings}"

    @property
    def _caption(self) -> str:
        return f"± is a {100 * self.confidence:g} % prediction interval, from the cross-validation."

    def _overview(self) -> tuple[list[str], list[list[str]]]:
        names, rows = list(map(str, self.values)), []
        for at, label in enumerate(self.values.index):
            pairs = zip(self.values.iloc[at], self.margins.iloc[at], strict=True)
            beyond = zip(names, self.out_of_range.iloc[at], strict=True)
            flags = [f"{name} out of range" for name, out in beyond if out]
            if self.unlike.iloc[at]:
                flags.insert(0, f"unlike the calibration ({self.distance.iloc[at]:.2f} × limit)")
            cells = [with_error(value, margin, most=15) for value, margin in pairs]
            rows.append([str(label), *cells, "; ".join(flags)])
        return ["spectrum", *names, "flags"], rows
