"""The joint descent.

The minimiser lies between the two zeros. Positions here are distances from the
first zero, and the chains of the second message come the other way, from `gap`.

Each chain has a probe, which stands at the far end of a run. Add up their heights.
If the sum is >= 0, the minimiser is before the farthest probe; if not, it is after
the nearest. Either way one probe learns where to go. A probe that has found its
piece is a line, to be read wherever the others stand.
"""

from libc.math cimport INFINITY, fabs

from .chain cimport Half, Reach, extend
from .message cimport MAX_MEMBERS
from .problem cimport Interval, overlap
from .runs cimport PIECE, Piece, Run, peek_child, peek_pieces, set_piece
from .scalars cimport RIGHT, clamp, greater, lesser, sign_of


cdef struct Probe:
    void* pool
    int side           # on which it leaves its anchor
    double origin      # of its anchor: 0 or the gap
    double sign        # 1 for the first message, -1 for the second
    Reach passed       # known to lie between the anchor and the minimiser
    Run run            # the next run
    double x, y        # where that run ends
    bint found         # it is a piece that holds the minimiser
    # What follows `run`: more of the stack, or of the block, or its sibling.
    int remaining
    const Run* stack
    const Piece* piece
    Run parent


cdef inline void next_piece(Probe* probe) noexcept nogil:
    cdef const Piece* piece = probe.piece
    set_piece(&probe.run, piece.dx, piece.dy + probe.parent.shear * piece.dx)


cdef inline void enter(Probe* probe) noexcept nogil:
    """The minimiser lies within the run."""
    while probe.run.height != PIECE:
        probe.parent = probe.run
        probe.stack = NULL
        if probe.parent.height > 0:
            peek_child(<RunPool>probe.pool, &probe.parent, 1 - probe.side, &probe.run)
            probe.remaining = 1
            return
        probe.remaining = probe.parent.count - 1
        probe.piece = peek_pieces(<RunPool>probe.pool, &probe.parent)
        if probe.side != RIGHT:
            probe.piece += probe.remaining
        next_piece(probe)
        if probe.remaining:
            return
    probe.found = True


cdef inline void go_past(Probe* probe) noexcept nogil:
    """The minimiser lies beyond the run."""
    extend(&probe.passed, probe.run.dx, probe.run.dy, sign_of(probe.side) * probe.run.bulge)
    probe.remaining -= 1
    if probe.stack != NULL:
        probe.run = probe.stack[probe.remaining]
    elif probe.parent.height > 0:
        peek_child(<RunPool>probe.pool, &probe.parent, probe.side, &probe.run)
    else:
        probe.piece += sign_of(probe.side)
        next_piece(probe)
    if probe.remaining == 0:
        enter(probe)


cdef inline long long settle(Probe* probe, const Interval* bracket) noexcept nogil:
    """Go on while the bracket tells the way. Returns the steps taken."""
    cdef long long steps = 1
    while not probe.found:
        probe.x = probe.origin + probe.sign * (probe.passed.width + probe.run.dx)
        if bracket.low < probe.x < bracket.high:
            probe.y = probe.sign * (probe.passed.height + probe.run.dy)
            break
        if probe.x >= bracket.high if probe.sign > 0 else probe.x <= bracket.low:
            enter(probe)
        else:
            go_past(probe)
        steps += 1
    return steps


cdef inline Reach reach_at(const Probe* probe, double x) noexcept nogil:
    """Read a probe that has found its piece."""
    cdef Reach reach = probe.passed
    cdef double dx = lesser(probe.sign * (x - probe.origin) - reach.width, probe.run.dx)
    if dx > 0:
        extend(&reach, dx, probe.run.dy * (dx / probe.run.dx), 0)
    return reach


cdef inline double height_at(const Probe* probe, int count, double x) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(count):
        total += probe[k].sign * reach_at(probe + k, x).height if probe[k].found else probe[k].y
    return total


cdef inline Probe* launch(
    RunPool pool, const Message* message, int side, double origin, double sign, Probe* probe
) noexcept nogil:
    cdef const Half* half
    cdef int k
    for k in range(message.count):
        half = &message.chain[k].half[side]
        probe.pool, probe.side, probe.origin, probe.sign = <void*>pool, side, origin, sign
        probe.passed = Reach(0, 0, 0)
        probe.found = False
        probe.stack = &half.run[0]
        probe.remaining = half.count - 1
        probe.run = half.run[probe.remaining]
        if probe.remaining == 0:
            enter(probe)
        probe += 1
    return probe


cdef Minimum joint_minimum(
    RunPool pool, const Message* first, RunPool other_pool, const Message* second,
    double* distance,
) noexcept nogil:
    cdef Probe probe[MAX_MEMBERS + 1]
    cdef int k, count = first.count + second.count
    cdef double start = first.least.zero, gap = fabs(second.least.zero - start)
    cdef int side = second.least.zero > start
    cdef Minimum least
    least.domain = overlap(first.least.domain, second.least.domain)

    cdef Interval bracket = Interval(least.domain.low - start, least.domain.high - start)
    if side != RIGHT:
        bracket = Interval(-bracket.high, -bracket.low)
    bracket = Interval(clamp(bracket.low, 0, gap), clamp(bracket.high, 0, gap))
    launch(other_pool, second, 1 - side, gap, -1, launch(pool, first, side, 0, 1, probe))

    cdef double nearest, farthest
    while True:
        nearest, farthest = INFINITY, -INFINITY
        for k in range(count):
            pool.space.visits += settle(&probe[k], &bracket)
            if not probe[k].found:
                nearest, farthest = lesser(nearest, probe[k].x), greater(farthest, probe[k].x)
        if farthest < 0:
            break
        if height_at(probe, count, farthest) >= 0:
            bracket.high = farthest
        else:
            bracket.low = nearest

    cdef double x = bracket.low, below = height_at(probe, count, x), above
    if below < 0:
        above = height_at(probe, count, bracket.high)
        x = bracket.high - ((bracket.high - x) * (above / (above - below)) if above > 0 else 0)
        x = greater(x, bracket.low)

    distance[0] = x
    least.zero = second.least.zero if x == gap else start + sign_of(side) * x
    least.zero = clamp(least.zero, least.domain.low, least.domain.high)
    least.pressed = first.least.pressed or second.least.pressed or not (
        least.domain.low - start < sign_of(side) * x < least.domain.high - start
    )
    least.horizon = lesser(first.least.horizon, second.least.horizon)
    least.narrowed = greater(first.least.narrowed, second.least.narrowed)
    least.loss = first.least.loss + second.least.loss
    for k in range(count):
        least.loss += 2 * reach_at(&probe[k], x).area
    return least
