"""Comparing each observation with a window of its neighbours."""

from libc.math cimport fabs
from libc.string cimport memcpy

from ..core.problem cimport Column, at
from ..core.scalars cimport insert_in_order
from ..core.workspace cimport count_work, take_doubles
from .chains cimport is_observed, node_of
from .model cimport chain_of

cdef enum:
    WINDOW = 11  # observations
    FEWEST = 5   # among which one can be told from the rest


cdef struct Run:
    int start, stop  # of observations


cdef bint is_outlier(const double* y, Run own, Run above, int k) noexcept nogil:
    """Observation k counts from the start of the first run, which the second continues."""
    cdef double window[WINDOW]
    cdef int j, size = own.stop - own.start, total = size + above.stop - above.start
    cdef int count = min(total, WINDOW), first = min(max(k - WINDOW // 2, 0), total - count)
    for j in range(first, first + count):
        insert_in_order(window, j - first, y[own.start + j if j < size else above.start + j - size])
    cdef double spread = window[count - 1 - count // 4] - window[count // 4]
    cdef double value = y[own.start + k if k < size else above.start + k - size]
    return count >= FEWEST and fabs(value - window[count // 2]) > 4 * spread


cdef inline Run run_from(const Model* model, int node) noexcept nogil:
    """To the end of its chain."""
    cdef int stop = node + 1 if node >= model.edges else model.chain[chain_of(model, node)].stop
    return Run(model.first[node], model.first[stop])


cdef int drop_outliers(
    Workspace space, const Model* model, const Frame* frame, Problem* problem
) except -1 nogil:
    cdef double* weight = take_doubles(space, problem.n)
    cdef double* y = take_doubles(space, model.observations)  # scaling may have cost digits
    cdef int* place = <int*>space.take(model.n * sizeof(int))
    cdef int v, node, below, k, kept = 0
    cdef Run own, above
    space.taken -= 2
    memcpy(place, model.first, model.n * sizeof(int))
    for v in range(problem.n):
        if is_observed(problem, v):
            node = node_of(frame, v)
            y[place[node]] = problem.y[v] / 8
            place[node] += 1
    for v in range(problem.n - 1, -1, -1):
        weight[v], node = 0, node_of(frame, v)
        if not is_observed(problem, v):
            continue
        place[node] -= 1
        below = node if node < model.edges else frame.main_child[node - model.edges]
        own = above = Run(0, 0)
        if below < model.edges:
            k = chain_of(model, below)
            own = run_from(model, model.chain[k].start)
            above = run_from(model, model.chain[k].joins)
        else:
            above = run_from(model, node)
        k = place[node] - own.start
        if node >= model.edges:
            k = own.stop - own.start + place[node] - above.start
        if not is_outlier(y, own, above, k):
            weight[v], kept = at(problem.weight, v), kept + 1
        count_work(space, 1)
    if kept:
        problem.weight = Column(weight, 1)
    return 0
