"""One series of points, in the order of their positions."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._reading.arguments import is_ready
from .._reading.column import Floats, Indices
from .._reading.containers import MAX_VERTICES
from .._reading.data import LAST, Data, column_advice, read_data
from .._reading.errors import require, warn
from .._reading.positions import NUMBERS, Points, Scale, read_positions
from .._reading.sorting import sort_stably
from .._reading.times import as_duration, lengths_between
from .topology import times_lengths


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


def read_path(y: ArrayLike, axis: int, x: ArrayLike | None, per: object) -> tuple[Data, Path]:
    if axis is LAST and x is per is None and is_ready(y) and y.ndim == 1 and len(y) <= MAX_VERTICES:
        return Data(y, (0,), len(y), ()), Path(len(y))  # a short call is mostly this kind of work
    data = read_data(y, axis)
    advice = column_advice(data, axis)
    path = path_through(x, per, data.n, advice)
    if advice:
        warn(f"each series has one point, so nothing is fitted{advice}, or axis=-1 to keep it so")
    return data, path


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
