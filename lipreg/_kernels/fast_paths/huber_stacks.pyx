"""Huber's loss on a path, with the breakpoints in stacks."""

from libc.math cimport INFINITY, fabs

from ..core.problem cimport Interval, at, flattest, longest_step, step_at
from ..core.scalars cimport LEFT, RIGHT, greater, lesser, sign_of
from ..core.workspace cimport count_work
from ..tree.isotonic_tree cimport back_substitute
from .optimality cimport is_optimal
from .pairing cimport NONE, Breakpoint, insert_ramp, move, nearest, pop

cdef enum:
    CROSSINGS = 1500  # per vertex, beyond which the ACT is faster


cdef struct Entry:
    double distance  # from the entry that is nearer to the zero, or from the zero
    double change    # of the slope, going outwards


cdef struct StackMessage:
    double zero
    double slope    # at the zero
    Entry* top[2]   # the left stack grows upwards, and the right one downwards
    Entry* end[2]   # of the buffer, where an entry is infinitely far away
    int root[2]
    Breakpoint* points


cdef inline long long walk(StackMessage* message, int side, double height, double y) noexcept nogil:
    """Move the zero up by `height`, but not beyond y. Return the entries crossed."""
    cdef Entry* ahead = message.top[side]
    cdef Entry* behind = message.top[1 - side]
    cdef Entry entry
    cdef double slope = message.slope, here = sign_of(side) * message.zero, stop, rest, distance
    cdef double gap = behind.distance
    cdef int node
    y *= sign_of(side)
    while True:
        node = message.root[side]
        stop = lesser(nearest(message.points, node), y)
        rest = greater(stop - here, 0)
        entry = ahead[0]
        while entry.distance < rest and slope * entry.distance < height:
            height -= slope * entry.distance
            rest -= entry.distance
            here += entry.distance
            slope += entry.change
            behind.distance, gap = gap + entry.distance, 0
            ahead += sign_of(side)
            behind += sign_of(side)
            behind.change = -entry.change
            entry = ahead[0]
        distance = lesser(rest, entry.distance)
        if slope * distance > height:
            distance = lesser(height / slope, distance)
            stop, node = here + distance, NONE
        elif distance < rest or stop == y:
            stop, node = here + distance if distance < rest else y, NONE
        ahead.distance -= distance
        behind.distance, gap = gap + distance, 0
        height, here = greater(height - slope * distance, 0), stop
        if node == NONE:
            break
        message.root[side] = pop(message.points, node)
        slope += message.points[node].change
        behind += sign_of(side)
        behind.change = -message.points[node].change
    cdef long long crossed = sign_of(side) * (behind - message.top[1 - side])
    message.top[side], message.top[1 - side] = ahead, behind
    message.zero, message.slope = sign_of(side) * here, slope
    return crossed


cdef inline void cross(StackMessage* message, Interval step, double longest) noexcept nogil:
    cdef double shift, width, forced = flattest(step)
    cdef int side
    for side in range(2):
        shift = step.high if side == RIGHT else -step.low
        width = shift - sign_of(side) * forced
        if shift > longest:
            message.top[side], message.root[side] = message.end[side], NONE
            continue
        if message.slope == 0:
            message.top[side].distance += width
        else:
            message.top[side] -= sign_of(side)
            message.top[side][0] = Entry(width, message.slope)
        if message.root[side] != NONE:
            move(message.points + message.root[side], shift)
    message.zero += forced
    message.slope = 0


cdef int zeros_by_stacks(Workspace space, const Problem* problem, double* zeros) except -1 nogil:
    cdef StackMessage message
    cdef int v, side, n = problem.n
    cdef long long crossed, credit = 1000 * CROSSINGS
    cdef double y, weight, height, delta = problem.loss.delta, longest = longest_step(problem)
    cdef size_t room = 4 * <size_t>n + 2  # a vertex makes two entries, and so does an edge
    message.points = <Breakpoint*>space.take(2 * <size_t>n * sizeof(Breakpoint))
    message.end[LEFT] = <Entry*>space.take(room * sizeof(Entry))
    message.end[RIGHT] = message.end[LEFT] + room - 1
    message.zero, message.slope = problem.y[0], 0
    for side in range(2):
        message.top[side], message.root[side] = message.end[side], NONE
        message.top[side][0] = Entry(INFINITY, 0)
    for v in range(n):
        y, weight, crossed = problem.y[v], at(problem.weight, v), 0
        if weight > 0:
            if insert_ramp(message.points, &message.root[0], 2 * v, message.zero, y, delta, weight):
                message.slope += weight
            height = weight * lesser(fabs(y - message.zero), delta)
            if y > message.zero:
                crossed = walk(&message, RIGHT, height, y)
            else:
                crossed = walk(&message, LEFT, height, y)
            if message.slope == weight and fabs(message.zero - y) <= 1e-15 * fabs(y):
                message.zero = y  # so that data which are already feasible come back unchanged
        zeros[v] = message.zero
        if v < n - 1:
            cross(&message, step_at(problem, v), longest)
        count_work(space, 1 + crossed // 8)
        credit += CROSSINGS - crossed
        if credit < 0:
            return False
    return True


cdef int fit_by_stacks(Workspace space, const Problem* problem, double* values) except -1 nogil:
    cdef bint finished = zeros_by_stacks(space, problem, values)
    space.taken -= 2
    if not finished:
        return False
    back_substitute(problem, values)
    return is_optimal(space, problem, values)
