"""Other libraries' calls on the same problems. Each returns the fitted values."""

import numpy as np
from scipy import sparse
from scipy.optimize import isotonic_regression, linprog

from . import workloads

#: A peer, and a case that it can solve.
PAIRS = [
    ("SciPy", "isotonic/ramp/free"),
    ("higra", "tree_isotonic/binary/free"),
    ("matcouply", "unimodal/bump/free"),
    *(("PIQP", case) for case in workloads.cases("isotonic", ["ramp", "medium", "noise"])),
    *(("PIQP", case) for case in workloads.cases("tree_isotonic", ["random", "deep"])),
    ("model-diagnostics", "isotonic/medium/free/median"),
    *(("HiGHS", case) for case in ("isotonic/medium/median", "tree_isotonic/random/median")),
    *(("PIQP", case) for case in workloads.cases("grid_isotonic", workloads.GRIDS)),
]


def size(peer, case):
    """A number of vertices that the peer can finish."""
    if case.startswith("grid"):
        return workloads.MILLION * 9 // 100
    return workloads.MILLION // {"HiGHS": 50, "model-diagnostics": 10}.get(peer, 1)


def unit(n):
    """The call whose time is P."""
    y = workloads.path("ramp", n)[0]
    return lambda: isotonic_regression(y)


def call(peer, ours):
    """Set the peer up for the problem of one of our calls, outside the timing."""
    y, *forest = ours.args
    parent = forest[0].parent if forest else np.append(np.arange(1, len(y)), -1)
    prepare = {
        "SciPy": _scipy,
        "higra": _higra,
        "matcouply": _matcouply,
        "PIQP": _piqp,
        "model-diagnostics": _model_diagnostics,
        "HiGHS": _highs,
    }[peer]
    return prepare(y, parent, ours.keywords["max_slope"])


def _scipy(y, parent, max_slope):
    return lambda: isotonic_regression(y).x


def _matcouply(y, parent, max_slope):
    from matcouply._unimodal_regression import unimodal_regression

    unimodal_regression(y[:10])  # numba compiles it
    return lambda: unimodal_regression(y)


def _higra(y, parent, max_slope):
    import higra

    # higra wants the leaves first, and then children before their parents.
    n, child = len(y), np.flatnonzero(parent >= 0)
    edges = sparse.csr_array((np.ones(n - 1), (parent[child], child)), shape=(n, n))
    order = sparse.csgraph.breadth_first_order(edges, parent.argmin())[0][::-1]
    order = order[np.argsort(np.isin(order, parent), kind="stable")]
    position = np.argsort(order)
    tree = higra.Tree(position[np.where(parent < 0, np.arange(n), parent)[order]])
    heights = y[order]
    return lambda: higra.tree_monotonic_regression(tree, heights, "least_square")[position]


def _model_diagnostics(y, parent, max_slope):
    from model_diagnostics._utils.isotonic import isotonic_regression

    return lambda: isotonic_regression(y, functional="median")[0]


def _steps(y, parent):
    """The matrix that takes a fit to its steps."""
    tails, heads = np.flatnonzero(parent >= 0), parent[parent >= 0]
    if y.ndim == 2:
        cells = np.arange(y.size).reshape(y.shape)
        tails, heads = np.append(cells[:-1], cells[:, :-1]), np.append(cells[1:], cells[:, 1:])
    identity = sparse.identity(y.size, format="csr")
    return (identity[heads] - identity[tails]).tocsc()


def _highs(y, parent, max_slope):
    # The variables are how far the fit is above y, how far below, and the steps.
    n, steps = len(y), _steps(y, parent)
    matrix = sparse.hstack([steps, -steps, -sparse.identity(n - 1)], format="csc")
    costs, gaps = np.repeat([1.0, 0.0], [2 * n, n - 1]), -(steps @ y)
    bounds = np.repeat([[0, np.inf], [0, max_slope]], [2 * n, n - 1], axis=0)

    def solve():
        x = linprog(costs, A_eq=matrix, b_eq=gaps, bounds=bounds).x
        return y + x[:n] - x[n : 2 * n]

    return solve


def _piqp(y, parent, max_slope):
    import piqp

    steps, hessian = _steps(y, parent), sparse.identity(y.size, format="csc")
    least, most = np.zeros(steps.shape[0]), np.full(steps.shape[0], max_slope)

    def solve():
        solver = piqp.SparseSolver()
        solver.setup(P=hessian, c=-y.ravel(), G=steps, h_l=least, h_u=most)
        solver.solve()
        return np.reshape(solver.result.x, y.shape).copy()

    return solve
