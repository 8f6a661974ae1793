"""Paths, forests and graphs behind one face: an order of the vertices, and edges with lengths."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Floats, Indices, require
from ._arrangement import Adjacency
from ._forest import Forest, Layout
from ._positions import NUMBERS, Points, Scale, read_positions
from ._sorting import sort_stably
from ._times import as_duration, lengths_between


class Topology(Protocol):
    @property
    def order(self) -> Indices | None:
        """The vertex at each position of the solvers' order; None if that is the caller's."""

    @property
    def position(self) -> Indices | None:
        """The inverse of `order`."""

    @property
    def layout(self) -> Layout | Adjacency | None:
        """None for a path."""

    @property
    def x(self) -> Floats | None:
        """A path's positions, sorted, as its scale's floats."""

    @property
    def scale(self) -> Scale:
        """The kind of those positions."""

    @property
    def lengths(self) -> Floats | None:
        """Those of any other topology, in the order of `steps`, unless all are equal."""

    def describe(self, position: int) -> str:
        """Name a vertex in a message."""

    def describe_edge(self, position: int) -> str:
        """Likewise an edge."""

    def describe_part(self, position: int) -> str:
        """Likewise the series, tree or component that a vertex is in."""


class EdgeList(Protocol):
    """The edges of a topology whose slopes come as one number or one array."""

    def slopes(self, name: str, values: Floats, unbounded: float) -> Floats:
        """Check an array of one slope per edge, and put `unbounded` where there is no edge."""

    def steps(self, slopes: Floats | float) -> Floats | float:
        """Multiply by the lengths. An array holds the edges in the solvers' order."""


@dataclass(slots=True)
class Path:
    n: int
    x: Floats | None = None
    order: Indices | None = None
    position: Indices | None = None
    points: Points | None = None  # `x`, but times are still times
    scale: Scale = NUMBERS
    per: np.timedelta64 | None = None
    layout = lengths = None

    def describe(self, position: int) -> str:
        vertex = f"vertex {position if self.order is None else self.order[position]}"
        if self.points is None:
            return vertex
        return f"{vertex} (x = {self.scale.show(self.points[position])})"

    def describe_edge(self, position: int) -> str:
        return f"edge from {self.describe(position)}"

    def describe_part(self, position: int) -> str:
        return "series"

    def slopes(self, name: str, values: Floats, unbounded: float) -> Floats:
        edges = max(self.n - 1, 0)
        if values.shape != (edges,):
            raise ValueError(
                f"{name} must be a number or have one value per edge: shape ({edges},), "
                f"not {values.shape}"
            )
        if self.points is not None:
            x = self.points if self.position is None else self.points[self.position]
            rising = np.append(True, x[1:] > x[:-1])
            advice = "sort the points and merge ties, or give one slope for all edges"
            require("x", x, rising, f"must rise strictly when {name} is per edge", advice=advice)
        return values

    def steps(self, slopes: Floats | float) -> Floats | float:
        if isinstance(slopes, float) and slopes == 0:
            return slopes
        if self.points is not None and self.scale.is_time:
            if self.per is None and np.any(np.isfinite(slopes) & (slopes != 0)):
                raise TypeError(
                    f"the positions are {self.scale.kind}, so a slope needs a unit of time: "
                    "for slopes per day, pass per=np.timedelta64(1, 'D')"
                )
            slopes = times_lengths(slopes, lengths_between(self.points, self.per))
        elif self.x is not None:
            lengths = np.zeros(max(self.n, 1))  # with the spare entry, so that it is never copied
            with np.errstate(over="ignore", under="ignore"):
                np.subtract(self.x[1:], self.x[:-1], out=lengths[:-1])
                if isinstance(slopes, float) and np.isfinite([slopes, lengths.max()]).all():
                    return np.multiply(lengths, slopes, out=lengths)
                lengths = lengths[:-1]
                if lengths.max(initial=0) == np.inf:
                    halves = times_lengths(slopes, np.diff(self.x / 2))
                    slopes = np.where(lengths < np.inf, times_lengths(slopes, lengths), 2 * halves)
                else:
                    slopes = times_lengths(slopes, lengths)
        return slopes if isinstance(slopes, float) else np.append(slopes, 0.0)


@dataclass(slots=True)
class Trees:
    forest: Forest
    order: Indices
    position: Indices
    layout: Layout
    x: None = None
    scale: Scale = NUMBERS

    @property
    def lengths(self) -> Floats | None:
        return self.forest._lengths_in_order

    def describe(self, position: int) -> str:
        return f"vertex {self.order[position]}"

    def describe_edge(self, position: int) -> str:
        return f"edge from {self.describe(position)}"

    def describe_part(self, position: int) -> str:
        return f"tree with root {self.order[position]}"

    def slopes(self, name: str, values: Floats, unbounded: float) -> Floats:
        return self.forest._by_edge(name, values, unbounded)

    def steps(self, slopes: Floats | float) -> Floats | float:
        if self.forest._lengths is not None:
            slopes = times_lengths(slopes, self.forest._lengths)
        return slopes if isinstance(slopes, float) else self.forest._in_order(slopes)


def path_through(x: ArrayLike | None, per: object, n: int, advice: str = "") -> Path:
    if x is None:
        return Path(n, per=unit_of_time(per, "x", NUMBERS))
    points, scale = read_positions("x", x)
    if points.shape != (n,):
        raise ValueError(
            f"x must have one value per point: shape ({n},), not {points.shape}{advice}"
        )
    require("x", points, np.isfinite(points), "must be finite")
    order = position = None
    if (points[1:] >= points[:-1]).all():
        points = points.copy()
    else:
        points, order = sort_stably(points)
        position = np.empty_like(order)
        position[order] = np.arange(n)
    duration = unit_of_time(per, "x", scale) if n or scale.is_time else None
    return Path(n, scale.floats(points), order, position, points, scale, duration)


def unit_of_time(per: object, name: str, scale: Scale) -> np.timedelta64 | None:
    if per is not None and not scale.is_time:
        raise TypeError(
            f"per needs dates or durations as {name}; without them, slopes are per unit of {name}"
        )
    return None if per is None else as_duration("per", per)


def trees_of(tree: Forest | ArrayLike, n: int, advice: str = "") -> Trees:
    forest = tree if isinstance(tree, Forest) else Forest(tree)
    if len(forest) != n:
        raise ValueError(
            f"y has {n} values along its axis, but tree has {len(forest)} vertices{advice}"
        )
    layout = forest._layout
    return Trees(forest, layout.order, layout.position, layout)


def times_lengths(slopes: Floats | float, lengths: Floats) -> Floats | float:
    """A length of 0 makes its ends equal, whatever the slope."""
    if isinstance(slopes, float) and (slopes == 0 or (np.isinf(slopes) and lengths.all())):
        return slopes
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        steps = slopes * lengths
    steps[np.isnan(steps)] = 0
    return steps
