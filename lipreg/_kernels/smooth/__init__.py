"""Fits with a curvature penalty, on paths and trees. This is not in the paper.

Start with ``solver.pxd``, and then ``model.pxd`` and ``elimination.pxd``.

    solver          the entry point
    frame           from the normal form to a model and back, with the nodes in `chains`
    fitting         the choice between the two methods, whose curves must pass `acceptance`
    elimination     one linear solve, in O(n); `precise_elimination` has twice the digits
    interior_point  the method for every loss and constraint, after a `loosening` of the bounds
    barrier         its state, which is set by `starts` and moved by a `newton_step`
    active_set      its fast path for least squares, which starts from a `coarsening`
    held_values     how that holds nodes at their `needed_bounds`
    faint_pulls     its check that rounding has not hidden the pull of a gap
    modes           the slope bounds of a mode, or of a range of them
    mode_search     the best mode, by branch and bound, with a `section` or a `pressure_bound`
    automatic       smoothing and bandwidth, from `density`, `evidence`, `hampel` and `likelihood`
"""
