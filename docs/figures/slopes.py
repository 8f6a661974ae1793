"""What the slope bounds do."""

import matplotlib.pyplot as plt
import numpy as np

import lipreg

x = np.linspace(0, 10, 80)
y = np.tanh(x - 4) + np.random.default_rng(3).normal(scale=0.3, size=80)
settings = [{}, {"max_slope": 1}, {"max_slope": 0.25}, {"min_slope": 0.1}]
settings += [{"min_slope": -1, "max_slope": 1}, {"max_slope": 1, "y_min": -0.5, "y_max": 0.5}]
figure, axes = plt.subplots(2, 3, figsize=(9, 4.6), sharex=True, sharey=True, layout="constrained")
for ax, options in zip(axes.flat, settings, strict=True):
    ax.plot(x, y, ".", color="0.7")
    ax.plot(x, lipreg.isotonic(y, x=x, **options).values)
    ax.set_title(", ".join(f"{k}={v}" for k, v in options.items()) or "defaults", fontsize=10)
