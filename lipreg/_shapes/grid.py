"""Grids: their axes, the options that come one per axis, and their edges."""

import math
from typing import Any

import numpy as np

from .._reading.arguments import as_flag, as_floats, read_bare
from .._reading.column import Floats
from .._reading.data import check_broadcast
from .._reading.errors import require
from .._reading.positions import NUMBERS, Scale
from .arrangement import connected
from .layouts import Adjacency
from .topology import positions_along, times_lengths


class Grid:
    """Its edges come axis by axis, and each points the way that the fit is to rise.

    With one axis longer than a cell it is a path, whose edges all point forwards. `falling` then
    says which way the fit goes.
    """

    order = position = None
    scale: Scale = NUMBERS

    def __init__(self, shape: tuple[int, ...], x: Any, increasing: Any) -> None:
        self.shape = shape
        rising = [as_flag("increasing", each) for each in self._per_axis("increasing", increasing)]
        self._long = [axis for axis, size in enumerate(shape) if size > 1 and 0 not in shape]
        is_shared = not isinstance(x, tuple) and _is_line_of(x, set(shape))
        entries = [x] * len(shape) if is_shared else self._per_axis("x", x)
        self._spacing = [self._read_spacing(*pair) for pair in enumerate(entries)]
        self.falling = len(self._long) == 1 and not rising[self._long[0]]
        self.layout = self._list_edges(rising) if len(self._long) > 1 else None

    def _per_axis(self, name: str, given: Any) -> list[Any]:
        count = len(self.shape)
        if not isinstance(given, tuple):
            is_list = isinstance(given, list) or getattr(given, "ndim", 0) == 1
            if not (is_list and len(given) == count > 1):
                return [given] * count
        if len(given) != count:
            raise ValueError(
                f"{name} must be one value or a tuple with one entry per grid axis: {count}, "
                f"not {len(given)}"
            )
        return list(given)

    def _read_spacing(self, axis: int, given: Any) -> Floats | float:
        name, size = f"x[{axis}]" if len(self.shape) > 1 else "x", self.shape[axis]
        x = as_floats(name, 1.0 if given is None else given)
        if not x.ndim:
            require(name, x, bool(0 < x < np.inf), "is a spacing, and must be positive and finite")
            return float(x)
        if x.shape != (size,):
            raise ValueError(
                f"{name} must be a spacing or the positions along its axis: shape ({size},), "
                f"not {x.shape}"
            )
        require(name, x, np.isfinite(x), "must be finite")
        advice = "for an axis that runs backwards, negate its positions"
        require(name, x, np.append(True, x[1:] >= x[:-1])[:size], "must rise", advice=advice)
        with np.errstate(over="ignore"):
            lengths = np.diff(x)
        require(name, x[1:], lengths < np.inf, "has a gap that is too wide for float64")
        return lengths.reshape(-1, *[1] * (len(self.shape) - 1 - axis))

    def _edge_shape(self, axis: int) -> tuple[int, ...]:
        return tuple(max(size - (k == axis), 0) for k, size in enumerate(self.shape))

    def _list_edges(self, rising: list[bool]) -> Adjacency:
        cells = np.arange(math.prod(self.shape), dtype=np.intc).reshape(self.shape)
        counts = [math.prod(self._edge_shape(axis)) for axis in self._long]
        edges = np.empty((sum(counts), 2), np.intc)
        for axis, part in zip(self._long, np.split(edges, np.cumsum(counts)[:-1]), strict=True):
            ends = part.reshape(*self._edge_shape(axis), 2)
            for end, window in enumerate([slice(-1), slice(1, None)][:: 1 if rising[axis] else -1]):
                ends[..., end] = cells[(*[slice(None)] * axis, window)]
        return connected(edges, cells.size)

    def _by_edge(self, entries: list[Floats | float]) -> Floats | float:
        """One number if that will do, and else an array with a spare entry at the end."""
        used = [entries[axis] for axis in self._long] or [0.0]
        if all(isinstance(entry, float) and entry == used[0] for entry in used):
            return used[0]
        parts = [np.broadcast_to(entries[k], self._edge_shape(k)).ravel() for k in self._long]
        return np.concatenate([*parts, [0.0]])

    def step_bounds(self, min_slope: Any, max_slope: Any) -> tuple[Floats | float, Floats | float]:
        low, high = self._slopes("min_slope", min_slope), self._slopes("max_slope", max_slope)
        for axis, (least, most) in enumerate(zip(low, high, strict=True)):
            rule = f"must not exceed max_slope along grid axis {axis}"
            require("min_slope", least, np.less_equal(least, most), rule)
        least, most = (
            self._by_edge([_steps(*pair) for pair in zip(slopes, self._spacing, strict=True)])
            for slopes in (low, high)
        )
        return least, most

    def _slopes(self, name: str, given: Any) -> list[Floats | float]:
        entries: list[Floats | float] = []
        for axis, entry in enumerate(self._per_axis(name, given)):
            slopes = as_floats(name, read_bare(name, entry, "units of y per unit of length"))
            edges = f"the shape of the edges along grid axis {axis}"
            check_broadcast(name, slopes.shape, self._edge_shape(axis), edges)
            require(name, slopes, slopes == slopes, "must not be NaN")
            entries.append(slopes if slopes.ndim else float(slopes))
        return entries

    @property
    def lengths(self) -> Floats | None:
        lengths = self._by_edge(self._spacing)
        return None if isinstance(lengths, float) or self.layout is None else lengths

    @property
    def x(self) -> Floats | None:
        lengths = 1.0 if self.layout is not None else self._by_edge(self._spacing)
        return None if isinstance(lengths, float) else positions_along(lengths)

    def describe(self, position: int) -> str:
        return f"cell {tuple(map(int, np.unravel_index(position, self.shape)))}"

    def describe_edge(self, position: int) -> str:
        for axis in self._long:
            if position < math.prod(self._edge_shape(axis)):
                break
            position -= math.prod(self._edge_shape(axis))
        return f"edges along grid axis {axis}"

    def describe_part(self, position: int) -> str:
        return "grid"


def _steps(slopes: Floats | float, spacing: Floats | float) -> Floats | float:
    if isinstance(slopes, float) and isinstance(spacing, float):
        return slopes * spacing
    return times_lengths(slopes, np.asarray(spacing))


def _is_line_of(x: Any, sizes: set[int]) -> bool:
    """Whether it is one run of positions, which suits every axis."""
    is_run = isinstance(x, list) or getattr(x, "ndim", 0) == 1
    return is_run and {len(x)} == sizes and not any(map(np.ndim, list(x[:2])))
