"""Fits with a curvature penalty, on paths and trees. This is not in the paper.

Start with ``model.pxd`` and ``elimination.pxd``.

    chains          from the normal form to a model, and back
    elimination     one linear solve, in O(n)
    interior_point  the solver, for every loss and constraint
    active_set      its fast path for least squares, which starts from a `coarsening`
    modes           the best mode, by branch and bound, with bounds from a `section`
    likelihood      the automatic smoothing
"""
