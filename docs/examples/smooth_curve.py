"""Engel's law: how much of one more franc did Belgian households spend on food in the 1850s?"""

import matplotlib.pyplot as plt
import numpy as np
from statsmodels.datasets import engel

import lipreg

data = engel.load_pandas().data.query("income < 3000")
income, food = data["income"], data["foodexp"]
plain = lipreg.isotonic(food, x=income)
smooth = lipreg.isotonic(food, x=income, max_slope=1, smoothing="auto", weights=income**-2)

grid = np.linspace(income.min(), income.max(), 2000)
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
left.plot(income, food, ".", color="0.7")
for name, fit, colour in ("plain", plain, "C1"), ("smooth", smooth, "C0"):
    left.plot(grid, fit.predict(grid), colour, label=name)
    right.plot(grid, fit.predict(grid, nu=1), colour, linewidth=0.5 if fit is plain else 2)
left.set(xlabel="income, francs", ylabel="spent on food, francs")
right.set(xlabel="income, francs", ylabel="derivative", ylim=(-0.05, 1.2))
left.legend()
figure.savefig("smooth_curve.png")
