"""Isotonic regression on a path, and unimodal regression with a given mode."""

from libc.math cimport fabs

from .arm cimport advance_both
from .chain cimport Chain
from .descent cimport joint_minimum
from .march cimport AGAINST, ALONG, step_into
from .message cimport Message, cross_edge
from .problem cimport Interval, flattest, follow
from .window cimport cut_off, save_window


cdef inline void retrace_as(
    const Route* up, const Route* down, Py_ssize_t meeting, double value, double* values,
    bint constant,
) noexcept nogil:
    # The two sides take turns, which hides the latency of each.
    cdef Py_ssize_t left = meeting, right = meeting, last = up.problem.n - 1
    cdef const double* before = up.zeros
    cdef const double* after = down.zeros
    cdef double other = value
    cdef Interval rise = step_into(up, left), fall = step_into(down, right)
    values[meeting] = value
    while left > 0 or right < last:
        if left > 0:
            value = follow(before[left - 1], value, rise if constant else step_into(up, left))
            left -= 1
            values[left] = value
        if right < last:
            other = follow(after[right + 1], other, fall if constant else step_into(down, right))
            right += 1
            values[right] = other


cdef void retrace(
    const Route* up, const Route* down, int meeting, double value, double* values
) noexcept nogil:
    """Give one vertex its value, and back-substitute from there to both ends."""
    if up.problem.least.stride or up.problem.most.stride:
        retrace_as(up, down, meeting, value, values, False)
    else:
        retrace_as(up, down, meeting, value, values, True)


cdef int save_near(Arm arm, double reach, Message* out) except -1 nogil:
    """Save the arm's message as far as `reach` from its zero, to either side."""
    cdef int side
    for side in range(2):
        cut_off(arm.pool, arm.window, side, reach)
    return save_window(arm.pool, arm.window, out)


cdef int fit_path(
    Arm up, Arm down, const Problem* problem, int mode, bint threaded, double* values
) except -1 nogil:
    """With NO_MODE, every edge points to the next vertex."""
    cdef Chain chains[2]
    cdef Message before, after
    cdef int n = problem.n, meeting = mode
    cdef double value, reach
    if mode == NO_MODE:
        meeting = n // 2 if n >= LONG_PATH else n - 1
    up.route = Route(problem, 1, ALONG, values, NULL)
    down.route = Route(problem, -1, AGAINST if mode == NO_MODE else ALONG, values, NULL)
    up.count, down.count = meeting + 1, n - 1 - meeting
    up.legs = down.legs = 0
    if down.count == 0:
        up.advance()
        retrace(&up.route, &down.route, meeting, values[meeting], values)
        return 0

    advance_both(up, down, threaded and n >= LONG_PATH)
    cdef Interval step = step_into(&down.route, meeting)
    reach = 1.01 * fabs(values[meeting + 1] + flattest(step) - values[meeting])
    before.chain, after.chain = &chains[0], &chains[1]
    save_near(up, reach, &before)
    save_near(down, reach, &after)
    cross_edge(down.pool, &after, step)
    value = joint_minimum(up.pool, &before, down.pool, &after, &reach).zero
    retrace(&up.route, &down.route, meeting, value, values)
    return 0
