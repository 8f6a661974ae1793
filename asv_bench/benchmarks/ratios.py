"""Times as ratios, each taken within one run."""

from . import peers, workloads
from .measures import ratio
from .workloads import MILLION


class InUnitsOfP:
    params = workloads.USUAL
    param_names = ("case",)
    unit = "P"

    def track_ratio(self, case):
        return ratio(workloads.call(case, MILLION), peers.unit(MILLION))


class BesidePeers:
    params = ([f"{peer}: {case}" for peer, case in peers.PAIRS],)
    param_names = ("pair",)
    unit = "our time / theirs"

    def track_ratio(self, pair):
        peer, case = pair.split(": ")
        ours = workloads.call(case, MILLION)
        return ratio(ours, peers.call(peer, ours))


class Growth:
    params = workloads.cases("isotonic", workloads.PATHS) + workloads.HARD
    param_names = ("case",)
    unit = "time at 10 n / time at n"

    @staticmethod
    def size(case):
        return MILLION if case.startswith("isotonic") else MILLION // 20

    def track_ratio(self, case):
        n = self.size(case)
        return ratio(workloads.call(case, 10 * n), workloads.call(case, n))
