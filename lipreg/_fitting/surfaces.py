"""Reading the fit of points between them."""

from typing import Any, NamedTuple

import numpy as np

from .._reading.arguments import as_floats
from .._reading.column import Floats, Mask
from .._reading.features import Features
from .._reading.positions import scale_from
from .._shapes.points import envelopes


class Surface(NamedTuple):
    points: Floats  # a row for each feature, in which the fit rises
    observed: Mask
    features: Features

    def read(self, values: Floats, x: object) -> Floats:
        queries, shape = self.features.read("x", x)
        known = ~np.isnan(queries).any(axis=0)
        result = np.full(queries.shape[1], np.nan)
        queries = queries if known.all() else queries[:, known]
        result[known] = midpoints(self.points, values, self.observed, queries)
        return result.reshape(shape)

    def state(self) -> dict[str, Any]:
        scales = [scale._asdict() for scale in self.features.scales]
        rising = list(self.features.rising)
        return {
            "points": self.points,
            "observed": self.observed,
            "scales": scales,
            "rising": rising,
        }


def surface_from(state: Any, n: int) -> Surface:
    """From the dict in a pickle."""
    features = Features(tuple(map(scale_from, state["scales"])), tuple(map(bool, state["rising"])))
    points, observed = as_floats("points", state["points"]), np.array(state["observed"], bool)
    count = len(features.scales)
    if not count or (*points.shape, *observed.shape, len(features.rising)) != (count, n, n, count):
        raise ValueError("its points do not match")
    return Surface(points, observed, features)


def midpoints(points: Floats, values: Floats, observed: Mask, queries: Floats) -> Floats:
    """Of the greatest value at or below each query, and the least at or above it."""
    if not observed.all():
        points, values = points[:, observed], values[observed]
    if not len(values):
        return np.full(queries.shape[1], np.nan)
    low, high = envelopes(points, values, values, queries)
    low, high = np.maximum(low, values.min()), np.minimum(high, values.max())
    with np.errstate(over="ignore"):
        middle = (low + high) / 2
    result: Floats = np.where(np.isfinite(middle), middle, low / 2 + high / 2)
    return result
