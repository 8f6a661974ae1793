"""Moving a chain's anchor, inserting pieces, and adding chains."""

from libc.math cimport fabs
from libc.string cimport memcpy, memmove

from .folding cimport Folder, finish_fold, fold_run, start_fold
from .runs cimport PIECE, Piece, set_piece, share, shear_run, unfold_run, unpack
from .scalars cimport LEFT, RIGHT, lesser, sign_of


cdef inline Run* top(Half* half) noexcept nogil:
    return &half.run[half.count - 1]


cdef inline void push(Half* half, double dx, double dy) noexcept nogil:
    set_piece(&half.run[half.count], dx, dy)
    half.count += 1


cdef inline bint is_ray(const Run* run) noexcept nogil:
    return run.height == PIECE and run.dx > 0.5 * ray_width()


cdef void start_chain(Chain* chain, double slope) noexcept nogil:
    """Make a straight line."""
    cdef int side
    for side in range(2):
        chain.half[side].count = 0
        push(&chain.half[side], ray_width(), slope * ray_width())


cdef void copy_half(RunPool pool, const Run* run, int count, Run* out) noexcept nogil:
    cdef int k
    memcpy(out, run, count * sizeof(Run))
    for k in range(count):
        share(pool, run + k)


cdef void release_half(RunPool pool, Half* half) noexcept nogil:
    cdef int k
    for k in range(half.count):
        if half.run[k].height != PIECE:
            pool.release(&half.run[k])
    half.count = 0


cdef void open_top(RunPool pool, Half* half, int side) noexcept nogil:
    """Replace the nearest run, a fork or a block, by its parts."""
    cdef Run child[2]
    cdef Run run = top(half)[0]
    cdef const Piece* piece
    cdef int _
    half.count -= 1
    if run.height > 0:
        unfold_run(pool, &run, child)
        half.run[half.count], half.run[half.count + 1] = child[side], child[1 - side]
        half.count += 2
    else:
        piece = unpack(pool, &run) + (run.count - 1 if side == RIGHT else 0)
        for _ in range(run.count):
            push(half, piece.dx, piece.dy + run.shear * piece.dx)
            piece -= sign_of(side)


cdef int shorten(RunPool pool, Half* half, int side) except -1 nogil:
    """Fold all but the nearest runs into one."""
    cdef Folder folder
    cdef int k, far = half.count - CHAIN_KEPT
    start_fold(&folder, side)
    for k in range(far - 1, -1, -1):
        fold_run(pool, &folder, &half.run[k])
    finish_fold(pool, &folder, &half.run[0])
    memmove(&half.run[1], &half.run[far], CHAIN_KEPT * sizeof(Run))
    half.count = CHAIN_KEPT + 1
    return 0


cdef inline int tidy(RunPool pool, Chain* chain, int side) except -1 nogil:
    cdef Half* half = &chain.half[side]
    return shorten(pool, half, side) if half.count > CHAIN_LIMIT else 0


cdef int push_piece(RunPool pool, Chain* chain, int side, double dx, double dy) except -1 nogil:
    """Insert a piece beside the anchor. An endless one replaces its whole half."""
    if is_endless(dx):
        release_half(pool, &chain.half[side])
        push(&chain.half[side], ray_width(), 0)
    elif dx > 0 or dy > 0:
        push(&chain.half[side], dx, dy)
    return tidy(pool, chain, side)


cdef inline bint are_parallel(const Run* a, const Run* b) noexcept nogil:
    if a.height != PIECE or b.height != PIECE:
        return False
    if a.dx == 0 or b.dx == 0:
        return a.dx == b.dx
    cdef double slope = a.dy / a.dx
    return fabs(b.dy / b.dx - slope) <= 2.0**-49 * slope


cdef int advance(
    RunPool pool, Chain* chain, int side, double width, double height, Reach* reach
) except -1 nogil:
    """Move the anchor by `width` or by `height`, whichever comes first.

    The stretch that it passes is added to `reach`.
    """
    cdef Half* ahead = &chain.half[side]
    cdef Half* behind = &chain.half[1 - side]
    cdef Run* run
    cdef Run part
    cdef double fraction
    cdef int passed = 0
    while width > 0 and height > 0:
        run = top(ahead)
        if run.dx <= width and run.dy <= height and ahead.count > 1:
            part = run[0]
            ahead.count -= 1
            width -= part.dx
            height -= part.dy
        elif run.height == PIECE:
            fraction = lesser(
                width / run.dx if run.dx > width else 1,
                height / run.dy if run.dy > height else 1,
            )
            set_piece(&part, fraction * run.dx, fraction * run.dy)
            run.dx *= 1 - fraction
            run.dy *= 1 - fraction
            width = 0
        else:
            open_top(pool, ahead, side)
            continue
        extend(reach, part.dx, part.dy, sign_of(side) * part.bulge)
        run = top(behind)
        if passed == 0 and are_parallel(run, &part):  # heal the last cut
            run.dx += part.dx
            run.dy += part.dy
        else:
            behind.run[behind.count] = part
            behind.count += 1
        passed += 1
    pool.space.visits += passed
    tidy(pool, chain, LEFT)
    return tidy(pool, chain, RIGHT)


cdef struct Sum:
    # The output of `add_half`: the nearest runs as they are, the others folded.
    int count
    Run near[CHAIN_LIMIT - CHAIN_KEPT]
    Folder far


cdef inline int emit(RunPool pool, Sum* total, const Run* run) except -1 nogil:
    total.count += 1
    if total.count > CHAIN_LIMIT - CHAIN_KEPT:
        return fold_run(pool, &total.far, run)
    total.near[total.count - 1] = run[0]
    return 0


cdef int add_half(RunPool pool, Half* half, Half* other, int side) except -1 nogil:
    # Walk outwards along both. A run that lies within one piece of the other
    # half is sheared whole, so m pieces join n in O(m + m log(n / m)).
    cdef Sum total
    cdef Half* narrow
    cdef Half* wide
    cdef Run* run
    cdef Run* piece
    cdef double slope
    cdef int k
    total.count = 0
    start_fold(&total.far, side)
    while True:
        narrow, wide = half, other
        if top(half).dx > top(other).dx and not is_ray(top(other)) or is_ray(top(half)):
            narrow, wide = other, half
        run, piece = top(narrow), top(wide)
        if is_ray(piece):
            break
        if run.dx > 0:
            if piece.height != PIECE:
                open_top(pool, wide, side)
                continue
            slope = piece.dy / piece.dx
            shear_run(run, slope)
            piece.dx -= run.dx
            piece.dy = slope * piece.dx
            wide.count -= piece.dx == 0
        emit(pool, &total, run)
        narrow.count -= 1

    # What is left of one half lies within the ray of the other.
    slope = piece.dy / piece.dx
    for k in range(narrow.count):
        shear_run(&narrow.run[k], slope)
    pool.space.visits += total.count + 1
    if total.count + narrow.count > CHAIN_LIMIT:
        for k in range(narrow.count - 1, -1, -1):
            emit(pool, &total, &narrow.run[k])
        narrow.count = 0
    if total.count > CHAIN_LIMIT - CHAIN_KEPT:
        for k in range(narrow.count - 1, -1, -1):
            fold_run(pool, &total.far, &narrow.run[k])
        finish_fold(pool, &total.far, &narrow.run[0])
        narrow.count = 1
        total.count = CHAIN_LIMIT - CHAIN_KEPT
    if narrow != half:
        memcpy(half.run, narrow.run, narrow.count * sizeof(Run))
    half.count = narrow.count + total.count
    for k in range(total.count):
        half.run[half.count - 1 - k] = total.near[k]
    other.count = 0
    return 0


cdef int add_chain(RunPool pool, Chain* chain, Chain* other) except -1 nogil:
    """Add a chain that has the same anchor, and use it up."""
    add_half(pool, &chain.half[LEFT], &other.half[LEFT], LEFT)
    return add_half(pool, &chain.half[RIGHT], &other.half[RIGHT], RIGHT)
