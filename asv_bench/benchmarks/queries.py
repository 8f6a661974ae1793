"""The estimator beside scikit-learn's, and the reading of fits and chains."""

import pickle
from functools import partial

import numpy as np
import sklearn.isotonic

import lipreg
from lipreg.act import AffineCompositionTree
from lipreg.estimators import IsotonicRegression

from . import peers, workloads
from .measures import best_times, ratio
from .workloads import MILLION

MODELS = {"plain": {}, "sloped": {"min_slope": 0.01, "max_slope": 3, "y_min": 0, "y_max": 1}}


def repeated(call, times=200):
    return lambda: [call() for _ in range(times)]


class Estimator:
    """Both of our models against scikit-learn's plain one, on a million scores."""

    params = (list(MODELS),)
    param_names = ("model",)
    unit = "our time / scikit-learn's"

    def setup(self, model):
        self.x, self.y = workloads.scores(MILLION)
        self.models = IsotonicRegression(**MODELS[model]), sklearn.isotonic.IsotonicRegression()
        for each in self.models:
            each.fit(self.x, self.y)

    def track_fit(self, model):
        return ratio(*(partial(each.fit, self.x, self.y) for each in self.models))

    def track_predict(self, model):
        return ratio(*(partial(each.predict, self.x) for each in self.models))

    def track_predict_one(self, model):
        return ratio(*(repeated(partial(each.predict, self.x[:1])) for each in self.models))

    def track_pickle(self, model):
        return len(pickle.dumps(self.models[0]))

    track_pickle.unit = "bytes"


class PredictOne:
    """`Fit.predict` of one value, on a fit of unsorted points."""

    params = workloads.SIZES
    param_names = ("n",)
    unit = "µs"

    def track_microseconds(self, n):
        x, y = workloads.scores(n)
        return 1e6 * best_times(repeated(partial(lipreg.isotonic(y, x=x).predict, 0.5)))[0] / 200


class Evaluate:
    """The ACT at random places, against `numpy.interp` on its vertices."""

    params = (["1/1000", "1"], [MILLION // 1000, MILLION // 100, MILLION])
    param_names = ("queries / a million", "vertices")
    unit = "our time / NumPy's"

    def track_ratio(self, share, n):
        rng = np.random.default_rng(0)
        x, y = np.sort(rng.random((2, n)))
        f, a = AffineCompositionTree(x, y), rng.random(MILLION if share == "1" else MILLION // 1000)
        return ratio(partial(f.evaluate, a), partial(np.interp, a, x, y))


class PredictPoints:
    unit = "P"

    def track_ratio(self):
        fit = workloads.call("points_isotonic/scatter", workloads.MILLION)()
        queries = np.random.default_rng(1).random((workloads.MILLION, 2))
        return ratio(lambda: fit.predict(queries), peers.unit(workloads.MILLION))
