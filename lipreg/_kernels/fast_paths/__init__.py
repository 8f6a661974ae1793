"""Quicker ways to the fits of `path` and `tree`, none of which is in the paper.

Start with ``solvers.pyx``, which chooses among them by the flags of ``switches.pxd``.

    paths   pooling; window, window_loop and window_scan; path_pruning; short_search
    tight   coarse, with guess and rigid; coarse_search; huber_newton and slack
    trees   heaps; tree_pruning; summit
    robust  quantile_heaps and quantile_search; huber_stacks on paths, and heaps on trees

``pairing`` is the heap that several of them use, ``optimality`` checks their fits, and ``duality``
bounds the loss of other modes.

The windows, heaps and stacks write the recurrence again, each for its own layout. Every fast path
says in its ``.pxd`` why its answer is right in spite of rounding, or how that is checked.
"""
