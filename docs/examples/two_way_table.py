"""The progress of diabetes by two risk factors."""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.datasets import load_diabetes

import lipreg

patients, progress = load_diabetes(return_X_y=True, scaled=False)
factors = patients[:, 2], patients[:, 3]  # body mass index, blood pressure
bins = np.arange(18, 43, 4), np.arange(60, 141, 10)
counts = np.histogram2d(*factors, bins)[0]
means = np.histogram2d(*factors, bins, weights=progress)[0] / np.where(counts, counts, np.nan)

fit = lipreg.grid_isotonic(means, weights=counts, nan_policy="omit")

figure, axes = plt.subplots(1, 2, figsize=(10, 3.8), sharey=True, layout="constrained")
for ax, title, table in zip(axes, ["cell means", "fit"], [means, fit.values], strict=True):
    cells = ax.pcolormesh(bins[1], bins[0], table, cmap="YlOrRd", vmin=50, vmax=400)
    for (i, j), value in np.ndenumerate(table):
        label = "" if np.isnan(value) else f"{value:.0f}" if counts[i, j] else f"({value:.0f})"
        ax.text(bins[1][j] + 5, bins[0][i] + 2, label, ha="center", va="center")
    ax.set(title=title, xlabel="mean blood pressure", yticks=bins[0])
axes[0].set_ylabel("body mass index")
figure.colorbar(cells, label="progress after one year")
figure.savefig("two_way_table.png")
