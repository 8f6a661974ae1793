"""All four fits on real data. Prints them, and saves quickstart.png."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.cbook import get_sample_data
from matplotlib.collections import LineCollection
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from statsmodels.datasets import co2, sunspots

import lipreg

figure, axes = plt.subplots(2, 2, figsize=(10, 6.5), layout="constrained")


def show(ax, title, fit, x, y, parent=None, **labels):
    print(f"{title}\n    {fit}")
    ax.plot(x, y, ".", color="0.65", markersize=4 if len(x) > 100 else 9, label="data")
    if parent is None:
        ax.plot(x, fit.values, label="fit")
    else:
        child, points = np.flatnonzero(parent >= 0), np.column_stack([x, fit.values])
        edges = np.stack([points[child], points[parent[child]]], axis=1)
        ax.add_collection(LineCollection(edges, linewidth=0.8, zorder=3, label="fit"))
    ax.set(title=title, **labels)
    ax.legend()


# Weekly CO2 at Mauna Loa, with gaps: a trend that rises by 0.5 to 2.5 ppm a year.
record = co2.load_pandas().data["co2"]
year = 1958 + (record.index - np.datetime64("1958")) / np.timedelta64(1, "D") / 365.25
fit = lipreg.isotonic(record, x=year, min_slope=0.5, max_slope=2.5, nan_policy="omit")
show(axes[0, 0], "isotonic: CO2 at Mauna Loa", fit, year, record, ylabel="ppm")
print(f"    the trend in 1990: {fit.predict(1990):.1f} ppm")

# Ninety years of sunspots: one peak, and at most 3 more or fewer each year.
spots = sunspots.load_pandas().data.query("YEAR >= 1915")
year, count = spots["YEAR"].to_numpy(), spots["SUNACTIVITY"].to_numpy()
fit = lipreg.unimodal(count, x=year, max_slope=3)
show(axes[0, 1], "unimodal: sunspots", fit, year, count, ylabel="yearly number")
print(f"    the peak: {year[fit.mode]:.0f}")


def spanning_forest(grid):
    """Join neighbouring cells along the lowest ground, with the lowest cell as the root."""
    cell, z = np.arange(grid.size).reshape(grid.shape), grid.ravel() - grid.min() + 1
    a, b = np.append(cell[:-1], cell[:, :-1]), np.append(cell[1:], cell[:, 1:])
    tree = minimum_spanning_tree(coo_array((z[a] + z[b], (a, b)), shape=(z.size, z.size)))
    forest = lipreg.Forest.from_edges(np.column_stack(tree.nonzero()), roots=[z.argmin()])
    steps, above = np.zeros(z.size), forest.parent
    while (above >= 0).any():
        steps += above >= 0
        above = np.where(above >= 0, forest.parent[above], -1)
    return forest, steps


terrain = get_sample_data("jacksboro_fault_dem.npz")["elevation"].astype(float)
labels = {"xlabel": "cells from the root", "ylabel": "metres"}

# A valley in Tennessee: every cell drains, by 1 to 25 m a step.
valley = terrain[100:116, 290:306]
forest, steps = spanning_forest(valley)
fit = lipreg.tree_isotonic(valley.ravel(), forest, increasing=False, min_slope=1, max_slope=25)
show(axes[1, 0], "tree_isotonic: a valley", fit, steps, valley.ravel(), forest.parent, **labels)

# A hill nearby: one summit, wherever it fits best.
hill = terrain[288:304, 212:228]
forest, steps = spanning_forest(-hill)
fit = lipreg.tree_unimodal(hill.ravel(), forest, min_slope=1, max_slope=30)
show(axes[1, 1], "tree_unimodal: a hill", fit, steps, hill.ravel(), forest.parent, **labels)

figure.savefig("quickstart.png", dpi=100)
print("Saved quickstart.png")
