"""What the two scikit-learn estimators share."""

from typing import Any

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted, validate_data

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries
from nmrwidgets.methods.calibration.inputs import LEAST_SAMPLES, require_bands
from nmrwidgets.methods.calibration.window import Window


class SpectralEstimator(BaseEstimator):
    """Checks X and y, and bins long spectra."""

    def _learn(self, X: Any, y: Any, max_points: int, *, numeric: bool) -> tuple[Array, Array]:
        """Return X and y as arrays, and choose the binning."""
        spectra = self._checked(X, reset=True)
        if y is None:
            raise InputError(
                f"{type(self).__name__} requires y to be passed, but the target y is None."
            )
        values = np.asarray(y)
        if values.ndim not in (1, 2) or len(values) != len(spectra):
            raise InputError(
                f"There are {len(spectra):,} spectra (rows of X) of {spectra.shape[1]:,} points, "
                f"but y has the shape {values.shape}."
            )
        if len(spectra) < LEAST_SAMPLES:
            raise InputError(
                f"{len(spectra)} sample(s) are too few; at least {LEAST_SAMPLES} are needed."
            )
        if numeric or values.dtype.kind in "fc":
            try:
                values = values.astype(
                    float, casting="same_kind" if values.dtype.kind == "c" else "unsafe"
                )
            except (TypeError, ValueError) as error:
                raise InputError(f"The reference values must be real numbers ({error}).") from None
        self._window = Window.choose(np.arange(_padded(spectra).shape[1]), (), max_points)
        self.bin_width_ = self._window.width
        require_bands("X", self._binned(spectra))
        return spectra, values

    def _new(self, X: Any) -> Array:
        check_is_fitted(self)
        return self._checked(X, reset=False)

    def _binned(self, spectra: Array) -> Array:
        return self._window.apply(_padded(spectra))

    def _columns(self, pairs: Array) -> Array:
        """Turn pairs of bins into the columns of X at their middles."""
        columns: Array = self._window.indices[:, self._window.width // 2][pairs]
        return columns

    def _checked(self, X: Any, *, reset: bool) -> Array:
        first = X[0] if isinstance(X, list | tuple) and X else X
        if isinstance(first, Spectrum | SpectrumSeries):
            raise InputError(
                "X is an array with a row for each spectrum, such as series.y. To work with "
                "spectra and their axes, use nmrwidgets.calibrate."
            )
        try:
            spectra: Array = validate_data(self, X, dtype=np.float64, reset=reset)
        except ValueError as error:
            raise InputError(str(error)) from None
        return spectra


def _padded(spectra: Array) -> Array:
    """scikit-learn expects any number of columns to work. One or two are set between zeros."""
    return spectra if spectra.shape[1] > 2 else np.pad(spectra, [(0, 0), (1, 1)])
