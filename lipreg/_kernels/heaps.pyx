"""Lazy merging of messages, in pairing heaps."""

from libc.math cimport INFINITY, fabs

from .chain cimport is_endless
from .message cimport MAX_MEMBERS
from .problem cimport Interval, at, flattest, step_at
from .scalars cimport LEFT, RIGHT, greater, sign_of
from .workspace cimport spend

cdef enum:
    NONE = -1
    CROSSINGS = 12  # per vertex, beyond which the ACT is faster

# A position's rounding error, times the steepest slope crossed, is an error in
# height. Where the slope is this much less, it moves the zero by 1e-9 of the data.
cdef double SLOPE_RATIO = 2.0**22


cdef struct Bend:
    double offset  # how much farther out than its parent; a root's is its position
    double change  # of the slope, going outwards
    int child
    int sibling


cdef struct Heaps:
    # Positions on the left are negated, so that on both sides less is nearer.
    double zero
    double slope   # at the zero
    int root[2]
    int bound_for  # the vertex that waits for this message


cdef struct Forge:
    Bend* bend
    int used
    long long crossed
    bint trusted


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


cdef inline double walk(
    Forge* forge, Heaps* heaps, int side, double height, double target
) noexcept nogil:
    """Move the zero up by `height` or on to `target`; return the height gained."""
    cdef Bend* bend = forge.bend
    cdef double here = sign_of(side) * heaps.zero, there, rise, gained = 0
    cdef double slope = heaps.slope, steepest = slope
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
        slope += bend[node].change
        steepest = greater(steepest, slope)
        heaps.root[side] = pop(bend, node)
        insert(bend, heaps, 1 - side, node, -there, -bend[node].change)
        forge.crossed += 1
    if height == INFINITY:
        gained += slope * (target - here)
        here = target
    elif slope > 0:
        here += (height - gained) / slope
    if slope != 0 and steepest > SLOPE_RATIO * slope:
        forge.trusted = False
    heaps.zero, heaps.slope = sign_of(side) * here, slope
    return gained


cdef inline void cancel(Forge* forge, Heaps* heaps, double force) noexcept nogil:
    """Find the zero after `force` was taken off the derivative."""
    if force != 0:
        walk(forge, heaps, force > 0, fabs(force), INFINITY if force > 0 else -INFINITY)


cdef inline void cross(Forge* forge, Heaps* heaps, Interval step) noexcept nogil:
    cdef int side
    cdef double shift
    for side in range(2):
        shift = step.high if side == RIGHT else -step.low
        if is_endless(shift):
            heaps.root[side] = NONE
        else:
            insert(
                forge.bend, heaps, side, forge.used, sign_of(side) * heaps.zero, heaps.slope
            )
            forge.bend[heaps.root[side]].offset += shift
            forge.used += 1
    heaps.zero += flattest(step)
    heaps.slope = 0


cdef inline void merge(Forge* forge, Heaps* heaps, Heaps* other) noexcept nogil:
    cdef int side = heaps.zero > other.zero
    cdef double force = -sign_of(side) * walk(forge, other, side, INFINITY, heaps.zero)
    heaps.slope += other.slope
    heaps.root[LEFT] = meld(forge.bend, heaps.root[LEFT], other.root[LEFT])
    heaps.root[RIGHT] = meld(forge.bend, heaps.root[RIGHT], other.root[RIGHT])
    cancel(forge, heaps, force)


cdef int zeros_by_heaps(Workspace space, const Problem* problem, double* zeros) except -1 nogil:
    cdef Heaps waiting[MAX_MEMBERS]
    cdef Heaps* heaps = NULL
    cdef int v, n = problem.n, top = -1
    cdef long long counted = 0
    cdef double weight, y
    cdef Forge forge = Forge(<Bend*>space.take(2 * <size_t>n * sizeof(Bend)), 0, 0, True)
    for v in range(n):
        weight, y = at(problem.weight, v), problem.y[v]
        if problem.size[v] == 1:
            top += 1
            heaps = &waiting[top]
            heaps.zero, heaps.slope = y, 0
            heaps.root[LEFT] = heaps.root[RIGHT] = NONE
        heaps.slope += weight
        cancel(&forge, heaps, weight * (y - heaps.zero))
        if heaps.slope == weight and weight > 0 and fabs(heaps.zero - y) <= 1e-15 * fabs(y):
            heaps.zero = y  # so that data which are already feasible come back unchanged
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
        if not forge.trusted or counted > CROSSINGS * <long long>v + n + 1000:
            return False
    return True
