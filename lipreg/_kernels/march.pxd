# The recurrence along a path: the loop in which `isotonic` spends its time.

from .problem cimport Interval, Problem, everything, step_at, turned
from .runs cimport RunPool
from .scalars cimport greater, lesser
from .window cimport Window


cdef enum Sense:
    # Which way the edges point, seen from the march.
    ALONG
    AGAINST
    EITHER  # a relaxation that allows both


cdef struct Route:
    const Problem* problem
    int direction  # 1 or -1
    Sense sense
    double* zeros  # out, by vertex: the minimiser after it was added
    double* losses  # likewise the least loss. If NULL, the window's is not kept up


cdef int march(
    RunPool pool, Window* window, const Route* route, int first, int count, bint may_forget
) except -1 nogil


cdef inline Interval step_into(const Route* route, int v) noexcept nogil:
    """The bounds on s[v] less the value of the vertex before it on the route."""
    cdef int edge = v - 1 if route.direction > 0 else v
    if edge < 0 or edge == route.problem.n - 1:
        return everything()
    cdef Interval step = step_at(route.problem, edge)
    if route.sense == EITHER:
        return Interval(lesser(step.low, -step.high), greater(step.high, -step.low))
    return step if route.sense == ALONG else turned(step)
