"""Cross-validation picks the slope: Engel's households, food against income."""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.model_selection import GridSearchCV, RepeatedKFold
from statsmodels.datasets import engel

from lipreg.estimators import IsotonicRegression

data = engel.load_pandas().data
income, food = data["income"], data["foodexp"]
slopes = np.geomspace(0.4, 100, 25)
search = GridSearchCV(
    IsotonicRegression(out_of_bounds="clip"),
    {"max_slope": slopes},
    scoring="neg_mean_squared_error",
    cv=RepeatedKFold(n_splits=5, n_repeats=4, random_state=0),
).fit(income, food)
best = search.best_params_["max_slope"]

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
left.semilogx(slopes, np.sqrt(-search.cv_results_["mean_test_score"]), ".-")
left.axvline(best, color="C1", linewidth=0.8)
left.set(xlabel="max_slope", ylabel="held-out error, francs")
grid = np.linspace(income.min(), 3000, 1000)
right.plot(income, food, ".", color="0.7")
right.plot(grid, IsotonicRegression().fit(income, food).predict(grid), label="no slope bound")
right.plot(grid, search.predict(grid), label=f"max_slope={best:.2f}")
right.set(xlabel="income, francs", ylabel="spent on food", xlim=(0, 3000))
right.legend()
figure.savefig("cross_validation.png")
