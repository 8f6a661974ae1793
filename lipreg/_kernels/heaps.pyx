"""Lazy merging of messages, in pairing heaps."""

from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, fabs

from .message cimport MAX_MEMBERS
from .problem cimport Interval, at, bounds_at, everything, flattest, overlap, shifted, step_at
from .scalars cimport LEFT, RIGHT, lesser, sign_of
from .workspace cimport FORCED, spend, take_doubles

cdef enum:
    NONE = -1
    CROSSINGS = 12  # per vertex, beyond which the ACT is faster
    NEW_BENDS = 8   # that one vertex can make: one in each of five walks, and three more


cdef struct Bend:
    double offset  # how much farther out than its parent; a root's is its position
    double change  # of the slope, going outwards
    int child
    int sibling


cdef struct Heaps:
    # Positions on the left are negated, so that on both sides less is nearer.
    double zero
    double slope   # at the zero
    Interval domain
    int root[2]
    int bound_for  # the vertex that waits for this message


cdef struct Forge:
    Bend* bend
    double* jump     # by bend: the height of a vertical piece; NULL without value bounds
    double lightest  # positive weight; used only with value bounds
    double longest   # step that can matter: a bound beyond it is left out, as if infinite
    int used
    long long crossed


cdef inline int meld(Bend* bend, int a, int b) noexcept nogil:
    if a == NONE or b == NONE:
        return a if b == NONE else b
    cdef bint swap = bend[b].offset < bend[a].offset
    cdef int near = b if swap else a
    cdef int far = a + b - near
    bend[far].offset -= bend[near].offset
    bend[far].sibling = bend[near].child
    bend[near].child = far
    return near


cdef inline int pop(Bend* bend, int root) noexcept nogil:
    """Return the heap that is left without its root."""
    cdef int a = bend[root].child, b, following, paired = NONE, heap = NONE
    while a != NONE:
        b = bend[a].sibling
        following = NONE if b == NONE else bend[b].sibling
        a = meld(bend, a, b)
        bend[a].sibling = paired
        paired, a = a, following
    while paired != NONE:
        following = bend[paired].sibling
        heap = meld(bend, heap, paired)
        paired = following
    if heap != NONE:
        bend[heap].offset += bend[root].offset
    return heap


cdef inline void insert(
    Bend* bend, Heaps* heaps, int side, int node, double position, double change
) noexcept nogil:
    bend[node] = Bend(position, change, NONE, NONE)
    heaps.root[side] = meld(bend, node, heaps.root[side])


cdef inline void add_bend(
    Forge* forge, Heaps* heaps, int side, double change, double jump
) noexcept nogil:
    """Make a new one at the zero."""
    if forge.jump != NULL:
        forge.jump[forge.used] = jump
    insert(forge.bend, heaps, side, forge.used, sign_of(side) * heaps.zero, change)
    forge.used += 1


cdef inline double walk(
    Forge* forge, Heaps* heaps, int side, double height, double target
) noexcept nogil:
    """Move the zero up by `height` or on to `target`; return the height gained."""
    cdef Bend* bend = forge.bend
    cdef double here = sign_of(side) * heaps.zero, there, rise, gained = 0
    cdef double slope = heaps.slope
    cdef int node
    target *= sign_of(side)
    while True:
        node = heaps.root[side]
        if node == NONE:
            break
        there = bend[node].offset
        rise = slope * (there - here)
        if there >= target or gained + rise >= height:
            break
        gained += rise
        here = there
        if forge.jump != NULL:
            if gained + forge.jump[node] >= height:
                forge.jump[node] -= height - gained
                heaps.zero = sign_of(side) * here
                add_bend(forge, heaps, 1 - side, 0, height - gained)
                gained = height
                break
            gained += forge.jump[node]
        slope += bend[node].change
        heaps.root[side] = pop(bend, node)
        insert(bend, heaps, 1 - side, node, -there, -bend[node].change)
        forge.crossed += 1
    if height == INFINITY:
        gained += slope * (target - here)
        here = target
    elif slope > 0:
        here += (height - gained) / slope
    heaps.zero, heaps.slope = sign_of(side) * here, slope
    return gained


cdef inline void cancel(Forge* forge, Heaps* heaps, double force) noexcept nogil:
    """Find the zero after `force` was taken off the derivative."""
    if force != 0:
        walk(forge, heaps, force > 0, fabs(force), INFINITY if force > 0 else -INFINITY)


cdef void confine(Forge* forge, Heaps* heaps, Interval bounds) noexcept nogil:
    heaps.domain = overlap(heaps.domain, bounds)
    if heaps.domain.low <= heaps.zero <= heaps.domain.high:
        return
    cdef int side = heaps.zero < heaps.domain.low
    cdef double end = heaps.domain.low if side == RIGHT else heaps.domain.high
    add_bend(forge, heaps, side, 0, walk(forge, heaps, side, INFINITY, end))
    if heaps.slope >= forge.lightest:  # what lies outside can be a straight line
        heaps.root[1 - side] = NONE


cdef inline void cross(Forge* forge, Heaps* heaps, Interval step) noexcept nogil:
    cdef int side
    cdef double shift
    for side in range(2):
        shift = step.high if side == RIGHT else -step.low
        if shift > forge.longest:
            heaps.root[side] = NONE
        else:
            add_bend(forge, heaps, side, heaps.slope, 0)
            forge.bend[heaps.root[side]].offset += shift
    heaps.domain = shifted(heaps.domain, step)
    heaps.zero += flattest(step)
    heaps.slope = 0


cdef inline void merge(Forge* forge, Heaps* heaps, Heaps* other) noexcept nogil:
    cdef int side = heaps.zero > other.zero
    cdef double force = -sign_of(side) * walk(forge, other, side, INFINITY, heaps.zero)
    heaps.slope += other.slope
    heaps.domain = overlap(heaps.domain, other.domain)
    heaps.root[LEFT] = meld(forge.bend, heaps.root[LEFT], other.root[LEFT])
    heaps.root[RIGHT] = meld(forge.bend, heaps.root[RIGHT], other.root[RIGHT])
    cancel(forge, heaps, force)


cdef int zeros_by_heaps(Workspace space, const Problem* problem, double* zeros) except -1 nogil:
    cdef Heaps waiting[MAX_MEMBERS]
    cdef Heaps* heaps = NULL
    cdef int v, n = problem.n, top = -1
    cdef long long counted = 0, allowed = CROSSINGS * (16 if space.fast_paths & FORCED else 1)
    cdef double weight, y
    cdef size_t room = min((4 if problem.bounded else 2) * <size_t>n + NEW_BENDS, INT_MAX)
    cdef Forge forge = Forge(<Bend*>space.take(room * sizeof(Bend)), NULL, INFINITY, 0, 0, 0)
    forge.longest = problem.hull.high - problem.hull.low + 2 * problem.forced * n
    if problem.bounded:
        forge.jump = take_doubles(space, room)
        for v in range(n):
            if at(problem.weight, v) > 0:
                forge.lightest = lesser(forge.lightest, at(problem.weight, v))
    for v in range(n):
        weight, y = at(problem.weight, v), problem.y[v]
        if problem.size[v] == 1:
            top += 1
            heaps = &waiting[top]
            heaps.zero, heaps.slope, heaps.domain = y, 0, everything()
            heaps.root[LEFT] = heaps.root[RIGHT] = NONE
        heaps.slope += weight
        cancel(&forge, heaps, weight * (y - heaps.zero))
        if heaps.slope == weight and weight > 0 and fabs(heaps.zero - y) <= 1e-15 * fabs(y):
            heaps.zero = y  # so that data which are already feasible come back unchanged
        if problem.bounded:
            confine(&forge, heaps, bounds_at(problem, v))
        zeros[v] = heaps.zero
        if v < n - 1:
            cross(&forge, heaps, step_at(problem, v))
            heaps.bound_for = v + problem.up[v]
            if top and waiting[top - 1].bound_for == heaps.bound_for:
                top -= 1
                merge(&forge, &waiting[top], heaps)
                heaps = &waiting[top]
        spend(space, 1 + forge.crossed - counted)
        counted = forge.crossed
        if counted > allowed * v + n + 1000:
            return False
        if <size_t>forge.used + NEW_BENDS > room:
            return False
    return True
