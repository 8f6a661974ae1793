# A Chain is an ACT held open at one point, its anchor.
#
# Each half is a stack of runs that lead away from the anchor, nearest on top:
#
#     half[LEFT].run:   0      1     2  3 |  3  2    1       0    :half[RIGHT].run
#                    [ tree ][tree]  .  . |  .  .  [tree][  tree  ]
#                                       anchor
#
# Work near the anchor touches only the tops, and work d pieces away unfolds a
# few trees. A stack that grows long is folded again, so each operation costs
# O(log n), amortised over the folds. Distances and heights are summed outwards
# from the anchor: a huge piece far away cannot round off a tiny one nearby.
#
# Each half ends in a ray, which is a piece so wide that nothing gets past it.

from .runs cimport BLOCK, MAX_HEIGHT, Run, RunPool, set_piece, unfold_run
from .scalars cimport greater

cdef enum:
    CHAIN_LIMIT = 48  # runs that a half may hold between operations
    CHAIN_KEPT = 16   # runs nearest to the anchor, which a fold leaves alone
    # Opening the nearest run, again and again, leaves one run for each level and the pieces
    # of one block. A sum puts back one more block. Only `advance` can add more, and it checks.
    CHAIN_ROOM = CHAIN_LIMIT + MAX_HEIGHT + 2 * BLOCK + 4


cdef struct Half:
    int count
    Run run[CHAIN_ROOM]


cdef struct Chain:
    Half half[2]


cdef struct Reach:
    # A stretch of chain, measured outwards from its near end.
    double width
    double height
    double area


cdef inline double ray_width() noexcept nogil:
    return 2.0**140


cdef inline bint is_endless(double width) noexcept nogil:
    """Scaled data stay within 2**90, and finite widths sum to 2**130 at most."""
    return width > 2.0**100


cdef inline double visible(double dx) noexcept nogil:
    """Where a vertical piece needs a slope, it gets a width too small to matter."""
    return greater(dx, 2.0**-300)


cdef inline Run* top(Half* half) noexcept nogil:
    return &half.run[half.count - 1]


cdef inline void push(Half* half, double dx, double dy) noexcept nogil:
    set_piece(&half.run[half.count], dx, dy)
    half.count += 1


cdef inline void open_fork(RunPool pool, Half* half, int side) noexcept nogil:
    """Replace the nearest run by its children."""
    cdef Run fork = top(half)[0]
    unfold_run(pool, &fork, top(half) + side, top(half) + 1 - side)
    half.count += 1


cdef inline void extend(Reach* reach, double dx, double dy, double bulge) noexcept nogil:
    reach.area += (reach.height + 0.5 * dy) * dx + bulge
    reach.width += dx
    reach.height += dy


cdef void start_chain(Chain* chain, double slope) noexcept nogil
cdef void copy_half(RunPool pool, const Run* run, int count, Run* out) noexcept nogil
cdef void release_half(RunPool pool, Half* half) noexcept nogil
cdef int push_piece(RunPool pool, Chain* chain, int side, double dx, double dy) except -1 nogil
cdef int truncate(RunPool pool, Chain* chain, int side, double* width, double area) except -1 nogil
cdef int advance(
    RunPool pool, Chain* chain, int side, double width, double height, Reach* reach
) except -1 nogil
