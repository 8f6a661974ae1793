"""Pickles: today's, those of every released format, and damaged ones."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lipreg
from lipreg.act import AffineCompositionTree, TreeSet
from lipreg.estimators import IsotonicRegression, UnimodalRegression

X, Y = [3, 0, 1, 2], [0, 1, 5, 2]


def samples():
    f, g = AffineCompositionTree([0, 1, 1], [0, 2, 3], 0, 4), AffineCompositionTree([5], [1])
    both = TreeSet([f])
    both.merge(g)
    return {
        "fit": lipreg.unimodal(Y, x=X, max_slope=2, profile=True),
        "batch": lipreg.tree_unimodal([Y, X], [-1, 0, -1, 2], profile=True),
        "forest": lipreg.Forest([1, -1, 1, 2], [1, 0, 2, 3]),
        "edges": lipreg.Forest.from_edges([(2, 3), (1, 0), (1, 2)], [3, 1, 2], roots=[1]),
        "act": f,
        "set": both,
        "isotonic": IsotonicRegression(max_slope=1, out_of_bounds="clip").fit(X, Y),
        "unimodal": UnimodalRegression(valley=True).fit(X, Y),
    }


def behaviour(name, thing):
    """All that a user can see of it."""
    if name in ("fit", "batch"):
        predicted = thing.predict([0.5, 9]) if name == "fit" else 0
        return thing.values, thing.loss, thing.mode, thing.profile, predicted, repr(thing)
    if name in ("forest", "edges"):
        slopes = [1, 2, 3, 4][: 4 if name == "forest" else 3]
        return thing.parent, lipreg.tree_isotonic(Y, thing, min_slope=slopes).values
    if name in ("act", "set"):
        return thing.evaluate([-1, 1, 1.5, 9]), repr(thing)
    return thing.predict([0.5, 9]), repr(thing), sorted(vars(thing))


def assert_alike(loaded):
    for name, thing in samples().items():
        for a, b in zip(behaviour(name, loaded[name]), behaviour(name, thing), strict=True):
            assert_array_equal(a, b)
    assert not loaded["fit"].values.flags.writeable
    assert not loaded["forest"].parent.flags.writeable
    loaded["set"].uninclude(loaded["act"])
    assert loaded["set"].evaluate(5) == 1


@pytest.mark.parametrize("protocol", range(2, pickle.HIGHEST_PROTOCOL + 1))
def test_round_trip(protocol):
    assert_alike(pickle.loads(pickle.dumps(samples(), protocol)))


def test_format_1_still_opens():
    # Written once, by pickle.dumps(samples(), 4) under NumPy 1.26. Never write it again.
    assert_alike(pickle.loads(Path(__file__).with_name("format_1.pickle").read_bytes()))


def load(thing, state):
    blank = type(thing).__new__(type(thing))
    blank.__setstate__(state)
    return blank


@pytest.mark.parametrize("name", samples())
def test_unreadable_states(name):
    thing = samples()[name]
    with pytest.raises(ValueError, match=r"format 99.*upgrade lipreg"):
        load(thing, thing.__getstate__() | {"format": 99})
    for state in None, {}, {"format": 1}:
        with pytest.raises(ValueError, match=r"damaged \w+ pickle"):
            load(thing, state)


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("fit", {"order": [0, 1, 2, 99]}),
        ("fit", {"x": [0, 1]}),
        ("fit", {"values": "abc"}),
        ("fit", {"mode": 7}),
        ("batch", {"loss": 1.0}),
        ("batch", {"profile": [1]}),
        ("forest", {"parent": [1, 0, 1, 2]}),
        ("forest", {"parent": [10**9, -1, 1, 2]}),
        ("forest", {"lengths": [1]}),
        ("edges", {"children": [0, 0, 2]}),
        ("edges", {"children": [0, 2, 44]}),
        ("act", {"x": [2, 1, 0]}),
        ("act", {"y": []}),
        ("act", {"left_slope": np.nan}),
        ("set", {"members": [(None, {}, None)]}),
        ("isotonic", {"attributes": {}}),
    ],
)
def test_damaged_fields(name, damage):
    thing = samples()[name]
    with pytest.raises(ValueError, match=r"damaged \w+ pickle"):
        load(thing, thing.__getstate__() | damage)
