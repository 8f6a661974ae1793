"""The recurrence along a path, on a window."""

from libc.math cimport fabs

from .chain cimport Reach, extend, is_endless
from .problem cimport at, bounds_at, flattest, overlap, shifted
from .scalars cimport LEFT, RIGHT, sign_of
from .window cimport (
    MARGIN,
    ROOMY,
    TIGHT,
    TREE_ROOM,
    WINDOW_ROOM,
    apply_shear,
    drop_side,
    entries,
    fold_window,
    open_entry,
)
from .workspace cimport spend

cdef extern from "skip.h" nogil:
    enum: CHUNK "LIPREG_CHUNK"
    int skip "lipreg_skip" (
        double* dx, double* dy, short* tag, int source, int target, int direction,
        int count, double shear, double* height, double* width,
    )

cdef enum:
    STRIDE = 512        # vertices between two looks at the work done
    SKIP_FROM = 14      # entries crossed per vertex from which chunks pay
    TIGHTEN_FROM = 128  # work per vertex from which folding early pays
    TIGHT_STRIDES = 128  # before the roomy limit is tried again


cdef inline void push(Window* window, int side, double dx, double dy) noexcept nogil:
    cdef Py_ssize_t top = window.top[side] - sign_of(side)
    window.dx[top], window.dy[top], window.tag[top] = dx, dy, 0
    window.top[side] = top


cdef inline void push_flat(RunPool pool, Window* window, int side, double dx) noexcept nogil:
    if is_endless(dx):
        drop_side(pool, window, side)
    elif dx > 0:
        push(window, side, dx, -window.shear * dx)


cdef inline double walk(
    RunPool pool, Window* window, int side, double amount, double shear, bint by_height,
    bint skipping,
) noexcept nogil:
    """Move the gap until the chain has risen, or run, by `amount`; return how far."""
    cdef int sign = sign_of(side)
    cdef Py_ssize_t source = window.top[side], target = window.top[1 - side] + sign
    cdef double dx, dy, size, width = 0
    cdef double left, skipped
    cdef int count
    if skipping:
        left, skipped = amount, 0
        count = skip(
            window.dx, window.dy, window.tag, source, target, sign,
            WINDOW_ROOM - source if side == RIGHT else source + 1, shear, &left, &skipped,
        )
        amount, width = left, skipped
        source += sign * count
        target += sign * count
    while True:
        dx, dy = window.dx[source], window.dy[source]
        size = dy + shear * dx if by_height else dx
        if size < amount:
            window.dx[target], window.dy[target] = dx, dy
            window.tag[target] = window.tag[source]
            amount -= size
            width += dx
            source += sign
            target += sign
        elif window.tag[source]:
            window.top[side] = source
            open_entry(pool, window, side)
            source = window.top[side]
        else:
            break
    cdef double fraction = amount / size
    window.dx[target], window.dy[target], window.tag[target] = fraction * dx, fraction * dy, 0
    window.dx[source], window.dy[source] = (1 - fraction) * dx, (1 - fraction) * dy
    window.top[side], window.top[1 - side] = source, target
    return width + fraction * dx


cdef inline Reach measure(const Window* window, int side, Py_ssize_t start) noexcept nogil:
    """The stretch walked towards `side` since the other top was `start`."""
    cdef Reach reach = Reach(0, 0, 0)
    cdef double dx
    cdef int tag, sign = sign_of(side)
    while start != window.top[1 - side]:
        start += sign
        dx, tag = window.dx[start], window.tag[start]
        extend(
            &reach, dx, window.dy[start] + window.shear * dx,
            sign * window.tree[tag].bulge if tag else 0,
        )
    return reach


cdef inline double pull(
    RunPool pool, Window* window, int side, double zero, double y, double weight,
    bint with_loss, bint skipping, long long* crossed,
) noexcept nogil:
    """Find the new zero when `y` lies on one side of the old."""
    cdef int start = window.top[1 - side], sign = sign_of(side)
    cdef double force = weight * (y - zero if side == RIGHT else zero - y)
    cdef double width = 0
    if force > 0:
        width = walk(pool, window, side, force, window.shear + weight, True, skipping)
    zero = zero + width if side == RIGHT else zero - width
    crossed[0] += sign * (window.top[1 - side] - start)
    if with_loss:
        window.least.loss += 2 * measure(window, side, start).area + weight * (y - zero) ** 2
    return zero


cdef double confine(RunPool pool, Window* window, double zero) noexcept nogil:
    """Bring a zero that has left the domain back to its end."""
    cdef Interval domain = window.least.domain
    cdef int side = zero < domain.low, start = window.top[1 - side]
    cdef double end = domain.low if side == RIGHT else domain.high
    walk(pool, window, side, fabs(end - zero), window.shear, False, False)
    cdef Reach reach = measure(window, side, start)
    window.least.loss += 2 * reach.area
    window.work += sign_of(side) * (window.top[1 - side] - start)
    drop_side(pool, window, 1 - side)
    if reach.height > 0:
        push(window, side, 0, reach.height)
    return end


cdef long long stride(
    RunPool pool, Window* window, const Route* route, int v, int count, bint skipping
) except -1 nogil:
    """Cross the edge into each vertex and add it. Returns the entries crossed."""
    cdef const Problem* problem = route.problem
    cdef bint with_loss = route.losses != NULL
    cdef double y, weight, low, high, zero = window.least.zero
    cdef long long crossed = 0
    cdef Interval step
    cdef int _
    for _ in range(count):
        step, weight, y = step_into(route, v), at(problem.weight, v), problem.y[v]
        if window.trees > TREE_ROOM - MARGIN:
            fold_window(pool, window, TIGHT // 4)
        elif entries(window) > window.limit:
            fold_window(pool, window, window.limit // 4)
        if weight == 0:
            y = zero + flattest(step)
        elif weight * 65536 < window.shear:  # the shear would round this weight off
            apply_shear(window)

        # The edge opens a flat piece from low to high, and y pulls the zero its way.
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


cdef int march(
    RunPool pool, Window* window, const Route* route, int first, int count
) except -1 nogil:
    """Take in `count` vertices from `first` on.

    The pace of the zero over one stride sets the method for the next: single steps,
    chunks, or chunks in a tight window.
    """
    cdef bint skipping = False
    cdef int size, tight = 0
    cdef long long crossed
    while count:
        size = min(count, STRIDE)
        window.limit = TIGHT if tight else ROOMY
        window.work = 0
        crossed = stride(pool, window, route, first, size, skipping)
        window.work += crossed // CHUNK * 4 if skipping and route.losses == NULL else crossed
        skipping = crossed > SKIP_FROM * size
        if tight:
            tight -= 1
        elif window.work > TIGHTEN_FROM * size:
            tight = TIGHT_STRIDES
        spend(pool.space, size + window.work)
        first += size * route.direction
        count -= size
    return 0
