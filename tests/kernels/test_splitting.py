"""Splitting two-way tables, against the solvers of any graph and the optimality conditions."""

import numpy as np
import pytest
from fast_paths import allowing
from graph_oracles import GraphProblem, assert_optimal, grid_edges
from numpy.testing import assert_allclose, assert_array_equal
from oracles import Loss
from test_losses import LOSSES

import lipreg

RNG = np.random.default_rng(0)
SHAPE = 23, 17
TABLE = np.add.outer(*map(np.arange, SHAPE)) / 20 + RNG.normal(size=SHAPE).round(1)
OPTIONS = {
    "plain": {},
    "counts": {"weights": RNG.poisson(0.7, SHAPE)},
    "turned": {"increasing": (False, True), "weights": RNG.integers(3, size=SHAPE)},
    "box": {"y_min": 0.4, "y_max": 1.3},
    "carved": {"y_max": TABLE + 1, "increasing": False, "weights": RNG.integers(3, size=SHAPE)},
    "ramp": {
        "min_slope": (1 / 64, 0),
        "x": (np.arange(23) ** 2 / 8, 1),
        "increasing": (False, True),
    },
    "ramp in a box": {"min_slope": 1 / 64, "y_min": 0, "y_max": 1, "weights": TABLE > 0},
}


@pytest.mark.parametrize("name", OPTIONS)
@pytest.mark.parametrize("loss", [Loss(), *LOSSES], ids=repr)
def test_splitting_changes_no_result(loss, name):
    split = lipreg.grid_isotonic(TABLE, **OPTIONS[name], **loss.options)
    with allowing(0):
        plain = lipreg.grid_isotonic(TABLE, **OPTIONS[name], **loss.options)
    assert split._visits != plain._visits
    assert_allclose(split, plain, rtol=0, atol=1e-10)


def test_a_light_cell_beside_a_heavy_one_that_lies_at_the_mean():
    y, weights = np.array([[0.1, 0.1], [0.1, 0.1 + 1e-5]]), [[1e12, 1e12], [1e12, 1]]
    assert_allclose(lipreg.grid_isotonic(y, weights=weights), y, rtol=1e-14)


@pytest.mark.parametrize("base", [1.001, 2])
def test_unlucky_means_take_few_passes(base):
    y = base ** np.linspace(0, 1000, 20_000).reshape(-1, 2)
    fit = lipreg.grid_isotonic(y, weights=np.geomspace(1e12, 1, y.size).reshape(y.shape))
    assert_allclose(fit, y, rtol=0, atol=1e-12 * y.max())
    assert fit._visits < 60 * y.size


@pytest.mark.slow
def test_a_large_table_is_optimal_and_is_the_fit_of_its_points():
    cells = np.indices((150, 200)).reshape(2, -1).T
    y = cells.sum(axis=1) / 300 + np.random.default_rng(0).normal(size=len(cells))
    fit = lipreg.grid_isotonic(y.reshape(150, 200))
    assert_optimal(GraphProblem(y, grid_edges((150, 200))), fit.values)
    assert_allclose(lipreg.points_isotonic(y, cells), fit.reshape(-1), rtol=0, atol=1e-13)


def test_whole_numbers_have_exact_levels():
    assert_array_equal(lipreg.grid_isotonic([[3, 1], [2, 6]]), [[2, 2], [2, 6]])


def test_an_offset_costs_no_digits_beside_an_outlier():
    y, options = np.where(TABLE[9, 9] == TABLE, -1e20, TABLE), {"loss": "huber", "delta": 0.5}
    fit = lipreg.grid_isotonic(y + 1e9, **options)
    assert_allclose(fit.values - 1e9, lipreg.grid_isotonic(y, **options), rtol=0, atol=1e-6)


@pytest.mark.parametrize("delta", np.linspace(0.01, 0.4, 12))
def test_hubers_ties_do_not_hang_on_rounding(delta):
    fit = lipreg.grid_isotonic([[0.7, 0.7], [-0.3, -0.3]], loss="huber", delta=delta)
    assert_allclose(fit, 0.2, rtol=1e-12)


@pytest.mark.parametrize("hole", [0, 40])
def test_gaps_are_filled_as_on_any_graph(hole):
    rng = np.random.default_rng(0)
    y = np.add.outer(np.arange(50), np.arange(60)) + 3 * rng.normal(size=(50, 60))
    y[rng.random(y.shape) < 0.75] = y[5 : 5 + hole, 5 : 5 + hole] = np.nan
    fit = lipreg.grid_isotonic(y, nan_policy="omit")
    with allowing(0):
        assert_allclose(fit, lipreg.grid_isotonic(y, nan_policy="omit"), rtol=0, atol=1e-9)
