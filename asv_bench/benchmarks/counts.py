"""Work counted by the solvers themselves. It is the same on every run and every machine."""

from . import workloads

SIZES = [10**4, 10**5]


class Visits:
    """Vertices, pieces and tree nodes handled, per vertex."""

    params = (
        [c for c in workloads.USUAL + workloads.HARD if "Forest" not in c and "workers" not in c],
        workloads.SIZES[:1] if workloads.SMALL else SIZES,
    )
    param_names = ("case", "n")
    unit = "visits per vertex"

    def track_visits(self, case, n):
        return workloads.call(case, n)()._visits / n
