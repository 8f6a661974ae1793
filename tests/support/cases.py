"""Seeded random problems."""

import os

import numpy as np
from oracles import Problem, path, top_down

#: Set LIPREG_SEEDS to search for longer.
SEEDS = range(int(os.environ.get("LIPREG_SEEDS", 2)))
SHAPES = ("path", "random", "binary", "deep", "star", "broom", "comb")


def tree(shape, n, rng):
    """A parent array; all but the path are numbered at random."""
    if shape == "path":
        return path(n)
    v = np.arange(1, n)
    above = {
        "random": lambda: rng.integers(0, v) if n > 1 else v,
        "binary": lambda: (v - 1) // 2,
        "deep": lambda: np.maximum(0, v - rng.integers(1, 8, n - 1)),
        "star": lambda: 0 * v,
        "broom": lambda: np.minimum(v - 1, n // 2),
        "comb": lambda: (v - 1) // 2 * 2,
    }[shape]()
    label, parent = rng.permutation(n), np.full(n, -1)
    parent[label[1:]] = label[above]
    return parent


def tiny(shape, rng):
    """Small integers: full of ties, rigid edges, infinite bounds, gaps and pins."""
    n = int(rng.integers(1, 7))
    steps = [(0, np.inf), (0, 1), (0, 2), (0, 0), (1, 1), (1, 3), (1, np.inf), (-1, 1)]
    steps += [(-2, -1), (-np.inf, 0), (-np.inf, np.inf), (-np.inf, 1)]
    least, most = np.transpose(steps)[:, rng.integers(len(steps), size=rng.choice([1, n]))]
    weights = rng.choice([[1] * 4, [1, 2, 3, 7], [0, 0, 1, 2]], axis=0)[rng.integers(4, size=n)]
    weights[rng.integers(n)] += not weights.any()
    problem = Problem(rng.integers(-4, 5, n), tree(shape, n, rng), least, most, weights)
    if rng.random() < 0.5:
        floor = rng.integers(-4, 3, n)
        problem.floor = np.where(rng.random(n) < 0.4, floor, -np.inf)
        problem.ceiling = np.where(rng.random(n) < 0.4, floor + rng.integers(0, 4, n), np.inf)
    return problem


def rough(shape, n, rng):
    """A problem that is feasible with the root as its mode, in one of many styles."""
    parent, i, noise = tree(shape, n, rng), np.arange(n), rng.normal(size=n)
    y = [
        noise,
        np.round(2 * noise),
        np.cumsum(noise),
        np.sin(5 * i / n) + 0.3 * noise,
        (1 - 2 * (i % 2)) * i**2 / n,
        noise * i,
        np.clip(rng.standard_cauchy(n), -1e4, 1e4),
    ][rng.integers(7)]
    scale = rng.choice([1 / n, 1 / 64, 1])
    width = [1.0, rng.exponential(size=n), rng.choice([0, 1, 1, 1, np.inf], n), np.inf]
    least = [0.0, 0.0, 0.25, -0.5, rng.normal(size=n) / 4][rng.integers(5)] * scale
    most = least + width[rng.choice(4, p=[0.45, 0.25, 0.2, 0.1])] * scale
    weights = [
        1.0,
        rng.uniform(size=n),
        10 ** rng.uniform(-6, 6, n),
        np.where(i == rng.integers(n), 1e12, 1),
        np.where(rng.random(n) < 0.02, 1e12, 1),
        np.where((rng.random(n) < 0.5) & (i > 0), 0, 1),
    ][rng.integers(6)]
    problem = Problem(y, parent, least, most, weights)

    if rng.random() < 0.4:
        witness = np.zeros(n)
        step = problem.least + rng.uniform(size=n) * np.minimum(problem.most - problem.least, scale)
        for v in top_down(parent)[1:]:
            witness[v] = witness[parent[v]] - step[v]
        share, margin = rng.choice([0.01, 0.2, 1]), rng.choice([0, 0.1, 2])
        if margin and rng.random() < 0.4:
            problem.floor[:], problem.ceiling[:] = witness.min(), witness.max()
        else:
            problem.floor = np.where(rng.random(n) < share, witness - margin, -np.inf)
            problem.ceiling = np.where(rng.random(n) < share, witness + margin, np.inf)
    return problem
