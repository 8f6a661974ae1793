"""The recurrence: add a vertex, cross an edge, meet at a branch."""

from libc.math cimport INFINITY, fabs

from .chain cimport Reach, advance, copy_half, push_piece, release_half, start_chain, truncate
from .descent cimport joint_minimum
from .merging cimport add_chain
from .problem cimport at, bounds_at, everything, flattest, shifted
from .scalars cimport LEFT, RIGHT, clamp, greater, lesser, sign_of
from .workspace cimport spend

cdef double DOUBT = 2.0**-49  # relative error of a distance that a descent finds


cdef void start_message(Message* message, double zero, double horizon) noexcept nogil:
    """Make the message of no vertices, which is 0 everywhere."""
    message.least = Minimum(zero, 0, everything(), False, horizon, 0)
    message.count = 1
    start_chain(message.chain, 0)


cdef void copy_chains(RunPool pool, const Message* message, Chain* out) noexcept nogil:
    cdef int k, side, count
    for k in range(message.count):
        for side in range(2):
            count = out[k].half[side].count = message.chain[k].half[side].count
            copy_half(pool, message.chain[k].half[side].run, count, out[k].half[side].run)


cdef void copy_message(RunPool pool, const Message* message, Message* out) noexcept nogil:
    out.least, out.count = message.least, message.count
    copy_chains(pool, message, out.chain)


cdef void release_message(RunPool pool, Message* message) noexcept nogil:
    cdef int k
    for k in range(message.count):
        release_half(pool, &message.chain[k].half[LEFT])
        release_half(pool, &message.chain[k].half[RIGHT])


cdef struct Party:
    # One of two messages that walk towards each other.
    Message* message
    int side
    double room    # from its zero to the end of its domain
    double height  # that its chains have gained together
    Reach reach[MAX_MEMBERS]


cdef int walk(RunPool pool, Party* party, double width, double height) except -1 nogil:
    """Take the chains to `width` from the zero, or until they have gained `height`."""
    cdef Reach* reach
    cdef double before
    cdef int k
    for k in range(party.message.count):
        reach = &party.reach[k]
        before = reach.height
        advance(
            pool, &party.message.chain[k], party.side,
            width - reach.width, height - party.height, reach,
        )
        party.height += reach.height - before
    return 0


cdef int set_out(
    RunPool pool, Party* party, Message* message, int side, double width
) except -1 nogil:
    cdef int k
    cdef Minimum* least = &message.least
    party.message, party.side, party.height = message, side, 0
    party.room = fabs((least.domain.high if side == RIGHT else least.domain.low) - least.zero)
    for k in range(message.count):
        party.reach[k] = Reach(0, 0, 0)
    return walk(pool, party, width, INFINITY)


cdef int meet(RunPool pool, Message* message, Message* other) except -1 nogil:
    """Move the anchors of both to the minimiser of their sum, and store it in `message`.

    There the two derivatives must cancel. A position cannot say so precisely
    enough, since a steep piece may be narrower than its rounding error. So both stop
    just short of it, and the lower one then climbs to the height of the other.
    """
    cdef Party party[2]
    cdef double width[2]
    cdef Minimum least = joint_minimum(pool, message, pool, other, &width[0])
    cdef double gap = fabs(other.least.zero - message.least.zero), doubt = DOUBT * gap
    cdef int side = other.least.zero > message.least.zero
    width[1] = gap - width[0]
    set_out(pool, &party[0], message, side, width[0] - doubt)
    set_out(pool, &party[1], other, 1 - side, width[1] - doubt)

    cdef int k = party[1].height < party[0].height
    cdef Party* lower = &party[k]
    cdef double goal = party[1 - k].height
    while goal - lower.height > DOUBT * goal:
        walk(pool, lower, width[k] + doubt, goal)
        if not width[k] + doubt < lesser(lower.room, 2 * gap):
            # A value bound bites, and a vertical piece makes up the difference.
            push_piece(pool, lower.message.chain, 1 - lower.side, 0, goal - lower.height)
            break
        doubt = greater(4 * doubt, 5e-324)
    message.least = least
    return 0


cdef inline int narrow(RunPool pool, Minimum* least, Chain* chain, double loss) except -1 nogil:
    """Drop what lies outside the domain, or costs more than `loss`."""
    cdef double* end
    cdef double room, width
    cdef int side
    for side in range(2):
        end = &least.domain.high if side == RIGHT else &least.domain.low
        room = width = fabs(end[0] - least.zero)
        if chain.half[side].count > 1 and lesser(room, loss) < INFINITY:
            truncate(pool, chain, side, &width, loss / 2)
            if width < room:
                end[0] = least.zero + sign_of(side) * width
    return 0


cdef int merge(RunPool pool, Message* message, Message* other) except -1 nogil:
    """Add a message of one chain into the first chain."""
    cdef Minimum* least = &message.least
    meet(pool, message, other)
    narrow(pool, least, other.chain, INFINITY)
    add_chain(pool, message.chain, other.chain)
    if least.loss > 1.25 * least.narrowed + least.horizon:
        least.narrowed = least.loss
        narrow(pool, least, message.chain, least.horizon)
    return 0


cdef int adjoin(RunPool pool, Message* message, Message* other) except -1 nogil:
    """Add a message by taking its chains into the set."""
    meet(pool, message, other)
    copy_chains(pool, other, message.chain + message.count)
    message.count += other.count
    release_message(pool, other)
    return 0


cdef int add_vertex(RunPool pool, Message* message, const Problem* problem, int v) except -1 nogil:
    cdef Chain line
    cdef Message own
    cdef double weight = at(problem.weight, v)
    cdef double y = problem.y[v] if weight > 0 else message.least.zero
    cdef Interval bounds = bounds_at(problem, v)
    cdef double zero = clamp(y, bounds.low, bounds.high)
    own.least = Minimum(zero, weight * (zero - y) * (zero - y), bounds, False, INFINITY, 0)
    own.count, own.chain = 1, &line
    start_chain(&line, weight)
    push_piece(pool, &line, y < zero, 0, weight * fabs(zero - y))
    merge(pool, message, &own)
    return spend(pool.space, 1)


cdef int cross_edge(RunPool pool, Message* message, Interval step) except -1 nogil:
    cdef double shift = flattest(step)
    cdef int k
    message.least.zero += shift
    message.least.domain = shifted(message.least.domain, step)
    for k in range(message.count):
        push_piece(pool, &message.chain[k], LEFT, shift - step.low, 0)
        push_piece(pool, &message.chain[k], RIGHT, step.high - shift, 0)
    return 0
