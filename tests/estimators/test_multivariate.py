"""The estimator with several features."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.utils.estimator_checks import estimator_checks_generator

import lipreg
from lipreg.estimators import MultivariateIsotonicRegression


@pytest.mark.parametrize(
    ("estimator", "check"), list(estimator_checks_generator(MultivariateIsotonicRegression()))
)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_it_predicts_as_the_function_does():
    rng = np.random.default_rng(0)
    X, y, weights, new = (
        rng.random((99, 2)),
        rng.random(99),
        rng.integers(3, size=99),
        rng.random((50, 2)),
    )
    options = {"increasing": [True, False], "y_max": 0.6, "loss": "quantile", "quantile": 0.7}
    model = MultivariateIsotonicRegression(**options).fit(X, y, weights)
    fit = lipreg.points_isotonic(y, X, weights=weights, **options)
    assert_array_equal(model.predict(new), fit.predict(new))


def test_a_table_with_dates_keeps_its_names():
    table = pd.DataFrame({"day": pd.date_range("2024-01-01", periods=3), "dose": [0, 1, 2]})
    model = MultivariateIsotonicRegression().fit(table, [1, 0, 2])
    assert_array_equal(model.predict(table), [0.5, 0.5, 2])
    with pytest.raises(ValueError, match="feature names should match"):
        model.predict(table[["dose", "day"]])
