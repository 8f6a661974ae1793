"""A peak with its loss profile: when was the Sun most active in the 19th century?"""

import matplotlib.pyplot as plt
from statsmodels.datasets import sunspots

import lipreg

data = sunspots.load_pandas().data.query("1811 <= YEAR <= 1913")
year, count = data["YEAR"].to_numpy(), data["SUNACTIVITY"].to_numpy()
fit = lipreg.unimodal(count, x=year, max_slope=3, profile=True)

figure, (top, bottom) = plt.subplots(2, figsize=(8, 5), sharex=True, layout="constrained")
top.plot(year, count, ".-", color="0.6", linewidth=0.5)
top.plot(year, fit.values)
top.set(ylabel="sunspot number", title=f"best mode: {year[fit.mode]:.0f}")
bottom.plot(year, (fit.profile - fit.loss) / (fit.loss / len(year)))
bottom.set(xlabel="year of the mode", ylabel="extra loss / residual variance")
for ax in top, bottom:
    ax.axvline(year[fit.mode], color="C1", linewidth=0.8)
figure.savefig("peak.png")
