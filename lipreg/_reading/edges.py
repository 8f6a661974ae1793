"""Reading edges, for forests and graphs alike."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arguments import (
    MAX_VERTICES,
    Floats,
    Indices,
    as_array,
    as_floats,
    as_indices,
    as_integer,
    check_size,
)
from .errors import require

#: The graph solver numbers both directions of each edge by 32-bit indices.
MAX_EDGES = 2**30 - 1


def check_edge_count(name: str, count: int) -> None:
    if count > MAX_EDGES:
        raise ValueError(f"{name} has {count:,} edges, and the limit is {MAX_EDGES:,}")


def read_edges(edges: ArrayLike, n: int | None) -> tuple[Indices, int]:
    """Return a new array of pairs, and the number of vertices."""
    array = as_array("edges", edges)
    if array.shape == (0,):
        array = array.reshape(0, 2)
    if array.ndim != 2 or array.shape[1] != 2:
        raise ValueError(f"edges must have the shape (m, 2), not {array.shape}")
    check_edge_count("edges", len(array))
    if n is not None:
        n = as_integer("n", n)
        require("n", n, n >= 0, "must not be negative")
        check_size("n", n)
    pairs = as_indices("edges", array, 0, MAX_VERTICES if n is None else n)
    return pairs, int(pairs.max(initial=-1)) + 1 if n is None else n


def read_matrix(matrix: Any) -> tuple[Indices, Floats, int]:
    """Return the entries off the diagonal in row-major order, their values, and the size."""
    if not hasattr(matrix, "tocsr"):
        raise TypeError(
            f"matrix must be a SciPy sparse matrix, not {type(matrix).__name__}; "
            "convert it with scipy.sparse.csr_array"
        )
    n = matrix.shape[0]
    if matrix.shape != (n, n):
        raise ValueError(f"matrix must be square, but its shape is {matrix.shape}")
    check_size("matrix", n)
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    entries = rows.tocoo()
    off_diagonal = entries.row != entries.col
    edges = np.column_stack([entries.row, entries.col])[off_diagonal].astype(np.intp)
    lengths = as_floats("matrix", entries.data[off_diagonal])
    for k in np.flatnonzero(~((lengths >= 0) & (lengths < np.inf)))[:1]:
        raise ValueError(
            f"matrix holds lengths, which must be finite and >= 0: "
            f"matrix[{edges[k, 0]}, {edges[k, 1]}] is {lengths[k]}"
        )
    return edges, lengths, n
