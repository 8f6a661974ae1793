"""A quick share of the mixtures. ``.ci/run soak`` runs more."""

import mixtures
import numpy as np
import pytest
from cases import SEEDS

import lipreg


@pytest.mark.parametrize("batch", SEEDS)
@pytest.mark.parametrize(
    ("largest", "count"),
    [(500, 300), (10_000, 40), pytest.param(mixtures.LARGEST, 5, marks=pytest.mark.slow)],
)
def test_mixed_options(largest, count, batch):
    first = largest * 10**4 + batch * count
    for seed in range(first, first + count):
        mixture = mixtures.draw(seed, largest)
        print(mixture.story)  # shown on a failure
        mixtures.judge(mixture)


@pytest.mark.parametrize("function", ["isotonic", "unimodal", "tree_isotonic", "tree_unimodal"])
def test_the_judge_sees_a_wrong_answer(function, monkeypatch):
    right = getattr(lipreg, function)

    def wrong(y, *tree, **options):
        if "unimodal" in function and "groups" not in options:
            return right(y, *tree, **{"mode": 0} | options)
        return right(y + 1e-6 * np.nanmax(np.abs(y)), *tree, **options)

    monkeypatch.setattr(lipreg, function, wrong)
    drawn = [m for seed in range(100) if (m := mixtures.draw(seed, 50)).function == function]
    caught = 0
    for mixture in drawn:
        try:
            mixtures.judge(mixture)
        except AssertionError:
            caught += 1
    assert caught > len(drawn) / 2


@pytest.mark.slow
def test_a_mode_that_leaves_a_gap_gets_its_own_best_fit():
    # Two observed vertices, one of them so heavy that many modes tie by rounding.
    mixture = mixtures.draw(723338643769, 20_000)
    fit = mixture.fit(profile=True)
    fixed, seen = mixture.fit(mode=fit.mode), mixture.problem.weights > 0
    assert seen.sum() == 2
    assert np.abs(fit.values - fixed.values)[seen].max() < 1e-9


def test_a_long_ramp_of_pins_that_keeps_its_least_slope_only_up_to_rounding():
    mixture = mixtures.draw(181751465385)
    assert (mixture.problem.floor == mixture.problem.ceiling).all()
    assert (mixture.fit().values == mixture.problem.floor).all()


@pytest.mark.slow
def test_hubers_midpoint_on_a_star_whose_heaps_round_a_residual_onto_its_ramp():
    mixture = mixtures.draw(734388370898)
    fast, plain = mixture.fit().values, mixture.fit(0).values
    assert np.abs(fast - plain).max() < 1e-9 * np.ptp(plain)
