"""Fitted models. They hold nothing but arrays, so a saved one predicts the same values."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from nmrwidgets.core.arrays import Array
from nmrwidgets.methods.calibration.areas import Areas
from nmrwidgets.methods.calibration.pls import preprocess


def standardisation(table: Array) -> tuple[Array, Array]:
    """Return the mean and the standard deviation of each column. That of a constant one is 1."""
    centre, scale = table.mean(axis=0), table.std(axis=0)
    return centre, np.where(scale > 1e-13 * np.abs(centre), scale, 1.0)


def distances(first: Array, second: Array) -> Array:
    """Return the root-mean-square difference between each two rows."""
    apart: Array = cdist(first, second) / np.sqrt(first.shape[1])
    return apart


def matern(distance: Array, length: float) -> Array:
    """Return the Matérn 3/2 kernel, scaled so that a great length makes it the linear kernel."""
    scaled = np.sqrt(3) * distance / length
    kernel: Array = ((1 + scaled) * np.exp(-scaled) - 1) * length**2 / 3
    return kernel


@dataclass(frozen=True, eq=False)
class Linear:
    """A weighted sum of areas."""

    pairs: Array
    weights: Array
    intercept: float

    def predict(self, areas: Areas) -> Array:
        """Return a value for each spectrum."""
        total = np.full(len(areas.spectra), self.intercept)
        for part, values in areas.chunks(self.pairs):
            total += self.weights[part] @ values
        return total


@dataclass(frozen=True, eq=False)
class Process:
    """The mean of a Gaussian process on standardised areas.

    Attributes:
        rows: The calibration spectra that ``weights`` belong to.
        known: The areas of those spectra. They are not stored, since the spectra are.
    """

    pairs: Array
    rows: Array
    length: float
    weights: Array
    intercept: float
    known: Array

    def predict(self, areas: Areas) -> Array:
        """Return a value for each spectrum."""
        centre, scale = standardisation(self.known)
        apart = distances((areas.table(self.pairs) - centre) / scale, (self.known - centre) / scale)
        values: Array = matern(apart, self.length) @ self.weights + self.intercept
        return values


@dataclass(frozen=True, eq=False)
class Trees:
    """A sum of decision trees on standardised areas, compared in single precision.

    Attributes:
        roots: The first node of each tree.
        feature: For each node, the row of ``pairs`` that it tests, or -1 at a leaf.
        value: The threshold, or what a leaf adds.
        children: Two rows: the next node at or below the threshold, and above it.
    """

    pairs: Array
    centre: Array
    scale: Array
    roots: Array
    feature: Array
    value: Array
    children: Array
    intercept: float

    def __post_init__(self) -> None:
        if not (self.children > np.arange(len(self.feature)))[:, self.feature >= 0].all():
            raise ValueError("a tree leads back into itself")

    def predict(self, areas: Areas) -> Array:
        """Return a value for each spectrum."""
        standard = (areas.table(self.pairs) - self.centre) / self.scale
        features = np.clip(standard, -1e38, 1e38).astype(np.float32)
        nodes = np.tile(self.roots, (len(features), 1))
        while (inner := self.feature[nodes] >= 0).any():
            at = nodes[inner]
            above = features[np.nonzero(inner)[0], self.feature[at]] > self.value[at]
            nodes[inner] = self.children[above.astype(int), at]
        values: Array = self.value[nodes].sum(axis=1) + self.intercept
        return values


@dataclass(frozen=True, eq=False)
class Projection:
    """A PLS regression vector on preprocessed spectra."""

    preprocessing: str
    reach: Array
    weights: Array
    intercept: float

    @property
    def pairs(self) -> Array:
        """The one stretch that it reads: everything."""
        return np.array([[0, len(self.weights) - 1]])

    def predict(self, areas: Areas) -> Array:
        """Return a value for each spectrum."""
        prepared = preprocess(areas.spectra, self.reach, self.preprocessing)
        values: Array = prepared @ self.weights + self.intercept
        return values


Predictor = Linear | Process | Trees | Projection


@dataclass(frozen=True, eq=False)
class Model:
    """A weighted mean of predictors for one analyte.

    Attributes:
        description: What was chosen, in a line.
        choices: The same as plain values: sizes, hyperparameters and, for "auto", each candidate.
    """

    members: tuple[Predictor, ...]
    weights: tuple[float, ...]
    description: str
    choices: Mapping[str, Any] = field(default_factory=dict)

    def predict(self, areas: Areas) -> Array:
        """Return a value for each spectrum."""
        values: Array = np.array(self.weights) @ [member.predict(areas) for member in self.members]
        return values

    def reads(self, points: int) -> Array:
        """Return whether each point enters the prediction."""
        changes = np.zeros(points + 1, int)
        for member in self.members:
            np.add.at(changes, member.pairs[:, 0], 1)
            np.add.at(changes, member.pairs[:, 1] + 1, -1)
        return np.cumsum(changes[:-1]) > 0
