"""Hold the sea floor off Vancouver Island to a slope of 2%, as an ocean model may need."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.cbook import get_sample_data

import lipreg

sample = get_sample_data("topobathy.npz")
north = 111.2 * (sample["latitude"] - sample["latitude"][0])  # km
east = 111.2 * np.cos(np.radians(49)) * (sample["longitude"] - sample["longitude"][0])
depth = sample["topo"].astype(float)
sea = depth < 0

# A graph of the wet cells: the land must neither move nor hold the sea floor up.
number = np.cumsum(sea).reshape(sea.shape) - 1
wet = [sea[:-1] & sea[1:], sea[:, :-1] & sea[:, 1:]]
tails = np.append(number[:-1][wet[0]], number[:, :-1][wet[1]])
heads = np.append(number[1:][wet[0]], number[:, 1:][wet[1]])
x, y = (km[sea] for km in np.meshgrid(east, north))
lengths = 1000 * np.hypot(x[heads] - x[tails], y[heads] - y[tails])
graph = lipreg.Graph(np.column_stack([tails, heads]), lengths, n=sea.sum())
fit = lipreg.graph_isotonic(depth[sea], graph, min_slope=-0.02, max_slope=0.02, y_max=-1)

figure, axes = plt.subplot_mosaic(
    "ab;cc", figsize=(9, 6), height_ratios=[2, 1], layout="constrained"
)
row = 66
for name, label, values in ("a", "before", depth[sea]), ("b", "after", fit.values):
    steepest, floor = np.zeros(len(graph)), np.full(sea.shape, np.nan)
    slopes = 100 * abs(values[heads] - values[tails]) / lengths
    np.maximum.at(steepest, graph.edges, slopes[:, None])
    floor[sea] = steepest
    cells = axes[name].pcolormesh(east, north, floor, cmap="YlOrRd", vmin=0, vmax=8)
    axes[name].axhline(north[row], color="C0", linewidth=0.8)
    axes[name].set(title=f"{label}: up to {slopes.max():.0f}%", aspect=1, facecolor="0.8")
    floor[sea] = values
    axes["c"].plot(east, floor[row], ".-", color="0.6" if name == "a" else "C0", label=label)
figure.colorbar(cells, ax=[axes["a"], axes["b"]], label="steepest slope, %", extend="max")
axes["a"].set(ylabel="km north")
axes["c"].set(title="along the blue line", xlabel="km east", ylabel="metres")
axes["c"].legend()
figure.savefig("sea_floor.png")
