"""The search for the mode of a smooth fit, against the fits of all modes.

Nothing checks its choice at run time. The objectives here are summed from the returned curves.
"""

import zlib

import numpy as np
import pytest
from fast_paths import ALL, WRONG_BOUNDS, allowing
from numpy import inf

import lipreg

SHAPES = {
    "bump": lambda x: np.exp(-50 * (x - 0.4) ** 2),
    "twin peaks": lambda x: np.sin(2 * np.pi * x) ** 2,
    "plateau": lambda x: np.clip(4 - 10 * np.abs(x - 0.5), 0, 1),
    "step": lambda x: 1.0 * (x > 0.5),
    "noise": lambda x: np.full_like(x, 0.5),
}
BOUNDS = {
    "order": {},
    "least slope": {"min_slope": 0.5, "y_min": 0},
    "both slopes": {"min_slope": 0.2, "max_slope": 3},
    "cut off": {"y_min": 0.1, "y_max": 0.7},
    "some modes infeasible": {"min_slope": 1, "y_min": 0.1, "y_max": 0.8},
}
LOSSES = {
    "squares": {},
    "median": {"loss": "absolute_error"},
    "huber": {"loss": "huber", "delta": 0.2},
}


def smoothing_over(points, n):
    """For n points in [0, 1]."""
    return n * (points / n) ** 4


def upside_down(y, options):
    bounds = {"y_min": -options.get("y_max", inf), "y_max": -options.get("y_min", -inf)}
    return -y, options | bounds | {"valley": True}


def draw(shape, bounds, loss, n, seed):
    """The spacing, weights, gaps, smoothing and direction are left to chance."""
    rng = np.random.default_rng([seed, zlib.crc32(f"{shape}/{bounds}/{loss}".encode())])
    x = np.sort(rng.random(n)) if rng.random() < 0.5 else np.arange(n) / n
    y = SHAPES[shape](x) + rng.choice([0.03, 0.3]) * rng.normal(size=n)
    weights = rng.uniform(0.5, 2, n) * (rng.random(n) > rng.choice([0, 0.2]))
    smoothing = smoothing_over(0.3 * n ** rng.random(), n)
    options = {"x": x, "weights": weights, "smoothing": smoothing} | BOUNDS[bounds] | LOSSES[loss]
    return upside_down(y, options) if rng.random() < 0.5 else (y, options)


def objective(y, options, mode=None):
    try:
        fit = lipreg.unimodal(y, mode=mode, **options)
    except lipreg.InfeasibleError:
        return inf
    lengths = np.diff(options["x"])
    bends = np.diff(fit.slopes[:-1])
    return fit.loss + fit.smoothing * np.sum(2 * bends**2 / (lengths[1:] + lengths[:-1]))


def finds_the_best(y, options, fast_paths=ALL):
    least = min(objective(y, options, mode) for mode in range(len(y)))
    with allowing(fast_paths):
        return objective(y, options) == pytest.approx(least, rel=1e-9, abs=0)


@pytest.mark.parametrize("bounds", BOUNDS)
@pytest.mark.parametrize("shape", SHAPES)
class TestAgainstAllModes:
    def test_least_squares(self, shape, bounds):
        """The longer path has room for sections."""
        for seed, n in enumerate([10, 40, 40, 200]):
            assert finds_the_best(*draw(shape, bounds, "squares", n, seed)), f"seed {seed}"

    @pytest.mark.parametrize("loss", ["median", "huber"])
    def test_robust_losses(self, shape, bounds, loss):
        assert finds_the_best(*draw(shape, bounds, loss, 50, 0))


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize("bounds", ["least slope", "cut off"])
def test_an_overstated_bound_is_caught(bounds, loss):
    """The switch spoils the bound from a fit's pressures, which these two cases rest on."""
    problems = (draw(shape, bounds, loss, 50, seed) for seed in range(20) for shape in SHAPES)
    assert not all(finds_the_best(*problem, ALL | WRONG_BOUNDS) for problem in problems)


@pytest.mark.parametrize("averaged", [0.4, 4, 40, 120, 400])
@pytest.mark.parametrize("valley", [False, True])
@pytest.mark.parametrize("case", ["corner", "plateau"])
class TestWork:
    def assert_takes_few_fits(self, case, valley, averaged, loss, n):
        rng, x = np.random.default_rng(0), np.arange(n) / n
        if case == "corner":
            y, options = SHAPES["bump"](x) + 0.3 * rng.normal(size=n), BOUNDS["least slope"]
        else:
            y, options = rng.poisson(2 + 18 * SHAPES["plateau"](x)) / 20, BOUNDS["cut off"]
        options = options | LOSSES[loss] | {"x": x, "smoothing": smoothing_over(averaged, n)}
        if valley:
            y, options = upside_down(y, options)
        fit = lipreg.unimodal(y, **options)
        assert fit._visits <= 30 * lipreg.unimodal(y, mode=fit.mode, **options)._visits

    def test_least_squares(self, case, valley, averaged):
        self.assert_takes_few_fits(case, valley, averaged, "squares", 4000)

    def test_huber(self, case, valley, averaged):
        self.assert_takes_few_fits(case, valley, averaged, "huber", 1000)


@pytest.mark.parametrize("fast_paths", [0, ALL])
@pytest.mark.parametrize("seed", range(24))
def test_a_search_among_rigid_edges(seed, fast_paths):
    """Their two bounds press on each other so hard that the difference has few digits left."""
    rng, n = np.random.default_rng(seed), 60
    least = np.where(rng.random(n - 1) < 0.6, 0.1 * rng.random(n - 1), 0)
    options = {"min_slope": least, "max_slope": np.where(least > 0, least, inf)}
    options |= {"weights": 10 ** rng.uniform(-6, 6, n), "smoothing": 1e6}
    y = np.where(np.arange(n) == options["weights"].argmin(), 9999, rng.normal(size=n))

    def objective(**mode):
        fit = lipreg.unimodal(y, **options, **mode)
        return fit.loss + 1e6 * np.sum(np.diff(fit.slopes[:-1]) ** 2)

    with allowing(fast_paths):
        assert objective() <= min(objective(mode=mode) for mode in range(n)) * (1 + 1e-9)


@pytest.mark.parametrize("seed", [73, 246, 1248, 1514])
def test_a_search_among_near_ties_between_floors_and_ceilings(seed):
    """These bounds hold the slope of a short edge, which a free edge beside it can let go."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 50))
    y, options = draw(rng.choice(list(SHAPES)), "order", rng.choice(list(LOSSES)), n, seed)
    lengths = np.diff(options["x"])
    lengths = np.where(rng.random(n - 1) < 0.2, lengths * 10 ** rng.uniform(-12, -2), lengths)
    options["x"] = np.append(0, np.cumsum(np.maximum(lengths, 1e-15)))
    floored = rng.random(n) < 0.12
    capped = floored if rng.random() < 0.5 else rng.random(n) < 0.12
    options["y_min"] = np.where(floored, np.median(y), -inf)
    options["y_max"] = np.where(capped, np.median(y), inf)
    assert finds_the_best(y, options)
