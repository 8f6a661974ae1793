"""Under a robust loss, it does not matter how far out an outlier is."""

from dataclasses import replace
from functools import partial

import cases
import numpy as np
import pytest
from corners import fit_of
from fast_paths import ALL, allowing
from numpy.testing import assert_allclose, assert_array_equal
from oracles import Problem
from test_losses import HUBER, MEDIAN, every_loss

import lipreg

LARGEST = np.finfo(float).max
every_fill = pytest.mark.parametrize("fill", [1e11, 1e20, -3.4e38, LARGEST, -LARGEST])


@every_fill
def test_huber_beside_a_fill_value(fill):
    y = [1, 0, 0, fill] if fill > 0 else [fill, 1, 0, 0]
    expected = np.where(np.equal(y, fill), fill, 1 / 3)
    assert_allclose(lipreg.isotonic(y, **HUBER.options).values, expected, rtol=1e-12)


@every_fill
def test_the_mode_beside_a_fill_value(fill):
    fit = lipreg.unimodal([0, 1, 2, 3, 2, -abs(fill), 1, 0], **MEDIAN.options)
    assert_allclose(fit.values, [0, 1, 2, 3, 2, 0.5, 0.5, 0], rtol=0, atol=1e-12)
    assert fit.mode == 3


@pytest.mark.parametrize("fast_paths", [0, ALL])
@pytest.mark.parametrize("shape", ["path", "deep"])
@pytest.mark.parametrize("kind", ["isotonic", "unimodal"])
@every_loss
def test_fill_values_act_as_any_outlier(loss, kind, shape, fast_paths):
    rng, n = np.random.default_rng(0), 400
    y = np.sin(3 * np.arange(n) / n) + rng.normal(size=n)
    side = np.where(rng.random(n) < 0.05, rng.choice([-1, 1], n), 0)
    weights = rng.random(n) > 0.1
    problem = Problem(y, cases.tree(shape, n, rng), 0, 0.03, weights, loss=loss)
    near = replace(problem, y=np.where(side, 50.0 * side, y))
    with allowing(fast_paths):
        least = fit_of(near, kind).loss
        for fill in 1e11, 3.4e38, LARGEST, 10 ** rng.uniform(2, 300, n):
            fit = fit_of(replace(problem, y=np.where(side, fill * side, y)), kind)
            expected = fit_of(near, kind, **{} if fit.mode is None else {"mode": fit.mode})
            assert expected.loss == pytest.approx(least, rel=1e-12)
            assert_allclose(fit.values, expected.values, rtol=0, atol=1e-10)


@every_fill
@every_loss
def test_a_fit_that_follows_an_outlier_keeps_its_other_digits(loss, fill):
    y = np.random.default_rng(0).normal(size=200)
    rest = lipreg.isotonic(y, **loss.options).values
    both = lipreg.isotonic([-abs(fill), *y, abs(fill)], **loss.options).values
    assert_allclose(both[1:-1], rest, rtol=0, atol=1e-11)
    assert_allclose(both[[0, -1]], [-abs(fill), abs(fill)], rtol=1e-12)


@every_fill
def test_carving_goes_down_to_a_pit_of_any_depth(fill):
    y = np.array([-abs(fill), 0.25, 0.125, 0.75, 0.5])
    fit = lipreg.isotonic(y, y_max=y, **HUBER.options)
    assert_allclose(fit.values, [y[0], 0.125, 0.125, 0.5, 0.5], rtol=1e-12)


@pytest.mark.parametrize("offset", [0, 1e6])
@every_loss
def test_the_profile_beside_an_outlier(loss, offset):
    y = offset + np.random.default_rng(0).normal(size=60)
    options = loss.options | {"max_slope": 0.25, "profile": True}
    near, far = (
        lipreg.unimodal(np.insert(y, 20, offset - depth), **options) for depth in (100, 1e7)
    )
    assert_allclose(far.profile - far.loss, near.profile - near.loss, rtol=0, atol=1e-6)
    assert far.profile[far.mode] == far.loss


@every_loss
def test_the_profile_counts_a_light_outlier_among_heavy_weights(loss):
    y = np.insert(np.zeros(40), 20, 1e11) + np.arange(41) % 2 / 1024
    options = loss.options | {"weights": np.where(y > 1, 1.4, 2.0**39)}
    expected = [lipreg.unimodal(y, mode=mode, **options).loss for mode in range(41)]
    assert_allclose(lipreg.unimodal(y, profile=True, **options).profile, expected, rtol=0.02)


@pytest.mark.parametrize(
    ("unit", "fill", "weight"), [(1, LARGEST, 1), (1, 1e20, 1e300), (1e280, 1e300, 1)]
)
@pytest.mark.parametrize("function", ["unimodal", "tree_unimodal"])
@every_loss
def test_the_profile_overflows_where_the_losses_do(loss, function, unit, fill, weight):
    """The best mode follows the fill values, and most others cannot."""
    y = np.where((np.arange(40) >= 25) & (np.arange(40) < 31), fill, unit)
    shape = [cases.tree("path", 40, None)] if function == "tree_unimodal" else []
    options = loss.in_units_of(1 / unit).options | {"weights": np.full(40, weight)}
    fit = partial(getattr(lipreg, function), y, *shape, **options)
    expected = [fit(mode=mode).loss for mode in range(40)]
    assert min(expected) == 0
    assert_allclose(fit(profile=True).profile, expected, rtol=1e-9, atol=0)


@every_loss
def test_huge_forced_steps_do_not_hide_a_far_value_bound(loss):
    y, step = [0.3, -0.4, 0.5, 1.9, 0.1, 0.6], 5.558235445e24
    options = {"min_slope": [0, 0, step, 0, 0], "max_slope": [0, 0, step, 0, 0], "profile": True}
    for v in range(6):
        ceiling = np.where(np.arange(6) == v, -0.4 * step, np.inf)
        fit = lipreg.unimodal(y, y_max=ceiling, **options, **loss.options)
        assert fit.profile[fit.mode] == pytest.approx(fit.loss, rel=1e-12)


def test_each_row_of_a_batch_has_its_own_outliers():
    y = np.random.default_rng(0).normal(size=(6, 100))
    y[::2, 50] = 1e20, -1e30, 9999
    options = HUBER.options | {"max_slope": 0.1}
    rows = [lipreg.unimodal(row, **options).values for row in y]
    assert_array_equal(lipreg.unimodal(y, workers=2, **options).values, rows)


@pytest.mark.parametrize(
    ("y", "options", "loss"),
    [
        ([4e200, 0], {"weights": 1e-200, "loss": "huber", "delta": 1e200}, 6e200),
        ([4e-200, 0], {"weights": 1e200, "loss": "huber", "delta": 1e-200}, 6e-200),
        ([1e308, -1e308], {"weights": 1e-10, "loss": "absolute_error"}, 2e298),
        ([1e308, -1e308, -1e308], {"weights": 1e-10, "loss": "absolute_error"}, 2e298),
        ([1e308, -1e308, -1e308], {"weights": 1e-10, "loss": "huber", "delta": 1}, 4e298),
        ([2e200, 0], {"weights": 1e-200}, 2e200),
    ],
)
def test_a_loss_that_float64_can_hold_is_returned(y, options, loss):
    assert lipreg.isotonic(y, **options).loss == pytest.approx(loss, rel=1e-12, abs=0)


def test_most_of_the_data_may_be_outliers():
    fit = lipreg.isotonic([1e37, 0], y_max=0.1, **HUBER.options)
    assert_allclose(fit.values, 0.1, rtol=1e-12)
    fit = lipreg.unimodal([-3.4e38, 0.9, -3.4e38, -1e300, -3.4e38], y_min=-1.25, **MEDIAN.options)
    assert_allclose(fit.values, [-1.25, 0.9, -1.25, -1.25, -1.25], rtol=1e-12)


def test_zeros_stay_zeros_beside_two_fill_values():
    y, parent = [0, 0, 0, 0, 3.4e38, 0, 1e300, 0], [4, 2, 7, 5, 7, -1, 2, 5]
    with allowing(0):
        assert_allclose(
            lipreg.tree_isotonic(y, parent, **MEDIAN.options).values, 0, rtol=0, atol=1e-280
        )


@every_fill
def test_a_fill_value_in_a_split_table(fill):
    fit = lipreg.grid_isotonic([[-abs(fill), 1], [2, 3]], loss="huber", delta=1.0)
    assert_allclose(fit.values.ravel(), [-abs(fill), 1, 2, 3], rtol=1e-12)


@every_fill
@pytest.mark.parametrize("solver", ["splitting", "points", "simplex"])
def test_a_fill_value_in_two_features(solver, fill):
    """It pulls the two cells below it down with the force delta, which they share."""
    y, huber = np.array([[0, 1], [1, -abs(fill)], [2, 3]]), {"loss": "huber", "delta": 1.0}
    if solver == "points":
        fit = lipreg.points_isotonic(y.ravel(), list(np.ndindex(3, 2)), **huber)
    else:
        fit = lipreg.grid_isotonic(y, max_slope=5 if solver == "simplex" else np.inf, **huber)
    assert_allclose(fit.values.ravel(), [0, 0.5, 0.5, 0.5, 2, 3], rtol=0, atol=1e-9)


@pytest.mark.parametrize("fast_paths", [0, ALL])
@pytest.mark.parametrize("max_slope", [1e-3, 2e-12])
def test_a_zero_is_exact_beside_a_fill_value_and_a_slope_bound(max_slope, fast_paths):
    options = {"max_slope": max_slope, "y_max": 0, "loss": "quantile", "quantile": 0.75}
    with allowing(fast_paths):
        assert not lipreg.tree_isotonic([-9.97e36, 0], [-1, 0], **options).values.any()


def test_a_gap_between_two_fill_values():
    y = np.array([[-LARGEST, np.nan, -LARGEST], [0, np.nan, 1]])
    for cells in y, y[:, :, None].repeat(2, axis=2):  # one is split, and the other is a graph
        values = lipreg.grid_isotonic(cells, nan_policy="omit", **MEDIAN.options).values
        assert_array_equal(values[0], -LARGEST)
        assert_array_equal(values[1, ::2], cells[1, ::2])


def test_a_smooth_fit_of_zeros_keeps_the_pull_of_one_fill_value():
    """The last point is pulled down by 1 - q, and only the bend before it, 100 s**2, holds it."""
    y, options = [0] * 6 + [-1e20], {"loss": "quantile", "quantile": 0.999, "min_slope": -np.inf}
    fit = lipreg.isotonic(y, weights=[0, 1, 0, 1, 1, 1, 1], smoothing=100, **options)
    assert_allclose(fit.values, [0] * 6 + [-5e-6], rtol=0, atol=1e-10)
