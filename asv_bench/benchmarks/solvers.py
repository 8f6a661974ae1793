"""Time and memory of the whole public calls."""

from . import workloads
from .measures import peak_bytes


class Solvers:
    params = (workloads.USUAL, workloads.SIZES)
    param_names = ("case", "n")

    def setup(self, case, n):
        self.call = workloads.call(case, n)

    def time_call(self, case, n):
        self.call()

    def peakmem_call(self, case, n):
        self.call()

    def track_bytes_per_vertex(self, case, n):
        return peak_bytes(self.call) / n

    track_bytes_per_vertex.unit = "bytes"


class SmallCall:
    def setup(self):
        self.call = workloads.call("isotonic/noise", 16)

    def time_call(self):
        self.call()
