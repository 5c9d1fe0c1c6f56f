"""IRCB as a scikit-learn regressor."""

from typing import Any

import numpy as np
from sklearn.base import MultiOutputMixin, RegressorMixin
from sklearn.utils.validation import check_is_fitted

from nmrwidgets.core.arrays import Array
from nmrwidgets.fitting.progress import silent
from nmrwidgets.methods.calibration import inputs
from nmrwidgets.methods.calibration.areas import Areas
from nmrwidgets.methods.calibration.axis import Block
from nmrwidgets.methods.calibration.estimator import SpectralEstimator
from nmrwidgets.methods.calibration.fit import calibrate
from nmrwidgets.methods.calibration.models import fit_model
from nmrwidgets.methods.calibration.result import Calibration
from nmrwidgets.methods.calibration.settings import Settings
from nmrwidgets.methods.calibration.task import Task
from nmrwidgets.methods.calibration.window import MAX_POINTS


class IRCBRegressor(MultiOutputMixin, RegressorMixin, SpectralEstimator):
    """Predicts concentrations from the areas of corrective baselines (Glace et al. 2024).

    X has a row for each spectrum, and y a value for each, or a column for each analyte.

    Args:
        model: "auto" chooses from the calibration data. "elr", "rf" and "xgb" are the paper's
            ensemble linear regression, random forest and XGBoost, and "pls" is the comparison.
        share: The share of all baselines that the paper's models start from.
        tune: Choose the hyperparameters of "rf" and "xgb" by cross-validation.
        max_points: Longer spectra are binned down to this many points, 6,000 at most.
        random_state: A whole number that seeds the trees. Nothing else is random.

    Attributes:
        baselines_: The (start, stop) columns of X of the baselines that the model reads. For "elr"
            these are the ensemble, the best first.
        description_: What was chosen, in a line.
        bin_width_: How many neighbouring points were averaged.

    If y has columns, ``baselines_`` and ``description_`` are lists with an item for each.
    """

    def __init__(
        self,
        model: str = "auto",
        *,
        share: float = 0.02,
        tune: bool = False,
        max_points: int = MAX_POINTS,
        random_state: int | None = 0,
    ) -> None:
        self.model = model
        self.share = share
        self.tune = tune
        self.max_points = max_points
        self.random_state = random_state

    def fit(self, X: Any, y: Any, groups: Any = None) -> "IRCBRegressor":
        """Rank the baselines and fit.

        Args:
            groups: A label for each spectrum, the same for replicates. By default, spectra with
                identical values of y are taken as replicates.
        """
        settings = Settings(
            model=self.model,
            share=self.share,
            tune=self.tune,
            max_points=self.max_points,
            seed=self.random_state or 0,
            groups=groups,
        )
        spectra, values = self._learn(X, y, settings.max_points, numeric=True)
        named = hasattr(y, "columns") or hasattr(y, "name")
        table = inputs.value_table(y if named else values, Block.of(spectra, "X"))
        inputs.require_values(table)
        samples = inputs.replicate_groups(settings.groups, table.to_numpy())
        if samples.max() < 2:  # too few to hold any out and still fit a line
            samples = np.arange(len(samples))
        binned, models = self._binned(spectra), []
        for name, column in table.items():
            inputs.require_spread(str(name), column.to_numpy())
            task = Task(binned, column.to_numpy(), samples, self._window.reach, settings)
            models.append(fit_model(self.model, task, silent))
        self._models, self._flat = models, values.ndim == 1
        self._given = (spectra.copy(), table, settings)
        self._reports: list[Calibration] = []
        baselines = [
            self._columns(np.concatenate([member.pairs for member in model.members]))
            for model in models
        ]
        descriptions = [model.description for model in models]
        self.baselines_ = baselines[0] if self._flat else baselines
        self.description_ = descriptions[0] if self._flat else descriptions
        return self

    def predict(self, X: Any) -> Array:
        """Return the values, shaped like y."""
        spectra = self._new(X)
        areas = Areas(self._binned(spectra))
        values = np.column_stack([model.predict(areas) for model in self._models])
        return values[:, 0] if self._flat else values

    def validate(self) -> Calibration:
        """Cross-validate the whole fit, which takes about five times as long as ``fit``.

        The result holds the same model. It has the errors and the warnings, and its ``predict``
        adds intervals and flags spectra that are unlike the calibration set.
        """
        check_is_fitted(self)
        if not self._reports:
            spectra, table, settings = self._given
            self._reports.append(calibrate(spectra, table, **settings.options()))
        return self._reports[0]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        # The score is checked on independent random columns, which have no bands to integrate.
        tags.regressor_tags.poor_score = self.model in ("elr", "rf", "xgb")
        return tags
