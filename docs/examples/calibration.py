"""Calibration with a least slope: who in the RAND health study sees a doctor?"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.metrics import brier_score_loss, roc_auc_score
from sklearn.model_selection import train_test_split
from sklearn.naive_bayes import GaussianNB
from statsmodels.datasets import randhie

from lipreg.estimators import IsotonicRegression

data = randhie.load_pandas()
X, X_rest, y, y_rest = train_test_split(data.exog, data.endog > 0, train_size=0.5, random_state=0)
scores = GaussianNB().fit(X, y).predict_proba(X_rest)[:, 1]
known, new, y_known, y_new = train_test_split(scores, y_rest, train_size=500, random_state=0)


def summary(name, p):
    return f"{name}: Brier {brier_score_loss(y_new, p):.4f}, AUC {roc_auc_score(y_new, p):.4f}"


figure, ax = plt.subplots(figsize=(8, 4), layout="constrained")
ax.plot([0, 1], [0, 1], ":", color="0.5", label=summary("raw scores", new))
grid = np.linspace(known.min(), known.max(), 1000)
for name, slopes in {
    "plain isotonic": {},
    "slope from 0.1 to 1": {"min_slope": 0.1, "max_slope": 1},
}.items():
    model = IsotonicRegression(y_min=0, y_max=1, out_of_bounds="clip", **slopes)
    model.fit(known, y_known)
    ax.plot(grid, model.predict(grid), label=summary(name, model.predict(new)))
ax.set(xlabel="naive Bayes score", ylabel="calibrated probability")
ax.legend(title="on held-out cases", loc="lower right")
figure.savefig("calibration.png")
