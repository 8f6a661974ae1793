"""A peak with its loss profile: in which month was the El Niño of 1997 at its height?"""

import matplotlib.pyplot as plt
import numpy as np
from statsmodels.datasets import elnino

import lipreg

sea = elnino.load_pandas().data.set_index("YEAR")  # monthly surface temperatures off Peru
anomaly = (sea - sea.mean()).loc[1996:1999].to_numpy().ravel()
month = np.arange("1996-01", "2000-01", dtype="datetime64[M]")
fit = lipreg.unimodal(anomaly, max_slope=0.8, profile=True)
extra = (fit.profile - fit.loss) / (fit.loss / len(month))

figure, (top, bottom) = plt.subplots(2, figsize=(8, 5), sharex=True, layout="constrained")
top.plot(month, anomaly, "o", color="0.6", label="data")
top.plot(month, fit.values, label="fit")
top.set(ylabel="°C above normal", title=f"best mode: {month[fit.mode]}")
top.legend()
bottom.plot(month, extra, ".-")
bottom.set(xlabel="month of the mode", ylabel="extra loss / variance", ylim=(-1, 25))
for ax in top, bottom:
    ax.axvspan(*month[extra < 4][[0, -1]], color="C1", alpha=0.15)
    ax.axvline(month[fit.mode], color="C1", linewidth=0.8)
figure.savefig("peak.png")
