"""Interpolation across gaps. `x` holds the positions, or is NULL for 0, 1, 2, ..."""

from libc.math cimport INFINITY, fabs

from .path cimport NO_MODE
from .problem cimport Interval, at, flattest, shifted, step_at
from .scalars cimport clamp, greater, lesser


cdef inline int next_observed(const Problem* problem, int v, int direction) noexcept nogil:
    """-1 or n if there is none."""
    v += direction
    while 0 <= v < problem.n and at(problem.weight, v) == 0:
        v += direction
    return v


cdef inline double between(
    const double* x, const double* values, int a, int b, int v
) noexcept nogil:
    cdef double share = <double>(v - a) / (b - a)
    if x != NULL:
        if x[v] == x[a] or x[v] == x[b]:
            return values[a] if x[v] == x[a] else values[b]
        if x[b] - x[a] < INFINITY:
            share = (x[v] - x[a]) / (x[b] - x[a])
        else:
            share = (x[v] / 2 - x[a] / 2) / (x[b] / 2 - x[a] / 2)
    return clamp(
        values[a] + share * (values[b] - values[a]),
        lesser(values[a], values[b]),
        greater(values[a], values[b]),
    )


cdef Interval total_step(const Problem* problem, int a, int b) noexcept nogil:
    cdef Interval total = Interval(0, 0)
    cdef int edge
    for edge in range(a, b):
        total = shifted(total, step_at(problem, edge))
    return total


cdef inline bint allows(Interval step, double start, double end) noexcept nogil:
    cdef double slack = 2.0**-51 * greater(fabs(start), fabs(end))
    return (
        step.low - (slack if step.low else 0) <= end - start
        and end - start <= step.high + (slack if step.high else 0)
    )


cdef int place_mode(
    const Problem* problem, const double* x, int mode, bint movable, double* values
) noexcept nogil:
    """Move a mode out of its gap, or else give it the most natural value."""
    cdef int a = next_observed(problem, mode, -1), b = next_observed(problem, mode, 1)
    cdef Interval left, right
    if a < 0 or b == problem.n:
        if movable:
            return b if a < 0 else a
        if a < 0:
            values[mode] = values[b] + flattest(total_step(problem, mode, b))
        else:
            values[mode] = values[a] + flattest(total_step(problem, a, mode))
        return mode

    left, right = total_step(problem, a, mode), total_step(problem, mode, b)
    if movable and allows(shifted(left, right), values[b], values[a]):
        return a
    if movable and allows(shifted(left, right), values[a], values[b]):
        return b
    values[mode] = clamp(
        between(x, values, a, b, mode),
        lesser(values[mode], greater(values[a] + left.low, values[b] + right.low)),
        greater(values[mode], lesser(values[a] + left.high, values[b] + right.high)),
    )
    return mode


cdef int fill_gaps(
    const Problem* problem, const double* x, int mode, bint movable, double* values
) noexcept nogil:
    cdef int v, a = -1, b, n = problem.n
    cdef double sign = 1 if mode == NO_MODE else -1
    if mode != NO_MODE and at(problem.weight, mode) == 0:
        mode = place_mode(problem, x, mode, movable, values)
    for b in range(n):
        if at(problem.weight, b) == 0 and b != mode:
            continue
        for v in range(b - 1, a, -1):
            if a < 0:
                values[v] = values[v + 1] - flattest(step_at(problem, v))
            else:
                values[v] = between(x, values, a, b, v)
        a = b
    for v in range(a + 1, n):
        values[v] = values[v - 1] + sign * flattest(step_at(problem, v - 1))
    return mode
