"""Passing intervals of values up the chains, and one curve down."""

from ..core.problem cimport Column, Interval, at
from ..core.scalars cimport clamp, greater, lesser
from ..core.workspace cimport take_doubles
from .model cimport parent_in, slopes_at


cdef inline Interval step_of(const Model* model, int v) noexcept nogil:
    cdef Interval slopes = slopes_at(model, v)
    return Interval(slopes.low * model.length[v], slopes.high * model.length[v])


cdef int make_feasible(Workspace space, Model* model, Curve scratch) except -1 nogil:
    cdef double* low = scratch.value
    cdef double* high = scratch.slope
    cdef double least, most
    cdef bint clash = False
    cdef int c, v, parent
    for v in range(model.n):
        low[v], high[v] = at(model.floor, v), at(model.ceiling, v)
    for c in range(model.chains):
        for v in range(model.chain[c].start, model.chain[c].stop):
            parent = parent_in(model.chain[c], v)
            least, most = low[v] + step_of(model, v).low, high[v] + step_of(model, v).high
            clash |= least > high[parent] or most < low[parent]
            low[parent] = clamp(least, low[parent], high[parent])
            high[parent] = clamp(most, low[parent], high[parent])
    if not clash:
        return 0

    cdef double* floor = take_doubles(space, 2 * <size_t>model.n)
    cdef double* ceiling = floor + model.n
    cdef double* value = low
    for v in range(model.edges, model.n):
        value[v] = clamp(0, low[v], high[v])
    for c in range(model.chains - 1, -1, -1):
        for v in range(model.chain[c].stop - 1, model.chain[c].start - 1, -1):
            parent = parent_in(model.chain[c], v)
            least = value[parent] - step_of(model, v).high
            most = value[parent] - step_of(model, v).low
            value[v] = clamp(clamp(value[parent], low[v], high[v]), least, most)
    for v in range(model.n):
        floor[v] = lesser(at(model.floor, v), value[v])
        ceiling[v] = greater(at(model.ceiling, v), value[v])
    model.floor, model.ceiling = Column(floor, 1), Column(ceiling, 1)
    return 0
