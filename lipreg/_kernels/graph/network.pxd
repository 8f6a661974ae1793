# The normal form of one connected graph.
#
# It is a Problem whose step bounds are by edge, and whose `up` is NULL. The edge (u, v)
# bounds s[v] - s[u]. It is an arc of u, and turned round it is an arc of v.

from ..core.problem cimport Column, Interval, Problem, reversed_step, step_at

cdef enum:
    NONE = -1


cdef struct Arc:
    int head  # the vertex that it leads to
    int code  # twice its edge, and one more if it is turned round


cdef struct Network:
    Problem problem
    const int* first  # the arcs of v are those from first[v] up to first[v + 1]
    const Arc* arcs
    Column lengths    # by edge


cdef inline Interval step_along(const Problem* problem, int code) noexcept nogil:
    """The bounds on the value at an arc's head, less that at its tail."""
    cdef Interval[2] either  # a branch here would be a coin toss
    either[0] = step_at(problem, code >> 1)
    either[1] = reversed_step(either[0])
    return either[code & 1]


cdef inline int give_up() except -1 nogil:
    with gil:
        raise RuntimeError("rounding kept lipreg from an exact fit of this graph; please report it")
