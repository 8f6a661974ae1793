# The ACT's lean node, for chains that are only ever sheared and shifted.
#
# A piece is a straight segment (dx, dy), both >= 0, so it may be flat or vertical.
# No position is stored: a shift costs nothing, and every sum adds positive terms.
#
# A Run stands for consecutive pieces, and is passed by value:
#
#     height PIECE   one piece, stored nowhere else
#     height 0       a block:  pieces[BLOCK * node : BLOCK * node + count]
#     height > 0     a fork:   children[2 * node], children[2 * node + 1]
#
# Nodes never change. To edit one, unfold it and build another from its parts.
# Each node counts its owners, so versions of a chain share what they have in
# common, and going back to an earlier version restores every bit.

cimport cython

from .workspace cimport Workspace

cdef enum:
    PIECE = -1
    BLOCK = 16       # pieces in a full block
    MAX_HEIGHT = 48  # a pool has under 2**31 forks, and an AVL tree of height 45 needs more


cdef struct Piece:
    double dx
    double dy


cdef struct Run:
    double dx      # width
    double dy      # rise, `shear` included
    double shear   # slope still to be added to everything inside
    double bulge   # area from the chord up to the chain; no shear changes it
    int node
    short height
    short count    # of the pieces in a block


cdef struct Slots:
    int size
    int used       # slots ever handed out
    int free       # the last one given back, or -1; its `owners` names the next


@cython.final
cdef class RunPool:
    cdef Workspace space
    cdef Py_ssize_t expected  # pieces, and empty places in blocks, at the most

    cdef Run[::1] children
    cdef int[::1] fork_owners
    cdef Slots forks

    cdef Piece[::1] pieces
    cdef int[::1] block_owners
    cdef Slots blocks

    cdef void clear(self) noexcept nogil
    cdef int grow_forks(self) except -1 nogil
    cdef int grow_blocks(self) except -1 nogil
    cdef int pack(self, const Piece* first, int step, int count, Run* out) except -1 nogil
    cdef void release(self, const Run* run) noexcept nogil


cdef inline void set_piece(Run* run, double dx, double dy) noexcept nogil:
    run.dx = dx
    run.dy = dy
    run.shear = run.bulge = 0
    run.node = run.count = 0
    run.height = PIECE


cdef inline void shear_run(Run* run, double slope) noexcept nogil:
    run.dy += slope * run.dx
    run.shear += slope


cdef inline void share(RunPool pool, const Run* run) noexcept nogil:
    """Become one more owner of the run."""
    if run.height > 0:
        pool.fork_owners[run.node] += 1
    elif run.height == 0:
        pool.block_owners[run.node] += 1


cdef inline bint disown(Slots* slots, int* owners, int node) noexcept nogil:
    """Give up a slot, and say whether that has freed it."""
    owners[0] -= 1
    if owners[0] > 0:
        return False
    owners[0] = slots.free
    slots.free = node
    return True


cdef inline void peek_child(RunPool pool, const Run* fork, int side, Run* out) noexcept nogil:
    cdef Run child = pool.children[2 * <Py_ssize_t>fork.node + side]
    shear_run(&child, fork.shear)
    out[0] = child


cdef inline const Piece* peek_pieces(RunPool pool, const Run* block) noexcept nogil:
    """Left to right, without the block's shear; valid until the next `pack`."""
    return &pool.pieces[BLOCK * <Py_ssize_t>block.node]


cdef inline void unfold_run(RunPool pool, const Run* fork, Run* left, Run* right) noexcept nogil:
    """Trade a fork for its two children."""
    peek_child(pool, fork, 0, left)
    peek_child(pool, fork, 1, right)
    pool.space.visits += 1
    if not disown(&pool.forks, &pool.fork_owners[fork.node], fork.node):
        share(pool, left)
        share(pool, right)


cdef inline const Piece* unpack(RunPool pool, const Run* block) noexcept nogil:
    """Trade a block for its pieces, as `peek_pieces` gives them."""
    pool.space.visits += 1
    disown(&pool.blocks, &pool.block_owners[block.node], block.node)
    return peek_pieces(pool, block)


cdef inline int pair_runs(
    RunPool pool, const Run* left, const Run* right, Run* out
) except -1 nogil:
    """Trade two runs for a fork. `out` may be one of them."""
    cdef int node = pool.forks.free
    if node >= 0:
        pool.forks.free = pool.fork_owners[node]
    else:
        if pool.forks.used == pool.forks.size:
            pool.grow_forks()
        node = pool.forks.used
        pool.forks.used += 1
    pool.fork_owners[node] = 1

    cdef Run* child = &pool.children[2 * <Py_ssize_t>node]
    child[0] = left[0]
    child[1] = right[0]
    out.dx = child[0].dx + child[1].dx
    out.dy = child[0].dy + child[1].dy
    out.shear = 0
    out.bulge = child[0].bulge + child[1].bulge + 0.5 * (
        child[0].dy * child[1].dx - child[0].dx * child[1].dy
    )
    out.node = node
    out.height = max(child[0].height, child[1].height) + 1
    out.count = 0
    return 0
