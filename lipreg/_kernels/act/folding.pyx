"""Building balanced trees from streams."""

from libc.string cimport memmove

from ..core.scalars cimport RIGHT, sign_of
from .balance cimport join_all, push_tree
from .shear_nodes cimport MAX_HEIGHT, unfold_node, unpack


cdef inline int push(ShearPool pool, Folder* folder, ShearNode* tree) except -1 nogil:
    folder.stacked = push_tree(pool, &folder.stack[0], folder.stacked, folder.side, tree)
    return 0


cdef int pack_loose(ShearPool pool, Folder* folder, int count) except -1 nogil:
    """Make a block of the oldest `count` loose pieces."""
    cdef ShearNode block
    cdef int leftmost = 0 if folder.side == RIGHT else count - 1
    pool.pack(&folder.piece[leftmost], sign_of(folder.side), count, &block)
    folder.loose -= count
    memmove(&folder.piece[0], &folder.piece[count], folder.loose * sizeof(Piece))
    return push(pool, folder, &block)


cdef inline int pack_all(ShearPool pool, Folder* folder) except -1 nogil:
    if folder.loose > BLOCK:
        pack_loose(pool, folder, folder.loose // 2)
    return pack_loose(pool, folder, folder.loose) if folder.loose else 0


cdef int fold_tree(ShearPool pool, Folder* folder, const ShearNode* tree) except -1 nogil:
    cdef ShearNode later[MAX_HEIGHT]  # one for each level
    cdef ShearNode child[2]
    cdef ShearNode first = tree[0]
    cdef const Piece* piece
    cdef int k, count = 0, side = folder.side
    if 0 < folder.loose < BLOCK // 2 or (first.height == 0 and first.count < BLOCK // 2):
        while first.height > 0:
            unfold_node(pool, &first, child, child + 1)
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
        push(pool, folder, &later[k])
    return 0


cdef int finish_fold(ShearPool pool, Folder* folder, ShearNode* out) except -1 nogil:
    """The stream must not have been empty."""
    pack_all(pool, folder)
    join_all(pool, &folder.stack[0], folder.stacked, folder.side)
    out[0] = folder.stack[0]
    return 0
