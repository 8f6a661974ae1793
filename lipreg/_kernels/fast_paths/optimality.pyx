"""The optimality conditions."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from ..core.loss cimport is_squared
from ..core.problem cimport (
    NO_MODE,
    at,
    bounds_at,
    extent_of,
    parent_of,
    reversed_step,
    step_at,
    tolerance_of,
)
from ..core.scalars cimport greater, lesser
from .switches cimport FAULTY

cdef double[2][2] LIMITS = [[0, -INFINITY], [0, INFINITY]]


cdef struct Test:
    const Problem* problem
    const double* values
    double tolerance
    bint fine  # so far
    # Where these are constants, the tests of them compile away.
    bint lenient  # as for `require_optimal`
    bint squared
    bint plain  # one weight, one pair of step bounds, and no value bounds


cdef int is_optimal(
    Workspace space, const Problem* problem, int mode, const double* values
) except -1 nogil:
    cdef double tolerance = tolerance_of(extent_of(problem, values))
    return passes(space, problem, mode, values, tolerance, False)


cdef int require_optimal(
    Workspace space, const Problem* problem, int mode, double* values
) except -1 nogil:
    cdef Interval hull = problem.hull
    cdef int v
    for v in range(problem.n if problem.forced else 0):  # a gap's values are rounded too
        hull = Interval(lesser(hull.low, values[v]), greater(hull.high, values[v]))
    if space.fast_paths & FAULTY:
        for v in range(problem.n):
            values[v] += 2e-9 * (hull.high - hull.low)
    if not passes(space, problem, mode, values, 2 * tolerance_of(hull.high - hull.low), True):
        with gil:
            raise RuntimeError("the fit has failed its check of optimality; please report this")
    return 0


cdef inline int passes(
    Workspace space, const Problem* problem, int mode, const double* values, double tolerance,
    bint lenient,
) except -1 nogil:
    cdef Force* below
    tolerance *= greater(problem.n / 2.0**20, 1)  # a rigid stretch is rounded at every step
    if problem.up != NULL:
        below = <Force*>space.take(problem.n * sizeof(Force))
        space.taken -= 1
        return sum_up_tree(problem, values, tolerance, lenient, below)
    if not is_squared(&problem.loss):
        return sum_along_path(Test(problem, values, tolerance, True, lenient, False, False), mode)
    if problem.bounded or problem.weight.stride or problem.least.stride or problem.most.stride:
        return sum_along_path(Test(problem, values, tolerance, True, lenient, True, False), mode)
    return sum_along_path(Test(problem, values, tolerance, True, lenient, True, True), mode)


cdef bint forces_balance(
    const Problem* problem, const double* values, double tolerance, Force* below
) noexcept nogil:
    return sum_up_tree(problem, values, tolerance, False, below)


cdef inline bint sum_up_tree(
    const Problem* problem, const double* values, double tolerance, bint lenient, Force* below
) noexcept nogil:
    if is_squared(&problem.loss):
        return sum_up_tree_as(Test(problem, values, tolerance, True, lenient, True, False), below)
    return sum_up_tree_as(Test(problem, values, tolerance, True, lenient, False, False), below)


cdef inline bint sum_along_path(Test test, int mode) noexcept nogil:
    """From both ends to the middle, in turns, which hides the latency of each sum."""
    cdef Force left = Force(0, 0, 0), right = left
    cdef Py_ssize_t v, u, last = test.problem.n - 1, middle = (last + 1) // 2
    cdef Py_ssize_t peak = last if mode == NO_MODE else mode
    cdef Interval step = step_at(test.problem, 0)
    for v in range(middle):
        step = step if test.plain else step_at(test.problem, v)
        add_vertex(&test, &left, v)
        cross_edge(&test, &left, v, v + 1, step if v < peak else reversed_step(step))
        if last - v > middle:
            u = last - v
            step = step if test.plain else step_at(test.problem, u - 1)
            add_vertex(&test, &right, u)
            cross_edge(&test, &right, u, u - 1, step if u > peak else reversed_step(step))
    join_forces(&left, right)
    return ends_in_balance(&test, left, middle)


cdef inline bint sum_up_tree_as(Test test, Force* below) noexcept nogil:
    cdef Force force
    cdef int v, parent
    memset(below, 0, test.problem.n * sizeof(Force))
    for v in range(test.problem.n - 1):
        force, parent = below[v], parent_of(test.problem, v)
        add_vertex(&test, &force, v)
        cross_edge(&test, &force, v, parent, step_at(test.problem, v))
        join_forces(&below[parent], force)
    return ends_in_balance(&test, below[test.problem.n - 1], test.problem.n - 1)


cdef inline void join_forces(Force* total, Force force) noexcept nogil:
    total.low += force.low
    total.high += force.high
    total.moved = greater(total.moved, force.moved)


cdef inline bint ends_in_balance(Test* test, Force force, Py_ssize_t root) noexcept nogil:
    add_vertex(test, &force, root)
    return test.fine and force.low <= 0 <= force.high and force.moved <= test.tolerance < INFINITY


cdef inline void add_vertex(Test* test, Force* force, Py_ssize_t v) noexcept nogil:
    cdef const Problem* problem = test.problem
    cdef double weight = 1 if test.plain else at(problem.weight, v), near = test.tolerance / 128
    cdef double miss, value = test.values[v], residual = value - problem.y[v]
    cdef Interval own, bounds
    if test.squared:
        force.low += weight * (residual - test.tolerance)
        force.high += weight * (residual + test.tolerance)
    else:
        own = own_force(&problem.loss, weight, residual, test.tolerance)
        test.fine &= residual == residual
        force.low += own.low - 2.0**-49 * (fabs(own.low) + fabs(force.low))
        force.high += own.high + 2.0**-49 * (fabs(own.high) + fabs(force.high))
    if not test.plain and problem.bounded:
        bounds = bounds_at(problem, v)
        # Bounds that were met up to rounding at an offset miss by more, once that is subtracted.
        miss = near + test.lenient * 2.0**-50 * problem.n * fabs(problem.offset)
        test.fine &= bounds.low - miss <= value <= bounds.high + miss
        force.low = -INFINITY if value <= bounds.low + near else force.low
        force.high = INFINITY if value >= bounds.high - near else force.high


cdef inline void cross_edge(
    Test* test, Force* force, Py_ssize_t v, Py_ssize_t parent, Interval step
) noexcept nogil:
    cdef double value = test.values[v], above = test.values[parent], near = test.tolerance / 128
    cdef double to_least = (above - step.low) - value, to_most = value - (above - step.high)
    cdef double slack = lesser(to_least, to_most)
    if not test.lenient:
        if not test.squared:  # a midpoint's steps are often near a bound, and need not be at it
            near = lesser(near, greater(test.tolerance / 2 - force.moved, 0))
        force.moved += slack if slack <= near else 0
        near = lesser(near, slack)  # only the nearer bound counts
    force.low = greater(limit(to_least <= near, -1), force.low)  # in this order, NaN stays
    force.high = lesser(limit(to_most <= near, 1), force.high)
    test.fine &= force.low <= force.high


cdef inline double limit(bint is_met, int sign) noexcept nogil:
    """The greatest force that a step bound bears."""
    return LIMITS[sign > 0][is_met]  # a branch here would be a coin toss
