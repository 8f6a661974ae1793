"""Paths and forests behind one face: an order of the vertices, and edges with lengths."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Floats, Indices, as_floats, require
from ._forest import Forest, Layout


class Topology(Protocol):
    @property
    def order(self) -> Indices | None:
        """The vertex at each position of the solvers' order; None if that is the caller's."""

    @property
    def position(self) -> Indices | None:
        """The inverse of `order`."""

    @property
    def layout(self) -> Layout | None:
        """None for a path."""

    @property
    def x(self) -> Floats | None:
        """A path's positions, sorted."""

    def slopes(self, name: str, values: Floats, unbounded: float) -> Floats:
        """Check an array of one slope per edge, and put `unbounded` where there is no edge."""

    def steps(self, slopes: Floats | float) -> Floats | float:
        """Multiply by the lengths. An array holds each edge at its child's position."""


@dataclass(slots=True)
class Path:
    n: int
    x: Floats | None = None
    order: Indices | None = None
    position: Indices | None = None
    layout: None = None

    def slopes(self, name: str, values: Floats, unbounded: float) -> Floats:
        edges = max(self.n - 1, 0)
        if values.shape != (edges,):
            raise ValueError(
                f"{name} must be a number or have one value per edge: shape ({edges},), "
                f"not {values.shape}"
            )
        if self.x is not None:
            x = self.x if self.position is None else self.x[self.position]
            rising = np.append(True, x[1:] > x[:-1])
            advice = "sort the points and merge ties, or give one slope for all edges"
            require("x", x, rising, f"must rise strictly when {name} is per edge", advice=advice)
        return values

    def steps(self, slopes: Floats | float) -> Floats | float:
        if self.x is not None:
            with np.errstate(over="ignore"):
                lengths = np.diff(self.x)
                if lengths.max(initial=0) == np.inf:
                    halves = _times(slopes, np.diff(self.x / 2))
                    slopes = np.where(lengths < np.inf, _times(slopes, lengths), 2 * halves)
                else:
                    slopes = _times(slopes, lengths)
        return slopes if isinstance(slopes, float) else np.append(slopes, 0.0)


@dataclass(slots=True)
class Trees:
    forest: Forest
    order: Indices
    position: Indices
    layout: Layout
    x: None = None

    def slopes(self, name: str, values: Floats, unbounded: float) -> Floats:
        return self.forest._by_edge(name, values, unbounded)

    def steps(self, slopes: Floats | float) -> Floats | float:
        if self.forest._lengths is not None:
            slopes = _times(slopes, self.forest._lengths)
        return slopes if isinstance(slopes, float) else self.forest._in_order(slopes)


def path_through(x: ArrayLike | None, n: int) -> Path:
    if x is None:
        return Path(n)
    points = as_floats("x", x)
    if points.shape != (n,):
        raise ValueError(f"x must have one value per point: shape ({n},), not {points.shape}")
    require("x", points, np.isfinite(points), "must be finite")
    if (points[1:] >= points[:-1]).all():
        return Path(n, points.copy())
    order = np.argsort(points, kind="stable")
    position = np.empty_like(order)
    position[order] = np.arange(n)
    return Path(n, points[order], order, position)


def trees_of(tree: Forest | ArrayLike, n: int) -> Trees:
    forest = tree if isinstance(tree, Forest) else Forest(tree)
    if len(forest) != n:
        raise ValueError(f"y has {n} values along its axis, but tree has {len(forest)} vertices")
    layout = forest._layout
    return Trees(forest, layout.order, layout.position, layout)


def _times(slopes: Floats | float, lengths: Floats) -> Floats | float:
    """A length of 0 makes its ends equal, whatever the slope."""
    if isinstance(slopes, float) and (slopes == 0 or (np.isinf(slopes) and lengths.all())):
        return slopes
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        steps = slopes * lengths
    steps[np.isnan(steps)] = 0
    return steps
