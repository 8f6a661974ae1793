"""Running a batch through the kernels, and putting the answer in the caller's terms."""

import functools
import itertools
import threading
from dataclasses import dataclass
from math import inf

import numpy as np

from .._kernels.core.threads import run_together
from .._kernels.drivers.driver import Driver, Unsolvable
from .._kernels.drivers.graph_driver import GraphDriver
from .._reading.arguments import is_ready
from .._reading.column import Floats, Indices
from .._reading.data import Data
from .._reading.positions import NUMBERS
from .._reading.state import read_only
from .._shapes.groups import Groups
from .._shapes.layouts import GraphLayout
from .._shapes.path import Path
from .._shapes.topology import Topology
from .curves import SlopeBounds
from .explanations import explain
from .fit import Fit, new_fit
from .losses import Loss
from .problem import Batch, Smoothing
from .progress import Progress

#: Vertices below which a thread costs more than it saves.
_THREAD_SHARE = 4096


@dataclass(slots=True)
class Solution:
    """What the kernels fill in, by row; `losses` and `modes` by row and tree or component."""

    values: Floats
    losses: Floats
    modes: Indices | None
    profile: Floats | None
    slopes: Floats | None = None
    smoothing: Floats | None = None  # as `losses`


def solve(
    data: Data,
    topology: Topology,
    batch: Batch,
    threads: int,
    unimodal: bool = False,
    profile: bool = False,
    progress: Progress | None = None,
) -> Fit:
    shape = batch.y.shape
    parts = (shape[0], 1 if topology.layout is None else len(topology.layout.ends))
    modes = None
    if unimodal:
        modes = np.full(parts, -1, np.intp) if batch.modes is None else batch.modes.copy()
    profiles = np.empty(shape) if profile else None
    solution = Solution(np.empty(shape), np.zeros(parts), modes, profiles)
    if batch.smoothing is not None:
        solution.slopes, solution.smoothing = np.empty(shape), np.ones(parts)
    try:
        counts = _run(batch, solution, threads, progress) if batch.y.size else (0, 0)
    except Unsolvable as error:
        raise explain(data, topology, batch, *error.args) from None

    losses, on_path = solution.losses, isinstance(topology, Path | Groups)
    if parts[1] != 1:
        with np.errstate(over="ignore"):
            losses = losses.sum(axis=1)
    fit = new_fit(
        data.from_rows(solution.values, topology.position),
        read_only(losses.reshape(data.others)) if data.others else losses.item(),
        None if modes is None else _vertices(data, topology, modes),
        None if profiles is None else data.from_rows(profiles, topology.position),
        on_path,
        topology.x if on_path else None,
        topology.scale,
        topology.order if on_path else None,
        counts,
        (topology.labels, topology.layout.ends) if isinstance(topology, Groups) else None,
    )
    if isinstance(topology, Path | Groups) and topology.scale.is_time:
        vars(fit)["_unit"] = topology.unit
    if batch.smoothing is not None:
        vars(fit).update(_smooth_fields(data, topology, batch.smoothing, solution))
    return fit


def _smooth_fields(
    data: Data, topology: Topology, smoothing: Smoothing, solution: Solution
) -> dict[str, object]:
    assert solution.slopes is not None
    assert solution.smoothing is not None
    used: object = smoothing.value
    if used == "auto":
        chosen = solution.smoothing
        if isinstance(topology, Groups):
            chosen = chosen.reshape(*data.others, chosen.shape[1])
        else:  # the trees of a forest share one
            chosen = chosen[:, 0] if chosen.shape[1] else np.ones(len(chosen))
            chosen = chosen.reshape(data.others)
        used = read_only(chosen) if chosen.ndim else float(chosen)
    bounds = None
    if isinstance(topology, Path | Groups) and not data.others:
        modes = np.zeros(0, np.intp) if solution.modes is None else solution.modes[0]
        bounds = SlopeBounds(np.ravel(smoothing.least), np.ravel(smoothing.most), modes)
    slopes = data.from_rows(solution.slopes, topology.position)
    return {"smoothing": used, "slopes": slopes, "_slope_bounds": bounds}


def solve_short_series(
    y: object, falling: bool, least: object, most: object, loss: Loss
) -> Fit | None:
    """Skip the reading of arguments, which is most of a short call, if they are ready as they are.

    Return None for all else, errors included, which the usual way explains.
    """
    if not (is_ready(y) and y.ndim == 1 and 0 < len(y) < _THREAD_SHARE and y.flags.c_contiguous):
        return None
    if type(most) is int and abs(most) < 2**53:
        most = float(most)
    if not (type(least) is float and type(most) is float and -inf < least <= most and least < inf):
        return None
    if falling:
        least, most = -most, -least
    batch = Batch(y[None], 1.0, least, most, -inf, inf, None, None, None, False, None, loss)
    values, losses = np.empty(batch.y.shape), np.empty((1, 1))
    try:
        counts = Driver(batch, Solution(values, losses, None, None)).solve(0, 1)
    except Unsolvable:
        return None
    values.setflags(write=False)
    return new_fit(values[0], losses.item(), None, None, True, None, NUMBERS, None, counts)


def _run(
    batch: Batch, solution: Solution, threads: int, progress: Progress | None
) -> tuple[int, int]:
    """Give each thread a run of parts, with about the same number of vertices."""
    parts = solution.losses.size
    if threads > 1:
        threads = min(threads, batch.y.size // _THREAD_SHARE)
    if threads <= 1 or parts == 1:
        return _driver(batch, solution, progress, threads > 1).solve(0, parts)

    n = batch.y.shape[1]
    ends = np.array([n]) if batch.layout is None else batch.layout.ends
    middles = (ends + np.append(0, ends[:-1])) / 2
    rows, offsets = np.divmod(np.arange(threads + 1) * batch.y.size // threads, n)
    cuts = np.unique(rows * len(ends) + np.searchsorted(middles, offsets)).tolist()
    counts = []

    def task(first: int, last: int, stop: threading.Event) -> None:
        counts.append(_driver(batch, solution, progress, False, first, stop).solve(first, last))

    run_together([functools.partial(task, *pair) for pair in itertools.pairwise(cuts)])
    visits, fallbacks = map(sum, zip(*counts, strict=True))
    return visits, fallbacks


def _driver(
    batch: Batch,
    solution: Solution,
    progress: Progress | None,
    threaded: bool,
    first: int = 0,
    stop: threading.Event | None = None,
) -> Driver | GraphDriver:
    """For the thread whose parts begin at `first`."""
    if isinstance(batch.layout, GraphLayout):
        return GraphDriver(batch, solution, progress.reporter(first) if progress else None, stop)
    return Driver(batch, solution, threaded, stop)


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
