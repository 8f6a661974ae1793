"""Lower bounds for pruning the sweep over a tree."""

from libc.math cimport INFINITY, fabs

from .problem cimport Interval, at, first_below, follow, step_at, tolerance_of
from .scalars cimport lesser


cdef void bound_apart(const Problem* problem, Findings alone, double* bound) noexcept nogil:
    cdef int v, child
    cdef double others, best
    for v in range(problem.n):
        if first_below(problem, v) == 0:  # on the root's heavy path, which is never skipped
            continue
        others, best = 0, INFINITY
        child = v - 1
        while child >= first_below(problem, v):
            best = lesser(best + alone.loss[child], others + bound[child])
            others += alone.loss[child]
            child -= problem.size[child]
        bound[v] = lesser(alone.loss[v], best)


cdef inline double work(double force, double distance) noexcept nogil:
    return force * distance if force != 0 else 0


cdef double bound_change(
    const Problem* problem, Findings alone, int top, double above, Pressure* scratch
) noexcept nogil:
    cdef int v, first = first_below(problem, top)
    cdef Pressure* here
    cdef Pressure* parent = scratch + problem.size[top]
    cdef double weight, rise, change
    cdef double extent = problem.hull.high - problem.hull.low + fabs(above)
    cdef Interval step
    parent[0] = Pressure(above, 0, 0, INFINITY)
    for v in range(top, first - 1, -1):
        here = scratch + (v - first)
        parent = here + (1 if v == top else problem.up[v])
        weight = at(problem.weight, v)
        here.value = follow(alone.zero[v], parent.value, step_at(problem, v))
        here.force = weight * (here.value - problem.y[v])
        here.doubt = weight * tolerance_of(extent + fabs(here.value - above))
        here.change = 0
    for v in range(first, top + 1):
        here = scratch + (v - first)
        parent = here + (1 if v == top else problem.up[v])
        # Turned round, the edge lifts the subtree by between rise + low and rise + high.
        step, rise = step_at(problem, v), parent.value - here.value
        change = 2 * lesser(
            lesser(
                work(here.force - here.doubt, rise + step.high),
                work(here.force + here.doubt, rise + step.high),
            ),
            lesser(
                work(here.force - here.doubt, rise + step.low),
                work(here.force + here.doubt, rise + step.low),
            ),
        )
        parent.change = lesser(parent.change, change + here.change)
        parent.force += here.force
        parent.doubt += here.doubt
    return parent.change
