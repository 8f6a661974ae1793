"""Fits that rise in two features, by splitting at thresholds. This is not in the paper.

Start with ``thresholds.pxd``.

    table      finds the cuts on a grid, and `relaxation` fills its gaps
    scatter    finds them on points
    dominance  the order of points in any number of features: its edges, and reading a fit
"""
