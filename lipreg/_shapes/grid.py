"""A grid, or a part of it, as the topology of one fit."""

import math
from typing import Any

import numpy as np

from .._reading.column import Floats, Mask
from .._reading.positions import NUMBERS, Scale
from .arrangement import connected
from .graph import Graph, graph_of
from .grid_axes import GridAxes
from .layouts import Adjacency, TwoWay
from .topology import Steps, inverse_of, positions_along


class Grid:
    """With one axis longer than a cell it is a path, whose edges all point forwards.

    `falling` then says which way the fit goes.
    """

    scale: Scale = NUMBERS

    def __init__(self, axes: GridAxes) -> None:
        n = math.prod(axes.shape)
        self._axes, self.order = axes, axes.order
        self.position = None if self.order is None else inverse_of(self.order, n)
        self.falling = len(axes.long) == 1 and not axes.rising[axes.long[0]]
        self.layout: TwoWay | Adjacency | None = None
        if len(axes.long) == 2:
            shape, rising = [axes.shape[k] for k in axes.long], [axes.rising[k] for k in axes.long]
            ends, edge_ends = np.array([[n], [2 * n - sum(shape)]], np.intc)
            self.layout = TwoWay(shape, rising, ends, edge_ends, lambda: connected(axes.edges(), n))
        elif len(axes.long) > 2:
            self.layout = connected(axes.edges(), n)

    def step_bounds(self, min_slope: Any, max_slope: Any) -> tuple[Steps, Steps]:
        return self._axes.step_bounds(min_slope, max_slope, None)

    @property
    def lengths(self) -> Floats | None:
        lengths = 1.0 if self.layout is None else self._axes.lengths
        return None if isinstance(lengths, float) else lengths

    @property
    def x(self) -> Floats | None:
        lengths = self._axes.lengths if self.layout is None else 1.0
        return None if isinstance(lengths, float) else positions_along(lengths)

    def describe(self, position: int) -> str:
        return self._axes.describe(position if self.order is None else self.order[position])

    def describe_edge(self, position: int) -> str:
        return self._axes.describe_edge(position)

    def describe_part(self, position: int) -> str:
        return "grid"


class PartOfGrid:
    """The graph of the cells that are kept, which may fall apart."""

    scale: Scale = NUMBERS
    falling = False

    def __init__(self, axes: GridAxes, kept: Mask) -> None:
        is_kept, edges, lengths = axes.sorted(kept).ravel(), axes.edges(), axes.lengths
        self._axes, self._kept = axes, kept
        self._edges = np.flatnonzero(is_kept[edges[:, 0]] & is_kept[edges[:, 1]])
        cells = np.flatnonzero(is_kept)
        graph = Graph(
            (np.cumsum(is_kept) - 1)[edges[self._edges]],
            None if isinstance(lengths, float) else lengths[self._edges],
            n=len(cells),
        )
        self._graph = graph_of(graph, len(cells), "")
        cells = cells if self._graph.order is None else cells[self._graph.order]
        whole = axes.order
        self.order = cells if whole is None else whole[cells]
        self.position, self.layout = inverse_of(self.order, kept.size), self._graph.layout

    def step_bounds(self, min_slope: Any, max_slope: Any) -> tuple[Steps, Steps]:
        steps = self._axes.step_bounds(min_slope, max_slope, self._kept)
        if not len(self._edges):
            return 0.0, 0.0
        return self._graph.towards_roots(
            *(s if isinstance(s, float) else self._graph.in_order(s[self._edges]) for s in steps)
        )

    @property
    def lengths(self) -> Floats | None:
        return self._graph.lengths

    @property
    def x(self) -> Floats | None:
        return self._graph.x

    def describe(self, position: int) -> str:
        return self._axes.describe(self.order[position])

    def describe_edge(self, position: int) -> str:
        order = self._graph.edge_order
        return self._axes.describe_edge(self._edges[position if order is None else order[position]])

    def describe_part(self, position: int) -> str:
        return f"part of the grid with {self.describe(position)}"
