"""Running a batch through the kernels, and putting the answer in the caller's terms."""

import functools
import itertools
import threading
from dataclasses import dataclass

import numpy as np

from ._arguments import Floats, Indices, complaint
from ._errors import InfeasibleError
from ._fit import Fit, new_fit
from ._kernels.core.threads import run_together
from ._kernels.driver import Driver, Unsolvable
from ._problem import Batch, Data
from ._state import read_only
from ._topology import Topology

#: Vertices below which a thread costs more than it saves.
_THREAD_SHARE = 4096


@dataclass(slots=True)
class Solution:
    """What the kernels fill in, by row; `losses` and `modes` by row and tree."""

    values: Floats
    losses: Floats
    modes: Indices | None
    profile: Floats | None


def solve(
    data: Data,
    topology: Topology,
    batch: Batch,
    threads: int,
    unimodal: bool = False,
    profile: bool = False,
) -> Fit:
    shape = batch.y.shape
    parts = (shape[0], 1 if topology.layout is None else len(topology.layout.ends))
    modes = None
    if unimodal:
        modes = np.full(parts, -1, np.intp) if batch.modes is None else batch.modes.copy()
    profiles = np.empty(shape) if profile else None
    solution = Solution(np.empty(shape), np.zeros(parts), modes, profiles)
    try:
        counts = _run(batch, solution, threads) if batch.y.size else (0, 0)
    except Unsolvable as error:
        raise _explain(data, topology, batch, *error.args) from None

    losses = solution.losses
    if parts[1] != 1:
        with np.errstate(over="ignore"):
            losses = losses.sum(axis=1)
    return new_fit(
        data.from_rows(solution.values, topology.position),
        read_only(losses.reshape(data.others)) if data.others else losses.item(),
        None if modes is None else _vertices(data, topology, modes),
        None if profiles is None else data.from_rows(profiles, topology.position),
        topology.layout is None,
        topology.x,
        topology.order if topology.layout is None else None,
        counts,
    )


def _run(batch: Batch, solution: Solution, threads: int) -> tuple[int, int]:
    """Give each thread a run of series or trees with about the same number of vertices."""
    parts = solution.losses.size
    if threads > 1:
        threads = min(threads, batch.y.size // _THREAD_SHARE)
    if threads <= 1 or parts == 1:
        return Driver(batch, solution, threads > 1).solve(0, parts)

    n = batch.y.shape[1]
    ends = np.array([n]) if batch.layout is None else batch.layout.ends
    middles = (ends + np.append(0, ends[:-1])) / 2
    rows, offsets = np.divmod(np.arange(threads + 1) * batch.y.size // threads, n)
    cuts = np.unique(rows * len(ends) + np.searchsorted(middles, offsets)).tolist()
    counts = []

    def task(first: int, last: int, stop: threading.Event) -> None:
        counts.append(Driver(batch, solution, False, stop).solve(first, last))

    run_together([functools.partial(task, *pair) for pair in itertools.pairwise(cuts)])
    visits, fallbacks = map(sum, zip(*counts, strict=True))
    return visits, fallbacks


def _vertices(data: Data, topology: Topology, modes: Indices) -> int | Indices:
    """From positions within trees to the caller's indices."""
    found = modes >= 0
    if topology.layout is not None:
        modes = modes + np.append(0, topology.layout.ends)[:-1]
    if topology.order is not None:
        modes = np.where(found, topology.order[modes], -1)
    if topology.layout is not None:
        return read_only(modes.reshape(*data.others, modes.shape[1]))
    return read_only(modes.reshape(data.others)) if data.others else modes.item()


def _explain(
    data: Data, topology: Topology, batch: Batch, reason: str, row: int, position: int
) -> ValueError:
    if reason == "not finite":
        fine = ~np.isinf(data.y) if batch.omit_nan else np.isfinite(data.y)
        missing = np.isnan(data.y.flat[fine.argmin()])
        advice = "nan_policy='omit' skips missing values" if missing else ""
        return ValueError(complaint("y", data.y, fine, "must be finite", advice))

    vertex = position if topology.order is None else topology.order[position]
    where = ""
    if data.others:
        where = f" of the problem at index {tuple(map(int, np.unravel_index(row, data.others)))}"
    if reason == "unobserved":
        part = "series" if topology.layout is None else f"tree with root {vertex}"
        return ValueError(
            f"weights are all 0 in the {part}{where}, so it has no observation; "
            "nan_policy='omit' returns NaN for it"
        )
    if reason == "overflow":
        return ValueError(
            f"min_slope and max_slope force the fit{where} beyond the range of float64"
        )
    modes = ", wherever the mode is" if reason == "no mode" else ""
    return InfeasibleError(
        f"y_min and y_max cannot be met within the slope bounds{modes}: "
        f"no value is left for vertex {vertex}{where}"
    )
