"""Smooth fits with pins, near ties, constant data, gaps and fill values."""

import numpy as np
import pytest
import smooth_corners
import smooth_mixtures
from cases import SEEDS
from fast_paths import ALL, FAULTY, allowing
from numpy import inf, nan
from numpy.testing import assert_allclose, assert_array_equal
from oracles import Loss

import lipreg

LOSSES = [Loss(), Loss("absolute_error"), Loss("quantile", 0.2), Loss("huber", delta=0.3)]
every_loss = pytest.mark.parametrize("loss", LOSSES, ids=lambda loss: loss.loss)
every_length = pytest.mark.parametrize("short", [1e-10, 1e-13, 1e-17, 1e-28])


@pytest.fixture(autouse=True, params=[ALL, 0], ids=["active set", "interior point"])
def method(request):
    with allowing(request.param):
        yield request.param


def pins(n, index, value):
    pinned = np.isin(np.arange(n), index)
    return {"y_min": np.where(pinned, value, -inf), "y_max": np.where(pinned, value, inf)}


def pull_against_a_bend(loss):
    """The s that minimises the loss of the datum 1, plus 200 s**2."""
    if loss == Loss():
        return 1 / 201
    return (loss.slopes[0] if loss.power == 1 else 2 * loss.delta) / 400


class TestPins:
    @pytest.mark.parametrize("smoothing", ["auto", 1e-6, 1, 1e6, 1e15])
    @pytest.mark.parametrize("quantile", [0.01, 0.9])
    def test_a_line_through_a_pin_is_kept(self, quantile, smoothing):
        y, options = np.arange(6.0), {"loss": "quantile", "quantile": quantile, **pins(6, 0, 0)}
        fit = lipreg.isotonic(y, min_slope=-inf, smoothing=smoothing, **options)
        assert_allclose(fit.values, y, rtol=0, atol=1e-9)

    @pytest.mark.parametrize("quantile", [0.01, 0.5, 0.9, 0.999])
    def test_a_pin_on_a_line_does_not_stall_the_solver(self, quantile):
        """There all slacks end at their bounds, and one could be driven on until it underflowed."""
        y, options = np.arange(4) / 10, {"loss": "quantile", "quantile": quantile, **pins(4, 0, 0)}
        for smoothing in np.geomspace(1e-3, 1e12, 200):
            fit = lipreg.isotonic(y, min_slope=-inf, smoothing=smoothing, **options)
            assert fit._fallbacks == 0

    def test_on_a_star_with_a_fill_value(self):
        lengths = [0.008176943554535021, 0.00709337484870487, 1, 0.010704154330400728]
        options = {"min_slope": -inf, "loss": "quantile", "quantile": 0.01, **pins(4, 0, 0.75)}
        tree = lipreg.Forest([2, 2, -1, 2], lengths)
        fit = lipreg.tree_isotonic([1, 1, 1, -1e20], tree, smoothing=1, **options)
        assert_allclose(fit.values[[0, 3]], [0.75, -1e20], rtol=1e-9, atol=0)

    @every_loss
    def test_two_that_are_an_ulp_apart_hold_a_slope(self, loss):
        options = {"x": [0.3, 0.1 + 0.2, 1.3], **pins(3, [0, 1], 0), **loss.options}
        fit = lipreg.isotonic([0, 0, 1], smoothing=100, **options)
        assert_allclose(fit.values, [0, 0, pull_against_a_bend(loss)], rtol=0, atol=1e-9)

    @every_length
    @every_loss
    @pytest.mark.parametrize(
        "bounds",
        [
            {"y_min": [0, -inf, -inf, -inf], "y_max": [inf, inf, 0, inf], "min_slope": -inf},
            {"y_min": 0, "y_max": [inf, inf, 0, inf]},
            pins(4, [0, 2], 0),
        ],
        ids=["a floor and a ceiling", "a floor everywhere", "pins"],
    )
    def test_bounds_hold_the_slope_of_two_short_edges(self, bounds, loss, short):
        options = {"x": [0, short, 2 * short, 1], **bounds, **loss.options}
        fit = lipreg.isotonic([0, 0, 0, 1], smoothing=100, **options)
        assert_allclose(fit.values, [0, 0, 0, pull_against_a_bend(loss)], rtol=0, atol=1e-9)

    @every_length
    @every_loss
    def test_order_passes_a_pin_on_to_a_short_edge(self, loss, short):
        options = {"x": [-1, 0, short, 1], **pins(4, [0, 2], 0), **loss.options}
        fit = lipreg.isotonic([0, 0, 0, 1], smoothing=100, **options)
        assert_allclose(fit.values, [0, 0, 0, pull_against_a_bend(loss)], rtol=0, atol=1e-9)

    @every_length
    @every_loss
    def test_on_two_branches_of_a_tree(self, loss, short):
        """Vertex 2 lies between the pins, as the tributary may not fall towards it."""
        tree = lipreg.Forest([2, 2, 3, -1], [short, short, 1, 1])
        options = {"min_slope": [0, -inf, 0, 0], "max_slope": [inf, 0, inf, inf], **loss.options}
        options |= pins(4, [0, 1], 0)
        fit = lipreg.tree_isotonic([0, 0, 0, 1], tree, smoothing=100, **options)
        assert_allclose(fit.values, [0, 0, 0, pull_against_a_bend(loss)], rtol=0, atol=1e-9)

    def test_a_free_fit_that_passes_through_them_is_not_taken(self):
        """The middle slope is 0, so the ends minimise (s - 1)**2 + 200 s**2."""
        options = {"x": [-1, 0, 1e-17, 1], **pins(4, [1, 2], 0)}
        fit = lipreg.isotonic([-1, 0, 0, 1], smoothing=100, **options)
        assert_allclose(201 * fit.values, [-1, 0, 0, 1], rtol=0, atol=1e-9)

    @every_loss
    def test_two_that_keep_a_least_slope_only_up_to_rounding(self, loss):
        options = {"x": [0, 1e-18, 1], "min_slope": 0.5, "max_slope": 0.5, **loss.options}
        fit = lipreg.isotonic([0, 3, 1], smoothing=1, **pins(3, [0, 1], 1), **options)
        assert_allclose(fit.values, [1, 1, 1.5], rtol=0, atol=1e-9)


class TestHeldValues:
    """The active set method keeps value bounds by itself, and agrees with the other one."""

    def assert_is_found_directly(self, call, *arguments, **options):
        with allowing(ALL):
            fit = call(*arguments, **options)
            free = call(*arguments, **options | {"y_min": None, "y_max": None})
        with allowing(0):
            expected = call(*arguments, **options)
        assert np.abs(fit.values - free.values).max() > 1e-6, "the bounds do not bite"
        assert fit._fallbacks == 0
        assert_allclose(fit.values, expected.values, rtol=0, atol=1e-10)

    @pytest.mark.parametrize("averaged", [1, 3, 30, 300])
    @pytest.mark.parametrize("variant", ["plain", "falling", "slopes", "gaps", "pin", "no order"])
    def test_on_outcomes(self, variant, averaged, method):
        """Their runs of equal data have no noise, which is hard on an active set."""
        rng, n = np.random.default_rng([averaged, method > 0]), 1000
        x = np.arange(n) / n
        y = 1.0 * (rng.random(n) < 1.3 * x - 0.15)
        options = {"x": x, "smoothing": n * (averaged / n) ** 4, "y_min": 0.05, "y_max": 0.95}
        options |= {
            "plain": {},
            "falling": {"x": -x, "increasing": False},
            "slopes": {"min_slope": 0.3, "max_slope": 5},
            "gaps": {"weights": rng.uniform(0.5, 2, n) * (rng.random(n) < 0.8)},
            "pin": pins(n, n // 3, 0.4),
            "no order": {"min_slope": -inf, **pins(n, 0, 0.2)},
        }[variant]
        self.assert_is_found_directly(lipreg.isotonic, y, **options)

    def test_on_a_tree(self, method):
        rng, n = np.random.default_rng(int(method > 0)), 500
        parent = np.append(-1, rng.integers(0, np.arange(1, n)))
        options = {"smoothing": 1, "y_min": -0.3, "y_max": 0.3}
        self.assert_is_found_directly(lipreg.tree_isotonic, rng.normal(size=n), parent, **options)

    def test_an_end_is_let_go_again(self):
        """The free line passes both bounds. Held at the floor alone, it keeps the ceiling."""
        fit = lipreg.isotonic([-3, -1, 1], smoothing=1e15, y_min=-1, y_max=0.9)
        assert_allclose(fit.values, [-1, -0.2, 0.6], rtol=0, atol=1e-9)


@every_loss
def test_a_short_tributary_reaches_its_datum(loss):
    tree = lipreg.Forest([2, 2, 3, -1], [1, 1e-15, 1, 1])
    fit = lipreg.tree_isotonic([2, 0, 3, 4], tree, smoothing=1, **loss.options)
    assert_allclose(fit.values, [2, 0, 3, 4], rtol=0, atol=1e-9)


@every_loss
@pytest.mark.parametrize("level", [0, 0.1, -1e-300, 3.4e38])
@pytest.mark.parametrize("bounds", [{}, {"min_slope": -0.5, "max_slope": 0.5}, {"y_min": -1}])
def test_constant_data_come_back_exactly(bounds, level, loss):
    y = np.where([0, 1, 1, 0, 1, 0], level, nan)
    options = {"smoothing": 1, "nan_policy": "omit", **bounds, **loss.options}
    for fit in (
        lipreg.isotonic(y, **options),
        lipreg.unimodal(y, **options),
        lipreg.tree_isotonic(y, [-1, 0, 1, 2, 2, 0], **options),
    ):
        assert_array_equal(fit.values, level)
        assert_array_equal(fit.slopes, 0)


class TestGaps:
    @every_loss
    @pytest.mark.parametrize(("unit", "offset"), [(1, 0), (3, 0), (0.7, 100), (-1, 0), (-5, 2)])
    @pytest.mark.parametrize("length", [1, 0.3, 1e5])
    def test_chains_that_share_a_freedom_are_flattest(self, length, unit, offset, loss):
        """The slope a of three edges and b of one have 2 a + b = 2, and least 3 a**2 + b**2."""
        y = unit * np.array([3, nan, nan, nan, 1, 2]) + offset
        tree = lipreg.Forest([-1, 0, 1, 2, 2, 0], np.full(6, length))
        options = {"increasing": unit > 0, "nan_policy": "omit", **loss.options}
        fit = lipreg.tree_isotonic(y, tree, smoothing=length**3, **options)
        expected = np.array([21, 17, 13, 9, 7, 14]) / 7
        assert_allclose((fit.values - offset) / unit, expected, rtol=0, atol=1e-9)

    @every_loss
    @pytest.mark.parametrize("smoothing", [1e-3, 1, 1e3])
    @pytest.mark.parametrize(
        ("y", "modes"), [([1, nan], [0]), ([nan, nan, 2], [2]), ([1, nan, nan, 1], [0, 3])]
    )
    def test_a_mode_leaves_a_gap_if_it_can(self, y, modes, smoothing, loss):
        options = {"smoothing": smoothing, "nan_policy": "omit", **loss.options}
        assert lipreg.unimodal(y, **options).mode in modes

    @every_loss
    @every_length
    def test_one_is_flat_under_nearly_tied_ceilings(self, short, loss):
        options = {"x": [-1, 0, short, 2 * short], "y_max": [0.875, 0.875, inf, 0.875]}
        options |= {"min_slope": -inf, "nan_policy": "omit", **loss.options}
        fit = lipreg.isotonic([nan, nan, nan, 1], smoothing=1, **options)
        assert_allclose(fit.values, 0.875, rtol=0, atol=1e-9)

    def test_they_do_not_hold_a_stray_curve_back(self):
        """Two nearly tied data hardly resist a steep line, so the solver strays far on its way."""
        lengths = [4.1367587275282665e-12, 2.0856716946791708e-11, 1.7823462510053962]
        lengths += [1.9850121546483024e-11, 0.99999999999999978, 2.5663915437235119e-11]
        options = {"x": np.cumsum([0, *lengths]), "loss": "quantile", "quantile": 0.9}
        y = [nan, nan, nan, 3, nan, 5, 1e11]
        fit = lipreg.isotonic(y, min_slope=-inf, smoothing=0.1, nan_policy="omit", **options)
        assert_allclose(fit.values[[3, 6]], [3, 1e11], rtol=0, atol=1e-9 * 1e11)

    def test_a_curve_that_has_lost_its_data_is_not_taken(self):
        """The solver strays so far that its slacks no longer say where the curve is."""
        options = {"x": [0, 9.399849688460203e-08, 1 + 9.399849688460203e-08], "min_slope": -inf}
        options |= {"loss": "quantile", "quantile": 0.01, "weights": [1, 1, 0]}
        fit = lipreg.isotonic([2, 1, 2], smoothing=0.001, **options)
        assert_allclose(fit.values[:2], [2, 1], rtol=0, atol=1e-9)

    @every_loss
    def test_a_mode_leaves_a_gap_on_a_ceiling(self, loss):
        options = {"smoothing": 1, "nan_policy": "omit", "y_max": 1, **loss.options}
        assert lipreg.unimodal([nan, 3, nan, 2, nan], **options).mode in (1, 3)

    def test_a_mode_stays_in_a_gap_for_a_light_datum_under_a_huge_delta(self):
        y, weights = np.r_[-0.05, np.full(21, nan), 0], np.r_[np.ones(22), 1e12]
        options = {"weights": weights, "min_slope": 0.02, "smoothing": 16, "nan_policy": "omit"}
        squares = lipreg.unimodal(y, **options)
        assert 0 < squares.mode < 22
        assert lipreg.unimodal(y, loss="huber", delta=1e10, **options).mode == squares.mode

    @every_loss
    def test_a_mode_stays_in_a_gap_if_that_is_better(self, loss):
        options = {"smoothing": 1e-3, "nan_policy": "omit", **loss.options}
        assert lipreg.unimodal([0, 1, nan, 1, 0], **options).mode == 2
        assert lipreg.unimodal([0, 1, 2, nan], **options).mode == 3


@every_loss
@pytest.mark.parametrize("short", [1e-9, 4.558787581441095e-13, 5.234765762614425e-15])
class TestGapsBesideNearTies:
    """A straight line costs nothing, so the fit takes the slope of the two points into the gap."""

    @pytest.mark.parametrize("function", [lipreg.isotonic, lipreg.unimodal])
    @pytest.mark.parametrize("bounds", [{}, {"min_slope": -inf}, {"y_min": -1}])
    def test_the_line_through_them(self, bounds, function, short, loss):
        options = {"x": [0, short, 1], "weights": [1, 1, 0]} | bounds | loss.options
        fit = function([0, 1, 0], smoothing=1, **options)
        assert_allclose(fit.values, [0, 1, 1 / short], rtol=1e-9, atol=1e-9)

    @pytest.mark.parametrize("max_slope", [0.5, 1e8])
    def test_the_steepest_line_that_is_allowed(self, max_slope, short, loss):
        options = {"x": [0, short, 1], "weights": [1, 1, 0], "max_slope": max_slope} | loss.options
        fit = lipreg.isotonic([0, 1, 0], smoothing=1, **options)
        assert_allclose(fit.values[1] - fit.values[0], max_slope * short, rtol=0, atol=1e-10)

    def test_on_a_tributary(self, short, loss):
        forest = lipreg.Forest([1, 3, 3, -1], [short, 1, 1, 1])
        options = {"weights": [1, 1, 1, 0], "y_min": -1, "min_slope": -inf} | loss.options
        fit = lipreg.tree_isotonic([0, 1, 2, 0], forest, smoothing=1, **options)
        assert_allclose(fit.values, [0, 1, 2, 1 + 1 / short], rtol=1e-9, atol=1e-9)

    def test_a_ceiling_that_holds_both_leaves_the_gap_level(self, short, loss):
        options = {"x": np.cumsum([0, 0.8, short, 1.7, 1.2, 1]), "weights": [0, 1, 1, 0, 0, 1]}
        options |= {"min_slope": -inf, "y_max": 0.125} | loss.options
        fit = lipreg.isotonic(np.arange(6), smoothing=1e-6, **options)
        if loss == Loss():  # whose values are promised, and not only the objective
            assert_allclose(fit.values, 0.125, rtol=0, atol=1e-9)
        assert_allclose(fit.values[[1, 2, 5]], 0.125, rtol=0, atol=1e-9)


@every_loss
def test_a_steep_tributary_with_no_data_does_not_bend_the_river(loss):
    """A pin holds it 3e-8 below the root. Its slope is free, so the river goes on straight."""
    forest = lipreg.Forest([1, 4, 3, 4, -1], [1, 1, 1, 3e-8, 1])
    options = {"weights": [1, 1, 0, 0, 0], "min_slope": -inf, **pins(5, 3, -1)} | loss.options
    fit = lipreg.tree_isotonic([0, 1, 0, 0, 0], forest, smoothing=1e-9, **options)
    assert_allclose(fit.values[[0, 1, 4]], [0, 1, 2], rtol=0, atol=1e-9)


@every_loss
def test_a_short_pinned_tributary_does_not_hold_back_a_gap(loss):
    """The river's two points lead the root to 5e14, and the tributary's slope is 5e29."""
    forest = lipreg.Forest([3, 3, 4, 4, -1], [2e-15, 1, 1e-15, 1, 1])
    options = {"weights": [1, 1, 1, 1, 0], **pins(5, 2, 1.75)} | loss.options
    fit = lipreg.tree_isotonic([1, 2, 2, 2, 2], forest, smoothing=0.1, **options)
    # On Huber's ramp, the promised 1e-9 of the objective leaves the values half as many digits.
    rtol = 1e-5 if loss.loss == "huber" else 1e-9
    assert_allclose(fit.values, [1, 2, 1.75, 2, 5e14], rtol=rtol, atol=0)


def test_a_far_gap_leads_another_farther():
    """One chain leads the root to 8e13, and a short one that must reach it sends its leaf down."""
    lengths = [1e-11, 1, 1, 1.5, 2e-11, 2e-14, 6e-13, 2]
    forest = lipreg.Forest([2, 2, -1, 0, 2, 1, 0, 2], lengths)
    y = [3.3, nan, nan, nan, 0.1, -0.85, nan, 3]
    options = {"nan_policy": "omit", "min_slope": 0.25, **pins(8, 1, 0.75)}
    fit = lipreg.tree_isotonic(y, forest, smoothing=1e-3, loss="huber", delta=100, **options)
    assert_allclose(fit.values[[2, 3, 5]], [8e13, -1.2e25, -0.85], rtol=1e-5, atol=0)


def test_a_fill_value_at_a_near_tie_leads_a_gap_to_1e25():
    """Only the start with room for the gaps gets that far."""
    forest = lipreg.Forest([2, 0, 3, -1], [1, 2e-15, 2e-15, 1])
    options = {"weights": [1, 1, 0, 0], "min_slope": -inf, "y_max": -0.625, "smoothing": 1}
    y = [-1e11, -0.5098390608330932, 0, 0]
    fit = lipreg.tree_isotonic(y, forest, loss="quantile", quantile=0.999, **options)
    assert_allclose(fit.values, [-1e11, -0.625, -5e25, -5e25], rtol=1e-9, atol=1e-9 * 1e11)


@pytest.mark.parametrize("loss", LOSSES[2:], ids=lambda loss: loss.loss)
@pytest.mark.parametrize("outage", [(0.3, 0.5), (0.8, 1)])
def test_an_outage_adds_little_work_to_a_robust_fit(outage, loss):
    x = np.arange(10_000) / 10_000
    y = np.tanh(8 * x - 4) + 0.3 * np.random.default_rng(0).normal(size=len(x))
    options = {"x": x, "smoothing": 1e-8, "nan_policy": "omit"} | loss.options
    with allowing(ALL):
        whole = lipreg.isotonic(y, **options)
        broken = lipreg.isotonic(np.where((outage[0] < x) & (x < outage[1]), nan, y), **options)
    assert broken._visits < 1.5 * whole._visits


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(414987755289, id="a tree whose gaps run to 5e14"),
        pytest.param(206123258945, id="a slope bound that is huge beside a fit near 0"),
        pytest.param(206123267289, id="a last step that is far longer than the one before"),
        pytest.param(206123251004, id="a least step beside a fill value"),
        pytest.param(206123253865, id="a greatest step beside a fill value"),
        pytest.param(414987756722, id="an optimum that just touches its bounds"),
        pytest.param(941763834793, id="a valley of an ulp beside a pinned short edge"),
        pytest.param(788734527974, id="a peak of an ulp beside a held short edge"),
        pytest.param(2000110037, id="a short tributary that must reach a far gap"),
        pytest.param(1000098728, id="a fill value whose tie a far gap decides"),
        pytest.param(2000219469, id="a fill value whose pull ties across a gap"),
        pytest.param(2000202715, id="a gap whose fit stalls in float64"),
        pytest.param(788734516077, id="a stiff bend between two short edges"),
        pytest.param(130828116868, id="a short edge in a rigid stretch from floor to ceiling"),
    ],
)
def test_rare_corners(seed):
    smooth_corners.judge(smooth_corners.draw(seed))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [113842831515, 477775497081])
def test_gaps_whose_fine_tolerances_are_out_of_reach(seed):
    smooth_mixtures.judge(smooth_mixtures.draw(seed))


def test_gaps_between_values_that_lie_far_beyond_the_data():
    """The plain fit that guesses their held edges must be told how far."""
    smooth_mixtures.judge(smooth_mixtures.draw(742749207176))


@pytest.mark.parametrize("fill", [-1e8, -1e20, -np.finfo(float).max])
class TestFillValues:
    def test_one_does_not_make_modes_tie(self, fill):
        """Without its share, mode 3 costs 0.66667 and mode 0 costs 0.66680."""
        options = {"loss": "huber", "delta": 100, "y_min": 0, "smoothing": 1e-6}
        assert lipreg.unimodal([1, 0, 0, 1.0001, fill], **options).mode == 3
        assert lipreg.unimodal([1.0001, 0, 0, 1, fill], **options).mode == 0

    def test_one_whose_pull_ties_does_not_hide_the_best_mode(self, fill):
        """Any steep line through the heavy datum is as good, and costs 2 less than mode 1."""
        options = {"weights": [1, 3, 1], "loss": "absolute_error", "smoothing": 1e-3}
        assert lipreg.unimodal([fill, 0, 1], **options).mode == 2

    def test_one_does_not_cost_digits_beside_gaps(self, fill):
        """The fit passes through the two heavy data, also after its gaps have been fitted again."""
        x, options = [1, 2.5, 3.5, 5, 6], {"loss": "absolute_error", "weights": [0, 3, 1, 0, 3]}
        for far in fill, -65536:  # which is too near to be clipped
            fit = lipreg.unimodal([0, 2.25, far, 0, -1.75], x=x, smoothing=4, **options)
            assert_allclose(fit.values[[1, 4]], [2.25, -1.75], rtol=0, atol=1e-10)

    def test_one_does_not_end_a_fit_early(self, fill):
        """The floor takes its pull, and the line through the rest just touches the floor."""
        y = np.array([fill, 1, 2, 3])
        fit = lipreg.isotonic(y, loss="huber", delta=1, y_min=0, smoothing=1)
        assert_allclose(fit.values, [0, 1, 2, 3], rtol=0, atol=1e-9)


@every_loss
@pytest.mark.parametrize("far", [1e2, 1e4, 1e6])
def test_gaps_that_run_far_beyond_the_data(far, loss):
    """They go on in a straight line, which costs nothing, so the rest fits as it does alone."""
    y, x = np.linspace(0, 1, 50) + 0.05 * np.random.default_rng(0).normal(size=50), np.arange(50)
    options = {"smoothing": 100, "nan_policy": "omit"} | loss.options
    alone = lipreg.isotonic(y, **options)
    padded = np.append(np.full(200, nan), y)
    fit = lipreg.isotonic(padded, x=np.append(far * np.arange(-200, 0), x), **options)
    assert_allclose(fit.values[200:], alone.values, rtol=0, atol=1e-5)
    assert_allclose(fit.slopes[:200], alone.slopes[0], rtol=1e-4)


@pytest.mark.parametrize("seed", [2, 8, 21, 24])
def test_ceilings_in_a_long_gap_under_a_tiny_slope_bound(seed):
    """The lowest ceiling holds the whole fit, which can hardly rise."""
    rng = np.random.default_rng(seed)
    x, y = np.cumsum(10 ** rng.uniform(-3, 3, 200)), 1e3 * rng.normal(size=200)
    weights = np.isin(np.arange(200), [0, 199])
    fit = lipreg.isotonic(y, x=x, weights=weights, y_max=y, max_slope=1e-12, smoothing=1)
    assert_allclose(fit.values, y.min(), rtol=0, atol=1e-12 * np.ptp(x))


@every_loss
@pytest.mark.parametrize("share", [0.5, 1])
def test_pins_along_a_slope_bound(share, loss):
    """Between the outermost pins, only the line through them all is feasible."""
    for seed in range(4):
        rng = np.random.default_rng(seed)
        x, slope = np.cumsum(10 ** rng.uniform(-3, 3, 150)), 0.01 * rng.random()
        line, is_pinned = 0.3 + np.append(0, np.cumsum(slope * np.diff(x))), rng.random(150) < share
        is_pinned[[0, -1]] = True
        floor, ceiling = np.where(is_pinned, line, [[-inf], [inf]])
        options = {"min_slope": slope, "max_slope": 1, "y_min": floor, "y_max": ceiling}
        options |= {"weights": rng.random(150) < 0.8, "smoothing": 10} | loss.options
        fit = lipreg.isotonic(rng.normal(size=150), x=x, **options)
        assert_allclose(fit.values, line, rtol=0, atol=1e-10)


@pytest.mark.parametrize("delta", [1e3, 1e6, 1e12])
def test_a_line_across_a_gap_under_a_huge_delta(delta):
    """Its duality gap closes in two steps, while the gap's nodes are still pulled towards 0."""
    line = np.linspace(0, 29.25, 40)
    y = np.where(np.isin(np.arange(40), [0, 39]), line, nan)
    options = {"min_slope": -1e184, "max_slope": 1e184, "y_min": -1e300, "y_max": 1e300}
    fit = lipreg.isotonic(y, loss="huber", delta=delta, smoothing=1e8, nan_policy="omit", **options)
    assert_allclose(fit.values, line, rtol=0, atol=1e-8)


def test_hubers_loss_with_a_huge_delta():
    """The least ceiling holds the root, and the slope bound keeps all others beside it."""
    y, weights = np.array([4, 0, 16, -25, -1, -9]) / 6, 10 ** (2.4 * np.array([3, 5, 1, 0, 4, 2]))
    options = {"increasing": False, "max_slope": 1.373174995528713e-10, "y_max": y}
    options |= {"weights": weights, "loss": "huber", "delta": 1e8}
    for smoothing in 1211056718076359.5, *np.logspace(12, 18, 25):
        fit = lipreg.tree_isotonic(y, [5, 4, 3, -1, 5, 3], smoothing=smoothing, **options)
        assert_allclose(fit.values, y[3], rtol=0, atol=1e-9)


@every_loss
@pytest.mark.parametrize("y_max", [inf, 3])
def test_a_spoilt_fit_raises(y_max, loss, method):
    """Under least squares the active set method must refuse it first, and then its fallback."""
    with allowing(method | FAULTY), pytest.raises(RuntimeError, match="exact smooth fit"):
        lipreg.isotonic([0, 2, 1, 4, 3], smoothing=1, y_max=y_max, **loss.options)


@pytest.mark.parametrize("batch", SEEDS)
def test_drawn_corners(batch, method):
    first = 40 * batch + (20 if method else 0)  # each draws its own fast paths
    for seed in range(first, first + 20):
        corner = smooth_corners.draw(seed)
        print(corner.story)  # shown on a failure
        smooth_corners.judge(corner)
