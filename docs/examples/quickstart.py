"""All four fits on real data. Prints them, and saves quickstart.png."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.cbook import get_sample_data
from matplotlib.colors import LightSource
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree
from statsmodels.datasets import co2, elnino

import lipreg

figure, axes = plt.subplots(3, 2, figsize=(10, 9), layout="constrained")


def show(ax, title, x, y, fitted, style=".", **labels):
    ax.plot(x, y, style, color="0.6", markersize=2 if len(x) > 1000 else 7, label="data")
    ax.plot(x, fitted, linewidth=2, label="fit")
    ax.set(title=title, **labels)
    ax.legend()


# Weekly CO2 at Mauna Loa, with gaps: a trend that rises by 0.5 to 2.5 ppm a year.
record = co2.load_pandas().data["co2"]
slopes = {"min_slope": 0.5, "max_slope": 2.5, "per": np.timedelta64(1, "Y")}
fit = lipreg.isotonic(record, x=record.index, nan_policy="omit", **slopes)
show(axes[0, 0], "isotonic: CO2 at Mauna Loa", record.index, record, fit.values, ylabel="ppm")
print(f"CO2: {fit}\n    the trend in 1990: {fit.predict(np.datetime64('1990')):.1f} ppm")

# The El Niño of 1997: the sea warms once and cools again, by at most 0.8 °C a month.
sea = elnino.load_pandas().data.set_index("YEAR")
anomaly = (sea - sea.mean()).loc[1996:1999].to_numpy().ravel()
fit = lipreg.unimodal(anomaly, max_slope=0.8)
year = 1996 + (np.arange(48) + 0.5) / 12
labels = {"ylabel": "°C above normal", "xticks": range(1996, 2001)}
show(axes[0, 1], "unimodal: El Niño off Peru", year, anomaly, fit.values, **labels)
print(f"El Niño: {fit}\n    the peak: {year[fit.mode]:.2f}")


def valleys(grid):
    """The largest tree of low ground that leads off the map. Returns its cells and parents."""
    cell, z = np.arange(grid.size).reshape(grid.shape), np.append(grid - grid.min() + 1, 0)
    rim, outside = np.setdiff1d(cell, cell[1:-1, 1:-1]), grid.size
    a = np.concatenate([cell[:-1], cell[:, :-1], rim], axis=None)
    b = np.concatenate([cell[1:], cell[:, 1:], np.full(len(rim), outside)], axis=None)
    tree = minimum_spanning_tree(coo_matrix((z[a] + z[b], (a, b)), shape=(z.size, z.size)))
    order, parent = breadth_first_order(tree, outside, directed=False)
    area = np.ones(z.size)
    for v in order[:0:-1]:
        area[parent[v]] += area[v]
    number = {area[:-1].argmax(): 0}  # the outlet, and then all cells that drain 25 or more
    for v in order[area[order] >= 25]:
        if parent[v] in number:
            number[v] = len(number)
    return np.array(list(number)), np.array([number.get(parent[v], -1) for v in number])


def way_to_root(parent, v):
    way = [v]
    while parent[way[-1]] >= 0:
        way.append(parent[way[-1]])
    return way


def show_tree(row, title, grid, cells, parent, fit, limit):
    """A map of the change in height, and the profile along the longest way to the root."""
    way = max((way_to_root(parent, v) for v in range(len(cells))), key=len)
    y, x = np.divmod(cells, grid.shape[1])
    z = grid.ravel()[cells]
    row[0].imshow(LightSource().hillshade(grid, dx=80, dy=80), cmap="gray", vmin=-0.5)
    row[0].plot(x[way], y[way], color="gold", linewidth=9, zorder=1)
    row[0].scatter(x, y, c="0.15", s=16)
    dots = row[0].scatter(x, y, c=fit.values - z, s=6, cmap="RdBu_r", vmin=-limit, vmax=limit)
    figure.colorbar(dots, label="fit less terrain, m", extend="both", shrink=0.8)
    row[0].set(title=title, xticks=[], yticks=[])
    steps, labels = np.arange(len(way)), {"xlabel": "cells", "ylabel": "metres"}
    show(row[1], "along the yellow line", steps, z[way], fit.values[way], "-", **labels)
    print(f"{title}: {fit}")


terrain = get_sample_data("jacksboro_fault_dem.npz")["elevation"].astype(float)

# Streams in Tennessee: noise makes them run uphill, and the fit makes each step fall.
grid = terrain[13:67, 218:290]
cells, parent = valleys(grid)
fit = lipreg.tree_isotonic(grid.ravel()[cells], parent, increasing=False, min_slope=0.1)
show_tree(axes[1], "tree_isotonic: streams run downhill", grid, cells, parent, fit, 4)

# Ridges nearby: one summit, wherever it fits best, from which all of them fall.
grid = terrain[80:150, 100:194]
cells, parent = valleys(-grid)
fit = lipreg.tree_unimodal(grid.ravel()[cells], parent, min_slope=0.5, max_slope=25)
show_tree(axes[2], "tree_unimodal: ridges with one summit", grid, cells, parent, fit, 30)
summit = np.divmod(cells[fit.mode], grid.shape[1])[::-1]
axes[2, 0].plot(*summit, "^", color="white", markeredgecolor="black", markersize=11)

figure.savefig("quickstart.png", dpi=100)
print("Saved quickstart.png")
