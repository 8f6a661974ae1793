"""Make a stream network fall everywhere, by at least 0.2 and at most 300 m per km."""

import matplotlib.pyplot as plt
import numpy as np
import pyflwdir
from matplotlib.cbook import get_sample_data
from matplotlib.colors import LightSource

import lipreg

sample = get_sample_data("jacksboro_fault_dem.npz")
dem = sample["elevation"].astype(float)
dy = 111_200 * float(sample["dy"])  # metres per cell
dx = dy * np.cos(np.radians(sample["ymin"]))

# Route the flow, and keep the cells that drain at least 100 others.
flow = pyflwdir.from_dem(dem)
cells = np.flatnonzero(flow.upstream_area().ravel() >= 100)
parent = np.searchsorted(cells, flow.idxs_ds[cells])
row, column = np.divmod(cells, dem.shape[1])
lengths = np.hypot(dy * (row - row[parent]), dx * (column - column[parent]))
streams, z = lipreg.Forest(parent, lengths), dem.ravel()[cells]

fit = lipreg.tree_isotonic(z, streams, increasing=False, min_slope=0.0002, max_slope=0.3)
monotone = lipreg.tree_isotonic(z, streams, increasing=False)
adjusted = flow.dem_adjust(dem).ravel()[cells]

print(f"{len(cells):,} stream cells in {len(streams.roots)} basins")
labels = []
for name, heights in {
    "terrain": z,
    "pyflwdir dem_adjust": adjusted,
    "lipreg, no slope bounds": monotone.values,
    "lipreg": fit.values,
}.items():
    fall = (heights - heights[parent])[lengths > 0]
    labels.append(
        f"{name}: squared error {np.sum((heights - z) ** 2):,.0f} m², "
        f"{np.sum(fall < 0):,} edges uphill, {np.sum(fall == 0):,} flat"
    )
    print(labels[-1])

# The long profile follows the longest way to an outlet.
distance, below = lengths.copy(), parent
while lengths[below].any():
    distance += lengths[below]
    below = parent[below]
trunk = [distance.argmax()]
while parent[trunk[-1]] != trunk[-1]:
    trunk.append(parent[trunk[-1]])

figure, (top, bottom) = plt.subplots(
    2, figsize=(8.5, 11), height_ratios=[2, 1], layout="constrained"
)
relief = LightSource().hillshade(dem, dx=dx, dy=dy)
top.imshow(relief, cmap="gray", vmin=-0.5, aspect=dy / dx)
top.plot(column[trunk], row[trunk], color="gold", linewidth=9, zorder=1, label="profile below")
top.scatter(column, row, c="0.15", s=9)
dots = top.scatter(column, row, c=fit.values - z, s=2, cmap="RdBu_r", vmin=-6, vmax=6)
figure.colorbar(dots, label="fit less terrain, m", extend="both", shrink=0.7)
top.set(title="Jacksboro fault, Tennessee", xticks=[], yticks=[])
top.legend(loc="lower left")
km = distance[trunk] / 1000
bottom.plot(km, z[trunk], color="0.6", linewidth=0.8, label=labels[0])
bottom.plot(km, adjusted[trunk], color="C1", linewidth=1, label=labels[1])
bottom.plot([], [], " ", label=labels[2])
bottom.plot(km, fit.values[trunk], color="C0", label=labels[3])
bottom.set(xlabel="km from the outlet", ylabel="metres", ylim=(245, 540))
bottom.legend(title="whole network", fontsize=9)
figure.savefig("river_network.png")
