"""The public ACT."""

import numpy as np

from lipreg.act import AffineCompositionTree, TreeSet

from .workloads import SIZES

SHEAR, IDENTITY = [[1, 0], [1, 1]], [[1, 0], [0, 1]]
OPERATIONS = {
    "evaluate": lambda f, a: f.evaluate(a),
    "inverse": lambda f, a: f.inverse(a),
    "predecessor": lambda f, a: f.predecessor(a),
    "integrate": lambda f, a: f.integrate(a / 2, a),
    "insert": lambda f, a: f.insert(a, a),
    "delete": lambda f, a: f.delete(a - 0.5),
    "affine": lambda f, a: f.affine(SHEAR, [0, a]),
    "interval": lambda f, a: f.interval(IDENTITY, [0, 0.1], a / 2, a),
    "add": lambda f, a: f.__iadd__(AffineCompositionTree([a], [0])),
    "subtract": lambda f, a: f.__isub__(AffineCompositionTree([a], [0], 0, 0.5)),
    "set inverse": lambda f, a: TreeSet([f] * 4).inverse(a),
}


def line(n):
    return AffineCompositionTree(np.arange(n), np.arange(n))


class Operations:
    """A hundred of each, on copies of one chain."""

    params = (list(OPERATIONS), SIZES)
    param_names = ("operation", "n")

    def setup(self, operation, n):
        self.chain = line(n)
        self.places = (np.random.default_rng(0).integers(n - 1, size=100) + 0.5).tolist()

    def time_operation(self, operation, n):
        for a in self.places:
            OPERATIONS[operation](self.chain.copy(), a)

    def track_visits(self, operation, n):
        before = self.chain._chain.visits
        self.time_operation(operation, n)
        return (self.chain._chain.visits - before) / len(self.places)

    track_visits.unit = "visits per operation"


class Build:
    params = SIZES
    param_names = ("n",)

    def time_build(self, n):
        line(n)

    def peakmem_build(self, n):
        line(n)
