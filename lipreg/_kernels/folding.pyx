"""Building balanced runs from streams."""

from libc.string cimport memmove

from .balance cimport collapse, pile_up
from .runs cimport MAX_HEIGHT, unfold_run, unpack
from .scalars cimport RIGHT, sign_of


cdef inline int pile(RunPool pool, Folder* folder, Run* tree) except -1 nogil:
    folder.piled = pile_up(pool, &folder.pile[0], folder.piled, folder.side, tree)
    return 0


cdef int pack_loose(RunPool pool, Folder* folder, int count) except -1 nogil:
    """Make a block of the oldest `count` loose pieces."""
    cdef Run block
    cdef int leftmost = 0 if folder.side == RIGHT else count - 1
    pool.pack(&folder.piece[leftmost], sign_of(folder.side), count, &block)
    folder.loose -= count
    memmove(&folder.piece[0], &folder.piece[count], folder.loose * sizeof(Piece))
    return pile(pool, folder, &block)


cdef inline int pack_all(RunPool pool, Folder* folder) except -1 nogil:
    if folder.loose > BLOCK:
        pack_loose(pool, folder, folder.loose // 2)
    return pack_loose(pool, folder, folder.loose) if folder.loose else 0


cdef int fold_tree(RunPool pool, Folder* folder, const Run* tree) except -1 nogil:
    cdef Run later[MAX_HEIGHT]  # one for each level
    cdef Run child[2]
    cdef Run first = tree[0]
    cdef const Piece* piece
    cdef int k, count = 0, side = folder.side
    if 0 < folder.loose < BLOCK // 2 or (first.height == 0 and first.count < BLOCK // 2):
        while first.height > 0:
            unfold_run(pool, &first, child, child + 1)
            first, later[count] = child[1 - side], child[side]
            count += 1
        piece = unpack(pool, &first) + (0 if side == RIGHT else first.count - 1)
        for k in range(first.count):
            folder.piece[folder.loose + k] = Piece(piece.dx, piece.dy + first.shear * piece.dx)
            piece += sign_of(side)
        folder.loose += first.count
        if folder.loose >= 2 * BLOCK:
            pack_loose(pool, folder, BLOCK)
    else:
        later[0] = first
        count = 1
    if count:
        pack_all(pool, folder)
    for k in range(count - 1, -1, -1):
        pile(pool, folder, &later[k])
    return 0


cdef int finish_fold(RunPool pool, Folder* folder, Run* out) except -1 nogil:
    """The stream must not have been empty."""
    pack_all(pool, folder)
    collapse(pool, &folder.pile[0], folder.piled, folder.side)
    out[0] = folder.pile[0]
    return 0
