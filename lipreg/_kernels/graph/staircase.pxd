# The force of a vertex under a robust loss, as a staircase in its value.
#
# A `tread` is a value at which the force can be anything between two ends. Tread 0 is the floor,
# and the one after the last is the ceiling. A quantile has one tread between them, at y. Huber's
# ramp is cut into many, which moves y by half a tread's spacing at most. A gap has none. Treads
# beyond a value bound all stand at that bound, and the innermost takes their place.

from libc.math cimport INFINITY, ldexp

from ..core.problem cimport Interval, Problem, at, longest_step
from ..core.scalars cimport LEFT, RIGHT, clamp, exponent_of, greater, lesser
from .wide cimport Wide, endless, is_below, negated, wide_of


cdef struct Stairs:
    const Problem* problem
    long long treads  # of an observed vertex; a power of two
    double unit       # whole forces in a unit of weight
    double height[2]
    Interval limits   # bounds that no fit needs to reach, for those that are infinite


cdef inline void start_stairs(const Problem* problem, Stairs* stairs) noexcept nogil:
    cdef double reach = 2 * longest_step(problem) or 1
    cdef int side, exponent = exponent_of(greater(problem.loss.height[0], problem.loss.height[1]))
    stairs.problem, stairs.treads = problem, 1
    stairs.limits = Interval(problem.hull.low - reach, problem.hull.high + reach)
    stairs.unit = ldexp(1, 122 - exponent_of(problem.n) - exponent_of(problem.weights.high))
    for side in range(2):
        stairs.height[side] = ldexp(problem.loss.height[side], -exponent)
        if problem.loss.delta:
            stairs.height[side] = 1


cdef inline long long treads_of(const Stairs* stairs, int v) noexcept nogil:
    return stairs.treads if at(stairs.problem.weight, v) > 0 else 0


cdef inline Interval limits_of(const Stairs* stairs, int v) noexcept nogil:
    return Interval(
        greater(at(stairs.problem.floor, v), stairs.limits.low),
        lesser(at(stairs.problem.ceiling, v), stairs.limits.high),
    )


cdef inline double unbounded_level(const Stairs* stairs, int v, long long tread) noexcept nogil:
    if not 0 < tread <= treads_of(stairs, v):
        return INFINITY if tread > 0 else -INFINITY
    cdef double share = <double>(2 * tread - 1 - stairs.treads) / stairs.treads
    return stairs.problem.y[v] + stairs.problem.loss.delta * share


cdef inline double level_of(const Stairs* stairs, int v, long long tread) noexcept nogil:
    cdef Interval limits = limits_of(stairs, v)
    return clamp(unbounded_level(stairs, v, tread), limits.low, limits.high)


cdef inline Wide force_after(const Stairs* stairs, int v, long long tread) noexcept nogil:
    """Between this tread and the next. The least weight that counts is one whole force."""
    cdef double weight = at(stairs.problem.weight, v) * stairs.unit
    cdef double share = <double>(2 * tread - stairs.treads) / stairs.treads
    if at(stairs.problem.weight, v) == 0:
        return Wide(0, 0)
    return wide_of(share * greater(weight * stairs.height[RIGHT if share > 0 else LEFT], 1))


cdef inline Wide least_force(const Stairs* stairs, int v, long long tread) noexcept nogil:
    if unbounded_level(stairs, v, tread) <= limits_of(stairs, v).low:
        return negated(endless())
    return force_after(stairs, v, tread - 1)


cdef inline Wide most_force(const Stairs* stairs, int v, long long tread) noexcept nogil:
    if unbounded_level(stairs, v, tread) >= limits_of(stairs, v).high:
        return endless()
    return force_after(stairs, v, tread)


cdef inline long long innermost(const Stairs* stairs, int v, long long tread) noexcept nogil:
    """Of the treads that stand at the same value bound as this one; or itself."""
    cdef Interval limits = limits_of(stairs, v)
    cdef long long step = 1
    cdef int sign = 1 if unbounded_level(stairs, v, tread) <= limits.low else -1
    cdef double bound = limits.low if sign > 0 else limits.high
    while step:
        if sign * unbounded_level(stairs, v, tread + sign * step) <= sign * bound:
            tread, step = tread + sign * step, 2 * step
        else:
            step //= 2
    return tread


cdef inline long long tread_with(const Stairs* stairs, int v, Wide force) noexcept nogil:
    """The one on which the force can still fall."""
    cdef long long middle, low = -1, high = treads_of(stairs, v) + 1
    while high - low > 1:
        middle = (low + high) // 2
        if is_below(most_force(stairs, v, middle), force):
            low = middle
        else:
            high = middle
    return innermost(stairs, v, high)
