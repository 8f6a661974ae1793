"""Least squares on any directed graph, by rounds of tree fits. This is not in the paper.

Start with ``network.pxd`` and ``rounds.pxd``.

    adjacency   orders a graph's components and edges, once
    rounds      the solver: it takes `violations` into a `forest`, and has `refit` fit its trees
    envelopes   whether the constraints can be met, and meeting them exactly
    harmonic    the aims of unobserved vertices
"""
