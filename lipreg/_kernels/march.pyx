"""The recurrence along a path, on a window.

Each vertex does the same. The edge into it opens a flat piece at the zero. If y lies
within that piece it is the new zero, and otherwise it pulls the zero out on its side.
"""

from libc.math cimport fabs
from libc.string cimport memmove

from .chain cimport Reach, extend, is_endless, visible
from .problem cimport at, bounds_at, flattest, overlap, shifted
from .scalars cimport LEFT, RIGHT, sign_of
from .window cimport (
    MARGIN,
    TREE_ROOM,
    apply_shear,
    cut_off,
    entries,
    fold_window,
    open_entry,
)
from .workspace cimport spend

cdef extern from "skip.h" nogil:
    enum: CHUNK "LIPREG_CHUNK"
    ctypedef struct Climb "lipreg_climb":
        double height
        double width
    Py_ssize_t skip "lipreg_skip" (
        double* dx, double* birth, Py_ssize_t gap, Py_ssize_t direction, Py_ssize_t count,
        double shear, Climb* climb,
    )

cdef enum:
    STRIDE = 256         # vertices between two looks at the work done
    SKIP_FROM = 16       # entries crossed per vertex from which chunks pay
    TIGHTEN_FROM = 256   # work per vertex from which a tight window pays
    TIGHT = 96           # the limit while the zero leaps
    TIGHT_STRIDES = 512  # before a loose window is tried again
    RENEWED = 4096       # the limit once weights have forced the shear to be applied


cdef struct Gap:
    # The hot part of a window, in registers.
    double* dx
    double* birth
    Py_ssize_t top[2]
    Py_ssize_t room


cdef inline Gap gap_of(const Window* window) noexcept nogil:
    cdef Gap gap
    gap.dx, gap.birth, gap.room = window.dx, window.birth, window.room
    gap.top[LEFT], gap.top[RIGHT] = window.top[LEFT], window.top[RIGHT]
    return gap


cdef inline void push(Gap* gap, int side, double dx, double birth) noexcept nogil:
    gap.top[side] -= sign_of(side)
    gap.dx[gap.top[side]], gap.birth[gap.top[side]] = dx, birth


cdef inline void carry(
    Gap* gap, int side, double shear, Climb* climb, bint skipping
) noexcept nogil:
    """Carry over the entries on one side that end below the height to be gained."""
    cdef Py_ssize_t count, sign = sign_of(side), source = gap.top[side]
    cdef Py_ssize_t offset = gap.top[1 - side] + sign - source
    cdef double dx, birth
    cdef Climb chunks
    if skipping:
        chunks = climb[0]
        count = gap.room - source if side == RIGHT else source + 1
        source += sign * skip(
            gap.dx + source, gap.birth + source, offset, sign, count, shear, &chunks
        )
        climb[0] = chunks
    while True:
        dx, birth = gap.dx[source], gap.birth[source]
        if not dx * (shear - birth) < climb.height:
            break
        gap.dx[source + offset], gap.birth[source + offset] = dx, birth
        climb.height -= dx * (shear - birth)
        climb.width += dx
        source += sign
    gap.top[side], gap.top[1 - side] = source, source + offset - sign


cdef inline void split(Gap* gap, int side, double dx) noexcept nogil:
    """Carry over the first `dx` of the nearest piece."""
    cdef Py_ssize_t top = gap.top[side]
    gap.dx[top] = fabs(gap.dx[top] - dx)
    push(gap, 1 - side, dx, gap.birth[top])


cdef inline double plain_pull(
    Gap* gap, int side, double shear, double force, bint skipping, Py_ssize_t* crossed
) noexcept nogil:
    cdef Climb climb = Climb(force, 0)
    cdef Py_ssize_t start = gap.top[side]
    carry(gap, side, shear, &climb, skipping)
    crossed[0] += sign_of(side) * (gap.top[side] - start)
    cdef double dx = climb.height / (shear - gap.birth[gap.top[side]])
    split(gap, side, dx)
    return climb.width + dx


cdef inline Py_ssize_t plain_stride(
    Window* window, const Route* route, Py_ssize_t v, int count, bint skipping
) noexcept nogil:
    """`stride` for unit weights, one finite step, no bounds, no losses and no trees."""
    cdef Gap gap = gap_of(window)
    cdef Interval step = step_into(route, v)
    cdef const double* ys = route.problem.y
    cdef double* zeros = route.zeros
    cdef double y, low, high, flat = step.high - step.low
    cdef double zero = window.least.zero, shear = window.shear
    cdef Py_ssize_t crossed = 0, direction = route.direction, end = v + direction * count
    while v != end:
        y, low, high = ys[v], zero + step.low, zero + step.high
        if y > high:
            push(&gap, LEFT, flat, shear)
            zero = high + plain_pull(&gap, RIGHT, shear + 1, y - high, skipping, &crossed)
        elif y < low:
            push(&gap, RIGHT, flat, shear)
            zero = low - plain_pull(&gap, LEFT, shear + 1, low - y, skipping, &crossed)
        else:
            push(&gap, LEFT, y - low, shear)
            push(&gap, RIGHT, high - y, shear)
            zero = y
        shear += 1
        zeros[v] = zero
        v += direction
    window.top[LEFT], window.top[RIGHT] = gap.top[LEFT], gap.top[RIGHT]
    window.least.zero, window.shear = zero, shear
    return crossed


cdef inline void push_piece(Window* window, int side, double dx, double birth) noexcept nogil:
    cdef Py_ssize_t top = window.top[side] - sign_of(side)
    window.dx[top], window.birth[top], window.top[side] = dx, birth, top
    if window.trees:
        window.tag[top] = 0


cdef inline void push_flat(RunPool pool, Window* window, int side, double dx) noexcept nogil:
    if is_endless(dx):
        cut_off(pool, window, side, 0)
    elif dx > 0:
        push_piece(window, side, dx, window.shear)


cdef inline bint open_tree(RunPool pool, Window* window, Gap* gap, int side) noexcept nogil:
    """Catch the window and its tags up with `gap`; if a tree is in the way, open it."""
    cdef Py_ssize_t sign = sign_of(side), count = sign * (gap.top[side] - window.top[side])
    cdef short* source = window.tag + window.top[side]
    cdef short* target = window.tag + window.top[1 - side] + sign
    window.top[LEFT], window.top[RIGHT] = gap.top[LEFT], gap.top[RIGHT]
    if window.trees == 0:
        return False
    if side == LEFT:
        source, target = source + 1 - count, target + 1 - count
    memmove(target, source, count * sizeof(short))
    if window.tag[gap.top[side]] == 0:
        return False
    open_entry(pool, window, side)
    gap.top[side] = window.top[side]
    return True


cdef inline void cut(Window* window, int side, double dx) noexcept nogil:
    cdef Py_ssize_t top = window.top[side]
    window.dx[top] = fabs(window.dx[top] - dx)
    push_piece(window, 1 - side, dx, window.birth[top])


cdef inline Reach measure(const Window* window, int side, Py_ssize_t start) noexcept nogil:
    """The stretch walked towards `side` since the other top was `start`."""
    cdef Reach reach = Reach(0, 0, 0)
    cdef Py_ssize_t sign = sign_of(side)
    cdef double dx, bulge = 0
    while start != window.top[1 - side]:
        start += sign
        dx = window.dx[start]
        extend(&reach, dx, dx * (window.shear - window.birth[start]), -0.0)
        if window.trees and window.tag[start]:
            bulge += window.tree[window.tag[start]].bulge
    reach.area += sign * bulge
    return reach


cdef inline double pull(
    RunPool pool, Window* window, int side, double zero, double y, double weight,
    bint with_loss, bint skipping, Py_ssize_t* crossed,
) noexcept nogil:
    """Find the new zero when `y` lies on one side of the old."""
    cdef Gap gap = gap_of(window)
    cdef Py_ssize_t start = window.top[1 - side]
    cdef double shear = window.shear + weight
    cdef Climb climb = Climb(weight * fabs(y - zero), 0)
    carry(&gap, side, shear, &climb, skipping)
    while open_tree(pool, window, &gap, side):
        carry(&gap, side, shear, &climb, False)
    crossed[0] += sign_of(side) * (window.top[1 - side] - start)
    cdef double dx = climb.height / (shear - gap.birth[gap.top[side]])
    cut(window, side, dx)
    zero += sign_of(side) * (climb.width + dx)
    if with_loss:
        window.least.loss += 2 * measure(window, side, start).area + weight * (y - zero) ** 2
    return zero


cdef double confine(RunPool pool, Window* window, double zero) noexcept nogil:
    """Bring a zero that has left the domain back to its end."""
    cdef Gap gap = gap_of(window)
    cdef int side = zero < window.least.domain.low
    cdef Py_ssize_t start = window.top[1 - side]
    cdef double end = window.least.domain.low if side == RIGHT else window.least.domain.high
    cdef double width = fabs(end - zero)
    while True:
        while gap.dx[gap.top[side]] < width:
            width -= gap.dx[gap.top[side]]
            push(&gap, 1 - side, gap.dx[gap.top[side]], gap.birth[gap.top[side]])
            gap.top[side] += sign_of(side)
        if not open_tree(pool, window, &gap, side):
            break
    cut(window, side, width)
    cdef Reach reach = measure(window, side, start)
    window.least.loss += 2 * reach.area
    window.work += sign_of(side) * (window.top[1 - side] - start)
    cut_off(pool, window, 1 - side, 0)
    push_piece(window, side, visible(0), window.shear - reach.height / visible(0))
    return end


cdef inline bint blurs(double shear, double weight) noexcept nogil:
    """Whether adding the weight to the shear would cost it more than 18 bits."""
    return weight * 2.0**18 < shear and (shear + weight) - shear != weight


cdef Py_ssize_t stride(
    RunPool pool, Window* window, const Route* route, int v, int count, bint skipping
) except -1 nogil:
    """Cross the edge into each vertex and add it. Returns the entries crossed."""
    cdef const Problem* problem = route.problem
    cdef bint with_loss = route.losses != NULL
    cdef double y, weight, low, high, zero = window.least.zero
    cdef Py_ssize_t crossed = 0
    cdef Interval step
    cdef int _
    for _ in range(count):
        step, weight, y = step_into(route, v), at(problem.weight, v), problem.y[v]
        if blurs(window.shear, weight):
            window.limit = min(window.limit, RENEWED)
            window.work += min(entries(window), RENEWED) // 4
            apply_shear(window)
        if window.trees > TREE_ROOM - MARGIN:
            fold_window(pool, window, TIGHT // 4)
        elif entries(window) > window.limit:
            fold_window(pool, window, window.limit // 4)
        if weight == 0:
            y = zero + flattest(step)

        low, high = zero + step.low, zero + step.high
        if y > high:
            push_flat(pool, window, LEFT, step.high - step.low)
            zero = pull(pool, window, RIGHT, high, y, weight, with_loss, skipping, &crossed)
        elif y < low:
            push_flat(pool, window, RIGHT, step.high - step.low)
            zero = pull(pool, window, LEFT, low, y, weight, with_loss, skipping, &crossed)
        else:
            push_flat(pool, window, LEFT, y - low)
            push_flat(pool, window, RIGHT, high - y)
            zero = y
        window.shear += weight

        if problem.bounded:
            window.least.domain = overlap(
                shifted(window.least.domain, step), bounds_at(problem, v)
            )
            if zero < window.least.domain.low or zero > window.least.domain.high:
                zero = confine(pool, window, zero)
        if route.zeros != NULL:
            route.zeros[v] = zero
        if with_loss:
            route.losses[v] = window.least.loss
        v += route.direction
    window.least.zero = zero
    return crossed


cdef inline bint is_plain(const Route* route) noexcept nogil:
    cdef const Problem* problem = route.problem
    return (
        route.losses == NULL
        and not (problem.bounded or problem.weight.stride or problem.weight.data[0] != 1)
        and not (problem.least.stride or problem.most.stride)
        and not is_endless(problem.most.data[0] - problem.least.data[0])
    )


cdef int march(
    RunPool pool, Window* window, const Route* route, int first, int count
) except -1 nogil:
    """Take in `count` vertices from `first` on.

    The pace of the zero over one stride sets the method for the next: single steps,
    chunks, or a tight window, which bounds the work whatever the zero does.
    """
    cdef bint skipping = False, plain = is_plain(route)
    cdef int size = 1, tight = 0  # the first vertex may have no edge into it
    cdef Py_ssize_t crossed
    window.limit = window.room - MARGIN
    while count:
        window.work = 0
        if plain and size > 1 and not window.trees and entries(window) + 2 * size < window.limit:
            if skipping:
                crossed = plain_stride(window, route, first, size, True)
            else:
                crossed = plain_stride(window, route, first, size, False)
        else:
            crossed = stride(pool, window, route, first, size, skipping)
        window.work += crossed // 4 if skipping and route.losses == NULL else crossed
        spend(pool.space, size + window.work)

        skipping = crossed > SKIP_FROM * size
        if tight:
            tight -= 1
            if tight == 0:
                window.limit = window.room - MARGIN
        elif window.work > TIGHTEN_FROM * size:
            window.limit, tight = TIGHT, TIGHT_STRIDES
        first += size * route.direction
        count -= size
        size = min(count, STRIDE)
    return 0
