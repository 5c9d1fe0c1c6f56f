"""Follow each number of a batch from sample to sample."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nmrwidgets.batch.sample import DOUBTFUL, Number, Sample
from nmrwidgets.core.arrays import Array
from nmrwidgets.core.display import with_error
from nmrwidgets.records.charts import COLOURS, FIT, Chart, Mark, picture

MOST_CHARTS = 12


@dataclass(frozen=True)
class Series:
    """One quantity of one component, as people read it: fractions are in per cent."""

    quantity: str
    component: str
    unit: str

    @property
    def name(self) -> str:
        """Such as "crystalline, fraction (%)"."""
        return ", ".join(filter(None, [self.component, self.measure]))

    @property
    def measure(self) -> str:
        """The quantity with its unit."""
        return self.quantity + f" ({self._scale[1]})" * bool(self._scale[1])

    @property
    def bars(self) -> str:
        """What the error bars are, if there are any."""
        kind = "prediction" if self.quantity == "prediction" else "confidence"
        return "" if self.quantity == "count" else f"Bars are 95 % {kind} intervals."

    @property
    def _scale(self) -> tuple[float, str]:
        if self.unit == "m²/s":
            return 1e10, "10⁻¹⁰ m²/s"
        return (100.0, "%") if self.quantity.endswith("fraction") else (1.0, self.unit)

    def _number(self, sample: Sample) -> Number | None:
        return next(
            (n for n in sample.quantities if n[:2] == (self.quantity, self.component)), None
        )

    def points(self, samples: Sequence[Sample]) -> Array:
        """Return three rows: the values, and the lower and upper ends of their intervals."""
        numbers = map(self._number, samples)
        lines = [(n.value, n.lower_95, n.upper_95) if n else [math.nan] * 3 for n in numbers]
        found = self._scale[0] * np.array(lines).T
        return np.where(np.isfinite(found), found, np.nan)

    def quote(self, sample: Sample) -> str:
        """Return a sample's value with its uncertainty, in the panel's words where it has any."""
        number = self._number(sample)
        if number is None or math.isnan(number.value):
            return ""
        leading = self.quantity == sample.quantities[0].quantity != "area"
        if leading and self.component and self.component in sample.quoted:
            return sample.quoted[self.component].removesuffix(" mol %").removesuffix(" %")
        factor = self._scale[0]
        value, error = factor * number.value, factor * number.standard_error
        if not 0 < error < math.inf:
            return f"{value:.4g}"
        return with_error(value, error, most=15 if self.quantity == "area" else 4)


def series_in(samples: Sequence[Sample]) -> list[Series]:
    """Return what the samples have numbers for, in the order of the table."""
    found = ((n.quantity, n.component, n.unit) for sample in samples for n in sample.quantities)
    return [Series(*each) for each in dict.fromkeys(found)]


def drawing(
    samples: Sequence[Sample], series: Sequence[Series], kind: str, most: int = MOST_CHARTS
) -> bytes:
    """Return a picture with a chart for each series. A failed sample leaves a gap."""
    names = [sample.label + " (failed)" * bool(sample.error) for sample in samples]
    doubtful = np.array([sample.status == DOUBTFUL for sample in samples])
    failures = sum(bool(sample.error) for sample in samples)
    remarks = " Hollow orange points have warnings." * bool(doubtful.any())
    remarks += f" {failures:,} failed." * bool(failures)
    charts = []
    for place, each in enumerate(series[:most], 1):
        x, (y, low, high) = np.arange(len(samples)), each.points(samples)
        marks = [
            Mark("", x[some], y[some], kind="points", colour=colour, hollow=colour == FIT,
                 interval=(low[some], high[some]))
            for some, colour in ((~doubtful, COLOURS[0]), (doubtful, FIT))
            if some.any()
        ]  # fmt: skip
        end = f"Only {most} of {len(series)} charts are drawn" * (place == most < len(series))
        charts.append(
            Chart((each.bars + remarks).strip(), marks, x=end, y=each.name, categories=names)
        )
    return picture(
        charts or [Chart("No sample has a value.", [], categories=names)], kind, titled=True
    )
