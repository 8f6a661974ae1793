"""The corners of ``smooth_corners.py``, made as hard on float64 as they can be.

Half of the edges are near ties, many vertices are gaps, and the smoothing may be so light that a
near tie takes a whole step of the data. ``soak.py --only near-ties`` runs only these.
"""

from dataclasses import replace

import numpy as np
import smooth_corners
from fast_paths import PRECISE
from mixtures import Dice
from smooth_corners import as_positions_give

judge = smooth_corners.judge


def draw(seed, largest=None):
    corner, dice = smooth_corners.draw(seed), Dice([seed, 1])
    rng, problem = dice.rng, corner.problem
    n = len(problem.y)
    digits = {"rounding": lambda: (10, 15), "any": lambda: (1, 15), "extreme": lambda: (15, 29)}
    short = 0.1 ** rng.uniform(*dice.pick("short edges", digits, usual=0.4), n)
    lengths = np.where(rng.random(n) < 0.5, short, rng.uniform(0.2, 2, n) ** rng.integers(2))
    lengths[rng.choice(np.flatnonzero(problem.parent >= 0))] = 1
    if corner.function != "tree_isotonic":
        lengths = as_positions_give(lengths)

    weights = np.where(rng.random(n) < 0.3, 0, problem.weights)
    if not weights.any():
        weights[rng.integers(n)] = 1
    smoothings = {
        "kept": lambda: corner.smoothing,
        "light": lambda: 0.1 ** rng.uniform(10, 35),
        "faint": lambda: 0.1 ** rng.uniform(35, 100),
    }
    smoothing = dice.pick("smoothing", smoothings)
    switch = dice.pick("solves", {"usual": lambda: 0, "precise": lambda: PRECISE}, usual=0.6)
    return replace(
        corner,
        problem=replace(problem, weights=weights),
        lengths=lengths,
        smoothing=smoothing,
        fast_paths=corner.fast_paths | switch,
        story=" ".join([corner.story, "and then:", *dice.story]),
    )
