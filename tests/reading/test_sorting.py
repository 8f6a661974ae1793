"""The sort of positions against NumPy's stable one."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from lipreg._reading.sorting import sort_stably

KINDS = {
    "scores": lambda rng, n: rng.random(n),
    "float32": lambda rng, n: rng.normal(size=n).astype(np.float32),
    "ties": lambda rng, n: rng.integers(-3, 4, n) * rng.choice([-1.0, 1.0], n),
    "all magnitudes": lambda rng, n: rng.normal(size=n) * 10 ** rng.uniform(-320, 307, n),
    "ulps apart": lambda rng, n: (
        rng.choice([-1e300, 1, 9], n) * (1 + rng.integers(9, size=n) / 2**52)
    ),
    "dates": lambda rng, n: rng.integers(-(2**63) + 1, 2**63, n).view("M8[ns]"),
    "durations": lambda rng, n: (rng.choice([-(2**62), 2**62], n) + rng.integers(9, size=n)).view(
        "m8[s]"
    ),
}


@pytest.mark.parametrize("n", [3, 513, 4096, 4097])
@pytest.mark.parametrize("kind", KINDS)
def test_the_order_is_the_stable_one(kind, n):
    points = KINDS[kind](np.random.default_rng(n), n)
    given, expected = points.copy(), np.argsort(points, kind="stable")
    rising, order = sort_stably(points)
    assert_array_equal(order, expected)
    assert_array_equal(rising, given[expected], strict=True)
    assert_array_equal(points, given)
