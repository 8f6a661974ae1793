"""Smooth a stream network, and show the slopes along its longest river."""

import matplotlib.pyplot as plt
import numpy as np
import pyflwdir
from matplotlib.cbook import get_sample_data

import lipreg

dem = get_sample_data("jacksboro_fault_dem.npz")["elevation"].astype(float)
flow = pyflwdir.from_dem(dem, transform=(74.5, 0, 0, 0, -92.7, 0))  # metres per cell
cells = np.flatnonzero(flow.upstream_area().ravel() >= 30)
parent = np.searchsorted(cells, flow.idxs_ds[cells])
distance, z = flow.stream_distance(unit="m").ravel()[cells], dem.ravel()[cells]
streams = lipreg.Forest(parent, distance - distance[parent])

# Most errors of a terrain model lie above the stream, so follow a low quantile.
options = {"increasing": False, "min_slope": 1e-4, "loss": "quantile", "quantile": 0.25}
fit = lipreg.tree_isotonic(z, streams, smoothing=1e7, **options)

river = np.searchsorted(cells, flow.path(idxs=cells[[distance.argmax()]])[0][0])
km = distance[river] / 1000
figure, (top, bottom) = plt.subplots(2, figsize=(8, 5), sharex=True, layout="constrained")
top.plot(km, z[river], color="0.7", label="terrain")
top.plot(km, fit.values[river], label="smooth fit")
top.set(ylabel="metres")
top.legend()
bottom.plot(km[:-1], np.diff(z[river]) / np.diff(km), color="0.7", linewidth=0.5)
bottom.plot(km, -1000 * fit.slopes[river])
bottom.set(xlabel="km from the outlet", ylabel="fall, m per km", ylim=(-30, 90))
figure.savefig("river_profile.png")
