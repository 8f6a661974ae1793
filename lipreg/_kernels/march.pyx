"""The recurrence along a path, on a window.

Each vertex does the same. The edge into it opens a flat piece at the zero. If y lies
within that piece it is the new zero, and otherwise it pulls the zero out on its side.
"""

from libc.math cimport INFINITY, fabs
from libc.string cimport memmove

from .chain cimport is_endless, visible
from .problem cimport at, bounds_at, flattest, overlap, shifted
from .scalars cimport LEFT, RIGHT, lesser, sign_of
from .window cimport (
    MARGIN,
    TREE_ROOM,
    apply_shear,
    cut_off,
    entries,
    far_end,
    forget,
    make_room,
    open_entry,
    widen,
)
from .workspace cimport FORCED, spend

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
    TIGHT = 64           # the limit while the zero leaps
    TIGHT_STRIDES = 512  # before a loose window is tried again
    REMEMBERED = 1536    # entries on each side that forgetting spares
    RENEWED = 4096       # the limit once weights have forced the shear to be applied


cdef struct Gap:
    # The hot part of a window, kept in registers between calls to window.pyx.
    double* dx
    double* birth
    short* tag
    Py_ssize_t top[2]
    Py_ssize_t crossed
    double shear
    # What a stride has to allow for. Where these are constants, the tests compile away.
    bint general   # weights other than 1, slopes per edge or infinite, value bounds
    bint tagged    # trees in the window
    bint with_loss
    bint skipping  # by chunks


cdef inline void take_up(Gap* gap, const Window* window) noexcept nogil:
    gap.top[LEFT], gap.top[RIGHT], gap.shear = window.top[LEFT], window.top[RIGHT], window.shear


cdef inline void put_down(const Gap* gap, Window* window) noexcept nogil:
    window.top[LEFT], window.top[RIGHT], window.shear = gap.top[LEFT], gap.top[RIGHT], gap.shear


cdef inline void push(Gap* gap, int side, double dx, double birth, short tag) noexcept nogil:
    gap.top[side] -= sign_of(side)
    gap.dx[gap.top[side]], gap.birth[gap.top[side]] = dx, birth
    if gap.tagged:
        gap.tag[gap.top[side]] = tag


cdef inline void push_flat(
    RunPool pool, Window* window, Gap* gap, int side, double dx
) noexcept nogil:
    if gap.general and is_endless(dx):
        put_down(gap, window)
        cut_off(pool, window, side, 0)
        take_up(gap, window)
    elif not gap.general or dx > 0:
        push(gap, side, dx, gap.shear, 0)


cdef struct Trail:
    # The stretch that a walk has passed. All but its width is as before the new vertex.
    double width
    double height
    double loss  # twice its area


cdef inline void note(Trail* trail, const Gap* gap, double dx, double birth) noexcept nogil:
    cdef double before = trail.height
    trail.height += dx * (gap.shear - birth)
    trail.loss += dx * (before + trail.height)


cdef inline void note_tree(Trail* trail, const Window* window, int side, int tag) noexcept nogil:
    if tag:
        trail.loss += 2 * sign_of(side) * window.tree[tag].bulge


cdef inline double skip_chunks(
    const Window* window, Gap* gap, int side, double shear, double height, Trail* trail
) noexcept nogil:
    """Start a walk with whole chunks, and return the height that is left."""
    cdef Py_ssize_t k, sign = sign_of(side), source = gap.top[side]
    cdef Py_ssize_t offset = gap.top[1 - side] + sign - source
    cdef Py_ssize_t copied = source + offset
    cdef Climb climb = Climb(height, 0)
    cdef Py_ssize_t count = skip(
        gap.dx + source, gap.birth + source, offset, sign,
        sign * (far_end(window, side) - source), shear, &climb,
    )
    trail.width = climb.width
    gap.top[LEFT] += sign * count
    gap.top[RIGHT] += sign * count
    if gap.with_loss:
        for k in range(count):
            note(trail, gap, gap.dx[copied + sign * k], gap.birth[copied + sign * k])

    cdef short* tags = gap.tag + (source if side == RIGHT else source + 1 - count)
    cdef short any_tag = 0
    if gap.tagged:
        for k in range(count if gap.with_loss else 0):
            any_tag |= tags[k]
        for k in range(count if any_tag else 0):
            note_tree(trail, window, side, tags[k])
        memmove(tags + offset, tags, count * sizeof(short))
    return climb.height


cdef inline Trail walk(
    RunPool pool, Window* window, Gap* gap, int side, double shear, double amount, bint by_height
) noexcept nogil:
    """Move the gap until the chain has risen, or run, by `amount`."""
    cdef Trail trail = Trail(0, 0, 0)
    cdef Py_ssize_t start = gap.top[1 - side]
    # Whatever the rounding, it passes neither the ray nor the end of a tree that it has opened.
    cdef Py_ssize_t farthest = far_end(window, side)
    cdef bint noting = gap.with_loss or not by_height
    cdef double dx, birth, size
    cdef short tag = 0
    if gap.skipping and by_height:
        amount = skip_chunks(window, gap, side, shear, amount, &trail)
    while True:
        dx, birth = gap.dx[gap.top[side]], gap.birth[gap.top[side]]
        size = dx * (shear - birth) if by_height else dx
        if gap.tagged:
            tag = gap.tag[gap.top[side]]
        if size < amount and gap.top[side] != farthest:
            amount -= size
            trail.width += dx
            if noting:
                note(&trail, gap, dx, birth)
                note_tree(&trail, window, side, tag)
            push(gap, 1 - side, dx, birth, tag)
            gap.top[side] += sign_of(side)
        elif tag:
            farthest = gap.top[side]
            put_down(gap, window)
            open_entry(pool, window, side)
            take_up(gap, window)
        else:
            break
    gap.crossed += sign_of(side) * (gap.top[1 - side] - start)
    if gap.top[side] == far_end(window, side):
        window.lost |= window.forgot[side]

    size = amount / (shear - birth) if by_height else amount
    if gap.tagged:
        size = lesser(size, dx)
    gap.dx[gap.top[side]] = fabs(dx - size)
    push(gap, 1 - side, size, birth, 0)
    trail.width += size
    if noting:
        note(&trail, gap, size, birth)
    return trail


cdef inline double pull(
    RunPool pool, Window* window, Gap* gap, int side, double zero, double y, double weight
) noexcept nogil:
    """Find the new zero when `y` lies on one side of the old."""
    cdef double force = weight * (y - zero if side == RIGHT else zero - y)
    cdef Trail trail = walk(pool, window, gap, side, gap.shear + weight, force, True)
    zero = zero + trail.width if side == RIGHT else zero - trail.width
    if gap.with_loss:
        window.least.loss += trail.loss + weight * (y - zero) ** 2
    return zero


cdef inline double confine(
    RunPool pool, Window* window, Gap* gap, int side, double zero, double end
) noexcept nogil:
    """Bring a zero that has left the domain back to its end, which lies on `side`."""
    cdef Trail trail = walk(pool, window, gap, side, 0, fabs(end - zero), False)
    window.least.loss += trail.loss
    push_flat(pool, window, gap, 1 - side, INFINITY)
    push(gap, side, visible(0), gap.shear - trail.height / visible(0), 0)
    return end


cdef inline bint blurs(double shear, double weight) noexcept nogil:
    """Whether adding the weight to the shear would cost it more than 18 bits.

    If not, the sum is exact for a weight within 2**-35 of this one, and so is the fit for
    data that are moved by that share of their residuals.
    """
    return weight * 2.0**18 < shear and (shear + weight) - shear != weight


cdef inline int keep_house(RunPool pool, Window* window, Gap* gap, double weight) except -1 nogil:
    """Before a vertex, see that there is room for it, and digits for its weight."""
    if gap.general and blurs(gap.shear, weight):
        put_down(gap, window)
        window.limit = min(window.limit, RENEWED)
        window.work += min(entries(window), RENEWED) // 4
        apply_shear(window)
        take_up(gap, window)
    if gap.top[RIGHT] - gap.top[LEFT] <= window.room - window.limit or (
        window.trees > TREE_ROOM - MARGIN
    ):
        put_down(gap, window)
        make_room(pool, window)
        take_up(gap, window)
    gap.tagged = window.trees != 0
    return 0


cdef inline Py_ssize_t stride(
    RunPool pool, Window* window, const Route* route, Py_ssize_t v, int count,
    bint general, bint may_fold, bint with_loss, bint skipping,
) except -1 nogil:
    """Cross the edge into each vertex and add it. Returns the entries crossed."""
    cdef const Problem* problem = route.problem
    cdef const double* ys = problem.y
    cdef double* zeros = route.zeros
    cdef Py_ssize_t direction = route.direction, end = v + direction * count
    cdef double y, low, high, weight = 1, zero = window.least.zero
    cdef Interval domain, step = step_into(route, v)
    cdef Gap gap
    gap.dx, gap.birth, gap.tag, gap.crossed = window.dx, window.birth, window.tag, 0
    gap.general, gap.tagged, gap.with_loss, gap.skipping = general, False, with_loss, skipping
    take_up(&gap, window)
    while v != end:
        y = ys[v]
        if general:
            step, weight = step_into(route, v), at(problem.weight, v)
            if weight == 0:
                y = zero + flattest(step)
        if may_fold:
            keep_house(pool, window, &gap, weight)

        low, high = zero + step.low, zero + step.high
        if y > high:
            push_flat(pool, window, &gap, LEFT, step.high - step.low)
            zero = pull(pool, window, &gap, RIGHT, high, y, weight)
        elif y < low:
            push_flat(pool, window, &gap, RIGHT, step.high - step.low)
            zero = pull(pool, window, &gap, LEFT, low, y, weight)
        else:
            push_flat(pool, window, &gap, LEFT, y - low)
            push_flat(pool, window, &gap, RIGHT, high - y)
            zero = y
        gap.shear += weight

        if general and problem.bounded:
            domain = overlap(shifted(window.least.domain, step), bounds_at(problem, v))
            window.least.domain = domain
            if zero < domain.low:
                zero = confine(pool, window, &gap, RIGHT, zero, domain.low)
            elif zero > domain.high:
                zero = confine(pool, window, &gap, LEFT, zero, domain.high)
        zeros[v] = zero
        if with_loss:
            route.losses[v] = window.least.loss
        v += direction
    put_down(&gap, window)
    window.least.zero = zero
    return gap.crossed


cdef Py_ssize_t general_stride(
    RunPool pool, Window* window, const Route* route, int v, int count, bint skipping
) except -1 nogil:
    return stride(pool, window, route, v, count, True, True, route.losses != NULL, skipping)


cdef Py_ssize_t plain_stride(
    RunPool pool, Window* window, const Route* route, int v, int count, bint skipping
) except -1 nogil:
    if route.losses != NULL:
        return stride(pool, window, route, v, count, False, True, True, skipping)
    if window.trees or entries(window) + 2 * count > window.limit:
        return stride(pool, window, route, v, count, False, True, False, skipping)
    if skipping:
        return stride(pool, window, route, v, count, False, False, False, True)
    return stride(pool, window, route, v, count, False, False, False, False)


cdef inline bint is_plain(const Route* route) noexcept nogil:
    cdef const Problem* problem = route.problem
    return not (
        problem.bounded or problem.weight.stride or problem.weight.data[0] != 1
        or problem.least.stride or problem.most.stride
        or is_endless(2 * (fabs(problem.least.data[0]) + fabs(problem.most.data[0])))
    )


cdef int march(
    RunPool pool, Window* window, const Route* route, int first, int count, bint may_forget
) except -1 nogil:
    """Take in `count` vertices from `first` on, or stop when the window is `lost`.

    The pace of the zero over one stride sets the method for the next: single steps,
    chunks, or a tight window, which bounds the work whatever the zero does.
    """
    cdef bint skipping = False, plain = is_plain(route)
    # Weights tend to force folding anyway, and a wide window would be wasted.
    cdef bint may_widen = not route.problem.weight.stride
    cdef int size = 1, tight = 0  # the first vertex may have no edge into it
    cdef Py_ssize_t crossed
    window.limit = window.room - MARGIN
    while count and not window.lost:
        if not tight and entries(window) + 2 * size > window.limit:
            if may_forget and not skipping and not route.problem.bounded:
                forget(pool, window, REMEMBERED)
            elif may_widen and window.room < window.full_room:
                widen(pool.space, window)
                window.limit = window.room - MARGIN
        if may_forget and pool.space.fast_paths & FORCED and not route.problem.bounded:
            forget(pool, window, 32)
        window.work = 0
        if plain and size > 1:
            crossed = plain_stride(pool, window, route, first, size, skipping)
        else:
            crossed = general_stride(pool, window, route, first, size, skipping)
        window.work += crossed // 4 if skipping and route.losses == NULL else crossed
        spend(pool.space, size + window.work)

        skipping = crossed > SKIP_FROM * size
        if tight:
            tight -= 1
            if tight == 0:
                window.limit = window.room - MARGIN
        elif window.work > TIGHTEN_FROM * STRIDE:
            window.limit, tight = TIGHT, TIGHT_STRIDES
        first += size * route.direction
        count -= size
        size = min(count, STRIDE)
    return 0
