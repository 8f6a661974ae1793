"""Isotonic regression on a path, and unimodal regression with a given mode."""

from .arm cimport advance_both
from .chain cimport Chain
from .descent cimport joint_minimum
from .march cimport AGAINST, ALONG, step_into
from .message cimport Message, cross_edge
from .problem cimport follow


cdef void retrace(const Route* route, int v, double value, double* values) noexcept nogil:
    """Give v its value, and back-substitute from there to the start of the route."""
    cdef int direction = route.direction
    cdef int start = 0 if direction > 0 else route.problem.n - 1
    cdef const double* zeros = route.zeros
    values[v] = value
    while v != start:
        value = follow(zeros[v - direction], value, step_into(route, v))
        v -= direction
        values[v] = value


cdef int fit_path(
    Arm up, Arm down, const Problem* problem, int mode, bint threaded, double* values
) except -1 nogil:
    """With NO_MODE, every edge points to the next vertex."""
    cdef Chain chains[2]
    cdef Message before, after
    cdef int n = problem.n, meeting = mode
    cdef double value, distance
    if mode == NO_MODE:
        meeting = n // 2 if n >= LONG_PATH else n - 1
    up.route = Route(problem, 1, ALONG, values, NULL)
    up.count, up.legs = meeting + 1, meeting < n - 1
    if meeting == n - 1:
        up.advance()
        retrace(&up.route, meeting, values[meeting], values)
        return 0

    down.route = Route(problem, -1, AGAINST if mode == NO_MODE else ALONG, values, NULL)
    down.count, down.legs = n - 1 - meeting, 1
    advance_both(up, down, threaded and n >= LONG_PATH)
    before.chain, after.chain = &chains[0], &chains[1]
    up.shelf.fetch(1, &before)
    down.shelf.fetch(1, &after)
    cross_edge(down.pool, &after, step_into(&down.route, meeting))
    value = joint_minimum(up.pool, &before, down.pool, &after, &distance).zero
    retrace(&up.route, meeting, value, values)
    retrace(&down.route, meeting, value, values)
    return 0
