"""Moving a chain's anchor, and inserting pieces."""

from libc.math cimport fabs
from libc.string cimport memcpy, memmove

from .folding cimport Folder, finish_fold, fold_run, start_fold
from .runs cimport PIECE, Piece, share, unpack
from .scalars cimport LEFT, RIGHT, lesser, sign_of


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


cdef void open_block(RunPool pool, Half* half, int side) noexcept nogil:
    cdef Run block = top(half)[0]
    cdef const Piece* piece = unpack(pool, &block) + (block.count - 1 if side == RIGHT else 0)
    cdef int _
    half.count -= 1
    for _ in range(block.count):
        push(half, piece.dx, piece.dy + block.shear * piece.dx)
        piece -= sign_of(side)


cdef inline void open_run(RunPool pool, Half* half, int side) noexcept nogil:
    if top(half).height > 0:
        open_fork(pool, half, side)
    else:
        open_block(pool, half, side)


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
            open_run(pool, ahead, side)
            continue
        extend(reach, part.dx, part.dy, sign_of(side) * part.bulge)
        run = top(behind)
        if passed == 0 and are_parallel(run, &part):  # heal the last cut
            run.dx += part.dx
            run.dy += part.dy
        else:
            if behind.count == CHAIN_ROOM:
                shorten(pool, behind, 1 - side)
            behind.run[behind.count] = part
            behind.count += 1
        passed += 1
    pool.space.visits += passed
    tidy(pool, chain, LEFT)
    return tidy(pool, chain, RIGHT)


cdef int truncate(RunPool pool, Chain* chain, int side, double* width, double area) except -1 nogil:
    """End a half in a flat ray, after the piece in which it reaches `width` or `area`.

    `width` is lowered to the distance up to which the half is unchanged.
    """
    cdef Half* half = &chain.half[side]
    cdef Half kept
    cdef Reach reach = Reach(0, 0, 0)
    cdef Run* run
    cdef Reach further
    # Rounding can let every part of a tree pass where the whole did not. The search never
    # leaves a tree that it has opened, so it keeps no more runs than opening one can make.
    cdef int farthest = 1
    kept.count = 0
    while True:
        run, further = top(half), reach
        extend(&further, run.dx, run.dy, sign_of(side) * run.bulge)
        if half.count > farthest and further.width < width[0] and further.area < area:
            kept.run[kept.count], reach = run[0], further
            kept.count += 1
            half.count -= 1
        elif run.height == PIECE:
            break
        else:
            farthest = half.count
            open_run(pool, half, side)
    cdef Run last = run[0]
    if half.count > 2:
        width[0] = lesser(width[0], further.width)
        release_half(pool, half)
        push(half, ray_width(), 0)
        push(half, last.dx, last.dy)
    while kept.count:
        kept.count -= 1
        half.run[half.count] = kept.run[kept.count]
        half.count += 1
    return tidy(pool, chain, side)
