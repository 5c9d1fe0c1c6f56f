"""The IRCB transform, for a scikit-learn Pipeline."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import TransformerMixin
from sklearn.utils.validation import _check_feature_names_in, check_is_fitted

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import MAX_SERIES_POINTS, check_limit
from nmrwidgets.methods.calibration.areas import Areas
from nmrwidgets.methods.calibration.auto import CELLS
from nmrwidgets.methods.calibration.estimator import SpectralEstimator
from nmrwidgets.methods.calibration.folds import numbered
from nmrwidgets.methods.calibration.inputs import require_spread, require_values
from nmrwidgets.methods.calibration.ranking import count_kept, rank
from nmrwidgets.methods.calibration.settings import Settings
from nmrwidgets.methods.calibration.window import MAX_POINTS


class IRCBFeatures(TransformerMixin, SpectralEstimator):
    """Turns spectra into the areas of the baselines that best follow y (Glace et al. 2024).

    X has a row for each spectrum. With several columns in y, the baselines of all are kept.

    Args:
        share: The share of all baselines to keep, if ``selection`` is "top".
        selection: "top", as published, or "diverse": the best baseline in each cell of a 50 × 50
            grid over (start, stop).
        target: "values", or "classes" for labels. Each class is then ranked against the rest and
            has an equal part of ``share``. "auto" takes as classes: text, booleans, categories,
            and integers that count up from 0 or 1 to at most 20.
        max_points: Longer spectra are binned down to this many points, 6,000 at most.

    Attributes:
        baselines_: The (start, stop) columns of X of each feature, the best first.
        scores_: The R² of each.
        bin_width_: How many neighbouring points were averaged.
    """

    def __init__(
        self,
        *,
        share: float = 0.02,
        selection: str = "top",
        target: str = "auto",
        max_points: int = MAX_POINTS,
    ) -> None:
        self.share = share
        self.selection = selection
        self.target = target
        self.max_points = max_points

    def fit(self, X: Any, y: Any = None) -> "IRCBFeatures":
        """Rank the baselines against y."""
        settings = Settings(share=self.share, max_points=self.max_points)
        if self.selection not in ("top", "diverse"):
            raise InputError(f'selection must be "top" or "diverse", not {self.selection!r}.')
        if self.target not in ("auto", "values", "classes"):
            raise InputError(f'target must be "auto", "values" or "classes", not {self.target!r}.')
        spectra, values = self._learn(X, y, settings.max_points, numeric=self.target == "values")
        binned, reach = self._binned(spectra), self._window.reach
        categories = isinstance(getattr(y, "dtype", None), pd.CategoricalDtype)
        kind = "classes" if categories and self.target == "auto" else self.target
        diverse, found = self.selection == "diverse", []
        for column in values.reshape(len(values), -1).T:
            targets = _targets(column, kind)
            top = 0 if diverse else count_kept(reach, settings.share / len(targets))
            for target in targets:
                found.append(rank(binned, target, reach, top=top, cells=CELLS * diverse)[diverse])
        pairs = np.concatenate([ranked.pairs for ranked in found])
        scores = np.concatenate([ranked.scores for ranked in found])
        order = np.argsort(-scores, kind="stable")
        order = order[np.sort(np.unique(pairs[order] @ [len(reach), 1], return_index=True)[1])]
        self._pairs, self.scores_ = pairs[order], scores[order]
        self.baselines_ = self._columns(self._pairs)
        return self

    def transform(self, X: Any) -> Array:
        """Return the areas, in intensity × points, with a column for each baseline."""
        spectra = self._new(X)
        size = len(spectra) * len(self._pairs)
        check_limit("IRCBFeatures (lower its share)", size, MAX_SERIES_POINTS // 2, "areas")
        return Areas(self._binned(spectra)).table(self._pairs)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Name each area after the columns at its ends."""
        check_is_fitted(self)
        names = _check_feature_names_in(self, input_features)
        ends = names if len(names) > 2 else ["start", *names, "end"]
        return np.array([f"{ends[a]} to {ends[b]}" for a, b in self.baselines_], object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags


def _targets(column: Array, kind: str) -> list[Array]:
    """Return the values, or for each class whether a spectrum belongs to it."""
    held = pd.api.types.infer_dtype(column)
    if kind == "auto" and held == "integer":
        levels = np.unique(column)
        counted = levels[0] in (0, 1) and (np.diff(levels) == 1).all()
        kind = "classes" if counted and len(levels) <= min(20, len(column) / 2) else kind
    if kind != "classes" and held in ("integer", "floating", "mixed-integer-float"):
        values = column.astype(float)
        require_values(pd.DataFrame({"y": values}))
        require_spread("y", values)
        return [values]
    if missing := int(pd.isna(column).sum()):
        raise InputError(f"y: {missing} of {len(column)} class labels are missing.")
    codes = numbered(column)
    if not 1 < (count := int(codes.max()) + 1) < len(codes):
        raise InputError(
            f"y: {len(codes)} spectra in {count} class(es) cannot rank baselines. "
            "It takes two or more classes, and more spectra than classes."
        )
    return [(codes == code).astype(float) for code in range(count if count > 2 else 1)]
