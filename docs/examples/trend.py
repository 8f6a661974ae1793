"""A monotone trend: the Nile's flow at Aswan, 1871 to 1970."""

import matplotlib.pyplot as plt
import numpy as np
from statsmodels.datasets import nile

import lipreg

data = nile.load_pandas().data
figure, ax = plt.subplots(figsize=(8, 3.5), layout="constrained")
ax.plot(data["year"], data["volume"], ".", color="0.6")
for max_slope in np.inf, 10:
    fit = lipreg.isotonic(data["volume"], x=data["year"], increasing=False, max_slope=max_slope)
    ax.plot(data["year"], fit.values, label=f"max_slope={max_slope}, loss {fit.loss:,.0f}")
ax.set(xlabel="year", ylabel="volume, $10^8$ m³")
ax.legend()
figure.savefig("trend.png")
