"""Points in several features, ordered by dominance: as a path, for splitting, or as a graph."""

from dataclasses import dataclass

import numpy as np

from .._kernels.splitting.dominance import (
    covering_edges,
    first_below,
    greatest_below,
    search_by_merging,
)
from .._reading.column import Floats, Indices
from .._reading.positions import NUMBERS, Scale
from .._reading.sorting import sort_stably
from .graph import Graph, GraphTopology, graph_of
from .layouts import Ints, Scatter
from .topology import Steps, inverse_of

#: With three features or more, for which finding the edges takes O(n**2) time.
MAX_POINTS = 100_000
#: Edges from below that a point gets at first. Of others, only those that a fit violates are added.
MOST_COVERS = 256
_FEW = 32  # queries, for which comparing with all points is quicker than sorting them


@dataclass(slots=True)
class Plane:
    """Points in two features, or in one, in lexical order."""

    order: Indices
    position: Indices
    layout: Scatter | None
    steps: tuple[Steps, Steps]
    x: None = None
    lengths: None = None
    scale: Scale = NUMBERS

    def describe(self, position: int) -> str:
        return f"point {self.order[position]}"

    def describe_edge(self, position: int) -> str:
        return f"edge from {self.describe(position)}"

    def describe_part(self, position: int) -> str:
        return "set of points"


def plane_of(points: Floats) -> Plane:
    """`points` has a row for each feature."""
    n = points.shape[1]
    if len(points) == 1:
        x, order = sort_stably(points[0])
        most = np.append(np.where(x[1:] > x[:-1], np.inf, 0.0), 0.0)
        return Plane(order, inverse_of(order, n), None, (0.0, most))
    ranks, by_second = _ranks(points[1])
    x, order = sort_stably(points[0].take(by_second))
    order = by_second.take(order)
    ranks = ranks.take(order)
    ranks[:-1][(x[1:] == x[:-1]) & (ranks[1:] == ranks[:-1])] ^= -1
    layout = Scatter(ranks, np.array([n], np.intc), np.zeros(1, np.intc))
    return Plane(order, inverse_of(order, n), layout, (0.0, np.inf))


def _ranks(values: Floats) -> tuple[Ints, Indices]:
    """Equal values share one. Also return their order."""
    values, order = sort_stably(values)
    ranks = np.zeros(len(values), np.intc)
    ranks[order[1:]] = np.cumsum(values[1:] > values[:-1], dtype=np.intc)
    return ranks, order


def edges_of(points: Floats) -> tuple[Indices, bool]:
    """Edges that imply the order, and whether they imply all of it."""
    order = np.lexsort(points[::-1])
    ranks = np.array([_ranks(row.take(order))[0] for row in points])
    edges, is_whole = covering_edges(ranks, MOST_COVERS)
    equal = np.flatnonzero((ranks[:, 1:] == ranks[:, :-1]).all(axis=0))
    return order[np.vstack([edges, np.column_stack([equal + 1, equal])])], is_whole


def graph_through(edges: Indices, n: int) -> GraphTopology:
    return graph_of(Graph(edges, n=n), n, "")


def highest_below(points: Floats, values: Floats, queries: Floats) -> Indices:
    """For each query, a point at or below it with the greatest value; or their number."""
    order = np.argsort(-values, kind="stable")
    rows = (np.ascontiguousarray(each.T) for each in (points[:, order], queries))
    return np.append(order, len(order))[first_below(*rows)]


def envelopes(
    points: Floats, floors: Floats, ceilings: Floats, queries: Floats
) -> tuple[Floats, Floats]:
    """For each query, the greatest floor at or below it, and the least ceiling at or above it."""
    if len(points) > 2:
        below = highest_below(points, floors, queries)
        above = highest_below(-points, -ceilings, -queries)
        return np.append(floors, -np.inf)[below], np.append(ceilings, np.inf)[above]
    low, high = np.empty((2, queries.shape[1]))
    if len(low) <= _FEW:
        for k, query in enumerate(queries.T[:, :, None]):
            low[k] = floors.max(where=(points <= query).all(axis=0), initial=-np.inf)
            high[k] = ceilings.min(where=(points >= query).all(axis=0), initial=np.inf)
        return low, high

    # Sweep along the first feature, with ranks in the second: upwards, and then mirrored.
    (x, order), (wanted, turn) = sort_stably(points[0]), sort_stably(queries[0])
    (y, by_y), (level, by_level) = (
        sort_stably(each[-1].take(first)) for each, first in ((points, order), (queries, turn))
    )
    ranks, tops = np.empty(len(x), np.intc), np.empty(len(wanted), np.intp)
    ranks[by_y], tops[by_level] = np.arange(len(x), dtype=np.intc), search_by_merging(y, level)
    low[turn] = greatest_below(ranks, floors.take(order), search_by_merging(x, wanted), tops)
    tops[by_level[::-1]] = search_by_merging(-y[::-1], -level[::-1])
    ends, ranks = search_by_merging(-x[::-1], -wanted[::-1]), len(x) - 1 - ranks[::-1]
    high[turn[::-1]] = -greatest_below(ranks, -ceilings.take(order[::-1]), ends, tops[::-1].copy())
    return low, high
