# The edges that carry force, as rooted trees that span the graph's vertices.
#
# Each edge of a tree is at one of its step bounds, so a tree is rigid. Its force has the sign of
# that bound, as in optimality.pxd. Seen as a flow, the forces are a solution of the dual problem.

from libc.math cimport INFINITY
from libc.string cimport memcpy

from ..core.problem cimport Interval, Problem
from .network cimport NONE, Arc, step_along

cdef enum:
    TOP_LEVEL = (1 << 14) - 1


cdef struct Vertex:
    # The edge to its parent:
    double force
    double rise    # from here to there
    int parent     # or NONE
    int code       # of the arc that leads there
    short sign     # 1 at its greatest step, -1 at its least, 0 if these are equal
    # Its tree:
    short room[2]  # `level` of the force that may pull it down, or up, before an edge above lets go
    int root       # or, after `link`, a vertex that is nearer to knowing it
    int size       # kept at the root only
    int mark       # see `new_mark`


cdef struct Forest:
    Vertex* vertex
    double* values
    double* noise                # by vertex: the error that its value may have
    char* moved                  # by vertex: whether its edges are still to be looked at
    char* holds                  # by edge: whether it is in the forest
    unsigned long long checksum  # of those edges
    int marks                    # that have been used


cdef inline short level(double size) noexcept nogil:
    """About 8 log2(size), plus a constant. It serves only to put edges in a good order."""
    cdef unsigned long long bits
    memcpy(&bits, &size, sizeof(bits))
    return (bits >> 49) & TOP_LEVEL


cdef inline void make_root(Vertex* vertex, int v) noexcept nogil:
    vertex[v].parent, vertex[v].root, vertex[v].size = NONE, v, 1
    vertex[v].room[0] = vertex[v].room[1] = TOP_LEVEL


cdef inline unsigned long long scrambled(unsigned long long key) noexcept nogil:
    key = (key + 1) * 0x9E3779B97F4A7C15ULL
    return (key ^ (key >> 29)) * 0xBF58476D1CE4E5B9ULL


cdef inline void toggle(Forest* forest, int code) noexcept nogil:
    """Put an edge into the forest, or take it out."""
    forest.holds[code >> 1] ^= 1
    forest.checksum ^= scrambled(code >> 1)


cdef inline int new_mark(Forest* forest, int n) noexcept nogil:
    """A number that no vertex is marked with."""
    cdef int v
    if forest.marks == 1 << 30:
        for v in range(n):
            forest.vertex[v].mark = 0
        forest.marks = 0
    forest.marks += 1
    return forest.marks


cdef inline int root_of(Vertex* vertex, int v) noexcept nogil:
    while vertex[v].root != v:
        vertex[v].root = vertex[vertex[v].root].root
        v = vertex[v].root
    return v


cdef inline int hang(
    Forest* forest, int v, int top, int parent, int code, double force, double rise, int sign
) noexcept nogil:
    """Give v this edge, and turn those from v up to `top` round. Return their number."""
    cdef Vertex* here
    cdef int count = 0
    toggle(forest, code)
    while True:
        here = forest.vertex + v
        here.force, force = force, -here.force
        here.rise, rise = rise, -here.rise
        here.code, code = code, here.code ^ 1
        here.sign, sign = sign, -here.sign
        if v == top:
            here.parent = parent
            return count
        here.parent, parent, v = parent, v, here.parent
        count += 1


cdef inline int link(Forest* forest, int tail, Arc arc) noexcept nogil:
    """Join two trees, for `refit` to find the forces. Return the work."""
    cdef Vertex* vertex = forest.vertex
    cdef int small = root_of(vertex, tail), large = root_of(vertex, arc.head)
    if vertex[small].size > vertex[large].size:
        small, large, tail, arc = large, small, arc.head, Arc(tail, arc.code ^ 1)
    vertex[small].root = large
    vertex[large].size += vertex[small].size
    return hang(forest, tail, small, arc.head, arc.code, 0, 0, 0)


cdef inline int pivot(
    Forest* forest, const Problem* problem, int tail, Arc arc, long long* work
) noexcept nogil:
    """Swap an arc that rises too much into its tree, as the network simplex method does.

    Force is pushed round the cycle that it closes, until an edge has none left and leaves. Return
    whether that was done: an earlier pivot may have ended the conflict.
    """
    cdef Vertex* vertex = forest.vertex
    cdef Interval step = step_along(problem, arc.code)
    cdef int[2] ends = [tail, arc.head]
    cdef int apex = common_ancestor(forest, problem.n, tail, arc.head, work)
    cdef int v, end, sign, leaving = NONE, leaving_end = 0
    cdef double excess = -step.high, push = INFINITY
    for end in range(2):
        v, sign = ends[end], 1 - 2 * end
        while v != apex:
            excess += sign * vertex[v].rise
            if vertex[v].sign == sign and sign * vertex[v].force < push:
                push, leaving, leaving_end = sign * vertex[v].force, v, end
            v = vertex[v].parent
    # With no edge to leave, the cycle cannot be met. It was found feasible, so that is rounding.
    if leaving == NONE or not excess > 0.5 * (forest.noise[tail] + forest.noise[arc.head]):
        return False
    for end in range(2):
        v = ends[end]
        while v != apex:
            vertex[v].force -= (1 - 2 * end) * push
            v = vertex[v].parent
    toggle(forest, vertex[leaving].code)
    sign = 1 - 2 * leaving_end
    hang(
        forest, ends[leaving_end], leaving, ends[1 - leaving_end], arc.code ^ leaving_end,
        sign * push, sign * step.high, sign * (step.low < step.high),
    )
    return True


cdef inline int common_ancestor(
    Forest* forest, int n, int a, int b, long long* work
) noexcept nogil:
    """The two go up in turns, so neither goes much farther than the cycle."""
    cdef Vertex* vertex = forest.vertex
    cdef int mark = new_mark(forest, n)
    while a == NONE or vertex[a].mark != mark:
        if a != NONE:
            vertex[a].mark = mark
            a = vertex[a].parent
        a, b = b, a
        work[0] += 1
    return a
