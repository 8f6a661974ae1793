"""The optimality conditions."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from ..core.loss cimport is_squared
from ..core.problem cimport at, bounds_at, extent_of, parent_of, step_at, tolerance_of
from ..core.scalars cimport greater, lesser


cdef int is_optimal(Workspace space, const Problem* problem, const double* values) except -1 nogil:
    cdef Force* below = <Force*>space.take(problem.n * sizeof(Force))
    space.taken -= 1
    return forces_balance(problem, values, tolerance_of(extent_of(problem, values)), below)


cdef bint forces_balance(
    const Problem* problem, const double* values, double tolerance, Force* below
) noexcept nogil:
    if is_squared(&problem.loss):
        return sum_forces(problem, values, tolerance, below, True)
    return sum_forces(problem, values, tolerance, below, False)


cdef inline bint sum_forces(
    const Problem* problem, const double* values, double tolerance, Force* below, bint squared
) noexcept nogil:
    cdef double near = tolerance / 128, close = near
    cdef Force force = Force(0, 0, 0)
    cdef Interval step, bounds, own
    cdef double value, weight, above, to_least, to_most, slack
    cdef int v, parent
    cdef bint fine = tolerance < INFINITY
    memset(below, 0, problem.n * sizeof(Force))
    for v in range(problem.n):
        force, value, weight = below[v], values[v], at(problem.weight, v)
        if squared:
            force.low += weight * (value - problem.y[v] - tolerance)
            force.high += weight * (value - problem.y[v] + tolerance)
        else:
            own = own_force(&problem.loss, weight, value - problem.y[v], tolerance)
            force.low += own.low - 2.0**-49 * (fabs(own.low) + fabs(force.low))
            force.high += own.high + 2.0**-49 * (fabs(own.high) + fabs(force.high))
        fine &= force.low <= force.high  # not NaN
        if problem.bounded:
            bounds = bounds_at(problem, v)
            fine &= bounds.low - near <= value <= bounds.high + near
            force.low = -INFINITY if value <= bounds.low + near else force.low
            force.high = INFINITY if value >= bounds.high - near else force.high
        if v == problem.n - 1:
            break

        parent, step = parent_of(problem, v), step_at(problem, v)
        above = values[parent]
        to_least, to_most = (above - step.low) - value, value - (above - step.high)
        slack = lesser(to_least, to_most)
        if not squared:  # a midpoint's steps are often near a bound, and need not be at it
            close = lesser(near, greater(tolerance / 2 - force.moved, 0))
        force.low = greater(force.low, limit(to_least, slack, close, -1))
        force.high = lesser(force.high, limit(to_most, slack, close, 1))
        fine &= force.low <= force.high
        below[parent].low += force.low
        below[parent].high += force.high
        force.moved += slack if slack <= close else 0
        below[parent].moved = greater(below[parent].moved, force.moved)
    return fine and force.low <= 0 <= force.high and force.moved <= tolerance


cdef inline double limit(double distance, double slack, double near, int sign) noexcept nogil:
    """The greatest force that a step bound bears at this distance. Only the nearer one counts."""
    cdef double[2] choice = [0, sign * INFINITY]  # a branch here would be a coin toss
    return choice[distance <= lesser(slack, near)]
