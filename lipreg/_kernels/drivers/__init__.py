"""The way into the solvers, and all that surrounds them.

Start with ``driver.pyx``, for paths and trees, or ``graph_driver.pyx``. Each reads its `tables`,
and puts `scaling`, `feasibility` and `gaps` round a solver. Under a robust loss, `outliers` clips
the data that lie far from their `bulk`. `smoother` takes over for a smooth fit, and
`two_way` prepares a grid for splitting. `interpolation` and `curve` read a finished fit, and
`numbering` finds the groups of a long table.
"""
