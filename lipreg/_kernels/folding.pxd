# A Folder turns a stream of pieces and runs into one balanced run.
#
# The stream goes towards `side`. Loose pieces are packed into blocks, and stray
# ones and small blocks are pooled with what follows, so that blocks stay half full.

from .balance cimport PILE
from .runs cimport BLOCK, Piece, Run, RunPool


cdef struct Folder:
    int side
    int piled
    int loose
    Run pile[PILE]
    # The loose ones, in order. There are fewer than 2 * BLOCK between calls, and no call
    # adds more than the pieces of two blocks before it packs some.
    Piece piece[4 * BLOCK]


cdef int pack_loose(RunPool pool, Folder* folder, int count) except -1 nogil
cdef int fold_tree(RunPool pool, Folder* folder, const Run* tree) except -1 nogil
cdef int finish_fold(RunPool pool, Folder* folder, Run* out) except -1 nogil


cdef inline void start_fold(Folder* folder, int side) noexcept nogil:
    folder.side = side
    folder.piled = folder.loose = 0


cdef inline int fold_piece(RunPool pool, Folder* folder, double dx, double dy) except -1 nogil:
    folder.piece[folder.loose] = Piece(dx, dy)
    folder.loose += 1
    return pack_loose(pool, folder, BLOCK) if folder.loose == 2 * BLOCK else 0


cdef inline int fold_run(RunPool pool, Folder* folder, const Run* run) except -1 nogil:
    if run.height < 0:
        return fold_piece(pool, folder, run.dx, run.dy)
    return fold_tree(pool, folder, run)
