"""Fits on any directed graph. This is not in the paper.

Start with ``network.pxd`` and ``rounds.pxd``.

    adjacency   orders a graph's components and edges, once
    rounds      least squares: it takes `violations` into a `forest`, and has `refit` fit its trees
    coarse_grid starts them on a grid from the forest of a coarser one
    simplex     the robust losses, with each vertex as a `staircase`, and forces that are `wide`
    envelopes   whether the constraints can be met, and meeting them exactly
    harmonic    the aims of unobserved vertices
"""
