"""Isotonic regression on a path, and unimodal regression with a given mode."""

from libc.math cimport fabs

from .arm cimport advance_both
from .chain cimport Chain
from .descent cimport joint_minimum
from .march cimport AGAINST, ALONG, step_into
from .message cimport Message, cross_edge
from .problem cimport Interval, flattest, follow
from .window cimport cut_off
from .workspace cimport FORGETTING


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


cdef inline double reach_of_meeting(Arm down, int meeting) noexcept nogil:
    """The meeting vertex's value lies between the arms' zeros, so within this of either.

    The 1% is far more than summing 2**30 positive widths can lose.
    """
    cdef const double* zeros = down.route.zeros
    cdef double step = flattest(step_into(&down.route, meeting))
    return 1.01 * fabs(zeros[meeting + 1] + step - zeros[meeting])


cdef int march_to_meeting(Arm up, Arm down, bint threaded) except -1 nogil:
    """Advance the arms, and keep only what the meeting needs. False if a bet was lost."""
    cdef int side
    if down.count == 0:
        up.advance()
        return up.window == NULL or not up.window.lost
    advance_both(up, down, threaded)
    if up.window == NULL:
        return True
    if not (up.window.lost or down.window.lost):
        for side in range(2):
            cut_off(up.pool, up.window, side, reach_of_meeting(down, up.count - 1))
            cut_off(down.pool, down.window, side, reach_of_meeting(down, up.count - 1))
    return not (up.window.lost or down.window.lost)


cdef int fit_path(
    Arm up, Arm down, const Problem* problem, int mode, bint threaded, double* values
) except -1 nogil:
    """With NO_MODE, every edge points to the next vertex."""
    cdef Chain chains[2]
    cdef Message before, after
    cdef int n = problem.n, meeting = mode
    cdef double distance
    if mode == NO_MODE:
        meeting = n // 2 if n >= LONG_PATH else n - 1
    up.route = Route(problem, 1, ALONG, values, NULL)
    down.route = Route(problem, -1, AGAINST if mode == NO_MODE else ALONG, values, NULL)
    up.count, down.count = meeting + 1, n - 1 - meeting
    up.legs = down.legs = 0
    up.may_forget = down.may_forget = up.space.fast_paths & FORGETTING
    while not march_to_meeting(up, down, threaded and n >= LONG_PATH):
        up.may_forget = down.may_forget = False
        up.space.fallbacks += 1

    cdef double value = values[meeting]
    if down.count:
        before.chain, after.chain = &chains[0], &chains[1]
        up.save(&before)
        down.save(&after)
        cross_edge(down.pool, &after, step_into(&down.route, meeting))
        value = joint_minimum(up.pool, &before, down.pool, &after, &distance).zero
    retrace(&up.route, &down.route, meeting, value, values)
    return 0
