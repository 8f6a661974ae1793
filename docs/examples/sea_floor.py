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
x = 1000 * north, 1000 * east
fit = lipreg.grid_isotonic(depth, x=x, where=sea, min_slope=-0.02, max_slope=0.02, y_max=-1)

figure, axes = plt.subplot_mosaic(
    "ab;cc", figsize=(9, 6), height_ratios=[2, 1], layout="constrained"
)
row = 66
for name, label, floor in ("a", "before", np.where(sea, depth, np.nan)), ("b", "after", fit.values):
    northwards = np.diff(floor, axis=0, append=np.nan) / np.diff(x[0], append=np.nan)[:, None]
    eastwards = np.diff(floor, axis=1, append=np.nan) / np.diff(x[1], append=np.nan)
    slopes = 100 * np.fmax(abs(northwards), abs(eastwards))
    cells = axes[name].pcolormesh(east, north, slopes, cmap="YlOrRd", vmin=0, vmax=8)
    axes[name].axhline(north[row], color="C0", linewidth=0.8)
    axes[name].set(title=f"{label}: up to {np.nanmax(slopes):.0f}%", aspect=1, facecolor="0.8")
    axes["c"].plot(east, floor[row], ".-", color="0.6" if name == "a" else "C0", label=label)
figure.colorbar(cells, ax=[axes["a"], axes["b"]], label="steepest slope, %", extend="max")
axes["a"].set(ylabel="km north")
axes["c"].set(title="along the blue line", xlabel="km east", ylabel="metres")
axes["c"].legend()
figure.savefig("sea_floor.png")
