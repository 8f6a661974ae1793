"""Times as ratios, each taken within one run."""

import lipreg

from . import peers, workloads
from .measures import ratio
from .workloads import MILLION


class InUnitsOfP:
    params = workloads.USUAL
    param_names = ("case",)
    unit = "P"

    def track_ratio(self, case):
        return ratio(workloads.call(case, MILLION), peers.unit(MILLION))


class ShortCall:
    unit = "time on 16 points with a slope bound / SciPy's"

    def track_ratio(self):
        calls = workloads.call("isotonic/ramp", 16), peers.unit(16)
        return ratio(*(lambda call=call: [call() for _ in range(100)] for call in calls))


class BesidePeers:
    params = ([f"{peer}: {case}" for peer, case in peers.PAIRS],)
    param_names = ("pair",)
    unit = "our time / theirs"

    def track_ratio(self, pair):
        peer, case = pair.split(": ")
        ours = workloads.call(case, peers.size(peer, case))
        return ratio(ours, peers.call(peer, ours))


class OverSquaredLoss:
    params = ([case for case in workloads.ROBUST if "unimodal" in case],)
    param_names = ("case",)
    unit = "time / that of least squares"

    def track_ratio(self, case):
        return ratio(*(workloads.call(c, MILLION) for c in (case, case.rpartition("/")[0])))


class SmoothMode:
    params = (["0.03", "0.001", "1e-5"],)
    param_names = ("L",)
    unit = "time of unimodal / that of isotonic"

    def track_ratio(self, share):
        functions = "unimodal", "isotonic"
        return ratio(*(workloads.call(f"{each}/bump/L={share}", MILLION) for each in functions))


class OverOwnSolver:
    params = (["ramp", "random"],)
    param_names = ("workload",)
    unit = "time as a Graph / time of its own solver, ordering included"

    def track_ratio(self, workload):
        as_graph = workloads.call(f"graph_isotonic/{workload}", MILLION)
        if workload in workloads.PATHS:
            return ratio(as_graph, workloads.call(f"isotonic/{workload}", MILLION))
        y, parent, max_slope = workloads.tree(workload, MILLION)
        return ratio(as_graph, lambda: lipreg.tree_isotonic(y, parent, max_slope=max_slope))


class GridGrowth:
    params = ([*workloads.GRIDS, "strip"],)
    param_names = ("workload",)
    unit = "time at 10 n / time at n"
    size = MILLION // 100

    def track_ratio(self, workload):
        return ratio(*(workloads.call(f"grid_isotonic/{workload}", k * self.size) for k in (10, 1)))


class Growth:
    params = (
        workloads.cases("isotonic", workloads.PATHS)
        + [f"isotonic/noise/{loss}" for loss in ("median", "huber")]
        + workloads.HARD
    )
    param_names = ("case",)
    unit = "time at 10 n / time at n"

    @staticmethod
    def size(case):
        return MILLION if case.startswith("isotonic") and "swings" not in case else MILLION // 20

    def track_ratio(self, case):
        n = self.size(case)
        return ratio(workloads.call(case, 10 * n), workloads.call(case, n))
