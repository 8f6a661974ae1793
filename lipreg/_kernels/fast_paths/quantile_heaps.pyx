"""The recurrence on staircases."""

from libc.limits cimport INT_MAX

from ..core.loss cimport Loss
from ..core.problem cimport (
    at,
    bounds_at,
    everything,
    first_below,
    longest_step,
    overlap,
    parent_of,
    shifted,
    step_at,
)
from ..core.scalars cimport lesser, sign_of
from ..core.workspace cimport count_work, take_doubles
from ..messages.message cimport MAX_MEMBERS
from ..messages.ties cimport take_midpoint
from ..path.scan cimport step_into
from .optimality cimport is_optimal
from .pairing cimport NONE, meld, move, pop
from .switches cimport FORCED

cdef enum:
    CROSSINGS = 16  # per vertex, beyond which the ACT is faster
    NEW_JUMPS = 2   # that a vertex can make; `merge` checks for its own


cdef int take_jumps(Workspace space, const Problem* problem, JumpPool* pool) except -1 nogil:
    cdef size_t each = NEW_JUMPS * (1 if problem.up == NULL else 2)
    pool.room = min(each * (problem.n + 1), INT_MAX)
    pool.jumps = <Jump*>space.take(pool.room * sizeof(Jump))
    pool.longest = longest_step(problem)
    return 0


cdef inline void start_staircase(Staircase* message) noexcept nogil:
    message.root[LEFT] = message.root[RIGHT] = NONE
    message.loss, message.domain = 0, everything()


cdef inline void put(
    JumpPool* pool, int* root, int node, double position, double height
) noexcept nogil:
    """Insert a piece, in a node that is free, or with NONE in a new one."""
    if nearest(pool.jumps, root[0]) == position:
        pool.jumps[root[0]].height += height
        return
    if node == NONE:
        node = pool.used
        pool.used += 1
    pool.jumps[node] = Jump(position, 0, height, NONE, NONE)
    root[0] = meld(pool.jumps, node, root[0])


cdef inline int take(JumpPool* pool, int* root, double height) noexcept nogil:
    """Take so much off the nearest piece. Return its node if that has freed it, or else NONE."""
    cdef int node = root[0]
    pool.crossed += 1
    pool.jumps[node].height -= height
    if pool.jumps[node].height > 0:
        return NONE
    root[0] = pop(pool.jumps, node)
    return node


cdef inline void add_jump(
    JumpPool* pool, Staircase* message, const Loss* loss, double y, double weight
) noexcept nogil:
    cdef int side = y > nearest(pool.jumps, message.root[RIGHT])
    cdef int* ahead = &message.root[side]
    cdef int* behind = &message.root[1 - side]
    cdef double force = weight * loss.height[1 - side], rest = weight * loss.height[side]
    cdef double position, height
    y *= sign_of(side)
    while force > 0 and nearest(pool.jumps, ahead[0]) < y:
        position = pool.jumps[ahead[0]].offset
        height = lesser(force, pool.jumps[ahead[0]].height)
        put(pool, behind, take(pool, ahead, height), -position, height)
        message.loss += 2 * height * (y - position)
        force -= height
        rest += height
    put(pool, ahead, NONE, y, rest)
    if force > 0:
        put(pool, behind, NONE, -y, force)


cdef void keep_to_domain(JumpPool* pool, Staircase* message) noexcept nogil:
    """Gather at each end of the domain the pieces that would hold the zeros beyond it."""
    cdef int side, node
    cdef int* root
    cdef double end, height, total
    for side in range(2):
        end = message.domain.low if side == RIGHT else -message.domain.high
        root, node, total = &message.root[side], NONE, 0
        while nearest(pool.jumps, root[0]) < end:
            height = pool.jumps[root[0]].height
            message.loss += 2 * height * (end - pool.jumps[root[0]].offset)
            total += height
            node = take(pool, root, height)
        if node != NONE:
            put(pool, root, node, end, total)
        if nearest(pool.jumps, root[0]) >= (
            message.domain.high if side == RIGHT else -message.domain.low
        ):
            root[0] = NONE  # all of it lies outside


cdef inline void add_vertex(
    JumpPool* pool, Staircase* message, const Problem* problem, int v
) noexcept nogil:
    cdef Interval bounds
    if at(problem.weight, v) > 0:
        add_jump(pool, message, &problem.loss, problem.y[v], at(problem.weight, v))
    if problem.bounded:
        bounds = bounds_at(problem, v)  # which win, where rounding leaves nothing in common
        message.domain = Interval(
            clamp(message.domain.low, bounds.low, bounds.high),
            clamp(message.domain.high, bounds.low, bounds.high),
        )
        keep_to_domain(pool, message)


cdef inline void cross(JumpPool* pool, Staircase* message, Interval step) noexcept nogil:
    cdef int side
    cdef double shift
    for side in range(2):
        shift = step.high if side == RIGHT else -step.low
        if shift > pool.longest:
            message.root[side] = NONE
        elif message.root[side] != NONE:
            move(pool.jumps + message.root[side], shift)
    message.domain = shifted(message.domain, step)


cdef inline bint merge(
    JumpPool* pool, Staircase* message, const Staircase* other, long long most_crossed
) noexcept nogil:
    """Return False if it has run out of nodes or of time. The loss is not kept."""
    cdef int* left = &message.root[LEFT]
    cdef int* right = &message.root[RIGHT]
    cdef double low, high, height
    cdef int node
    left[0] = meld(pool.jumps, left[0], other.root[LEFT])
    right[0] = meld(pool.jumps, right[0], other.root[RIGHT])
    message.domain = overlap(message.domain, other.domain)
    while True:
        low, high = nearest(pool.jumps, right[0]), -nearest(pool.jumps, left[0])
        if not low < high:
            return True
        if pool.used == pool.room or pool.crossed > most_crossed:
            return False
        height = lesser(pool.jumps[left[0]].height, pool.jumps[right[0]].height)
        node = take(pool, left, height)
        put(pool, left, take(pool, right, height), -low, height)
        put(pool, right, node, high, height)


cdef inline long long allowance(Workspace space, int done, int n) noexcept nogil:
    return <long long>done * CROSSINGS * (16 if space.fast_paths & FORCED else 1) + n + 1000


cdef int scan_staircase(
    Workspace space, JumpPool* pool, const Traversal* traversal, int count, Staircase* out
) except -1 nogil:
    cdef const Problem* problem = traversal.problem
    cdef int k, v = 0 if traversal.direction > 0 else problem.n - 1
    cdef long long before
    pool.used = pool.crossed = 0
    start_staircase(out)
    for k in range(count):
        before = pool.crossed
        cross(pool, out, step_into(traversal, v))
        add_vertex(pool, out, problem, v)
        if traversal.losses != NULL:
            traversal.losses[v] = out.loss
        v += traversal.direction
        count_work(space, 1 + pool.crossed - before)
        if pool.crossed > allowance(space, k, problem.n):
            return False
    return True


cdef int find_midpoint(
    Workspace space, JumpPool* pool, const Problem* problem, double* values, double* high
) except -1 nogil:
    cdef Staircase waiting[MAX_MEMBERS]
    cdef Staircase* message = NULL
    cdef Interval zeros
    cdef int v, n = problem.n, top = -1
    cdef long long before, most_crossed
    pool.used = pool.crossed = 0
    for v in range(n):
        before, most_crossed = pool.crossed, allowance(space, v, n)
        if before > most_crossed or pool.used > pool.room - NEW_JUMPS:
            return False
        if first_below(problem, v) == v:
            top += 1
            message = &waiting[top]
            start_staircase(message)
        add_vertex(pool, message, problem, v)
        zeros = zeros_between(pool.jumps, message)
        values[v], high[v] = zeros.low, zeros.high
        if v < n - 1:
            cross(pool, message, step_at(problem, v))
            message.destination = parent_of(problem, v)
            if top and waiting[top - 1].destination == message.destination:
                top -= 1
                if not merge(pool, &waiting[top], message, most_crossed):
                    return False
                message = &waiting[top]
        count_work(space, 1 + pool.crossed - before)
    take_midpoint(problem, values, high)
    return True


cdef int fit_quantile(Workspace space, const Problem* problem, double* values) except -1 nogil:
    cdef JumpPool pool
    take_jumps(space, problem, &pool)
    cdef double* high = take_doubles(space, problem.n)
    cdef bint finished = find_midpoint(space, &pool, problem, values, high)
    space.taken -= 2
    return finished and is_optimal(space, problem, values)
