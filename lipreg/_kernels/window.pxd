# A Window is a message along a path, laid out flat for speed.
#
# Like a Chain it is an ACT held open at the zero, but the two stacks share one gap
# buffer, and most entries are single pieces:
#
#       0      top[LEFT]              top[RIGHT]       WINDOW_ROOM - 1
#     [tree] . . . . . .      gap      . . . . . [tree] . . [tree]
#
# The zero moves by carrying entries across the gap. A folded tree is carried like
# any piece, and is opened only if the zero stops inside it. When the entries pass
# `limit`, the far ones are folded, so a vertex costs O(limit + log n) on any input.
#
# An entry rises by dy + shear * dx, so adding a vertex touches none of them.

from .message cimport Message, Minimum
from .runs cimport BLOCK, MAX_HEIGHT, Run, RunPool

cdef enum:
    ROOMY = 4096  # the limit while the zero moves little
    TIGHT = 128   # the limit while it leaps
    MARGIN = 2 * (MAX_HEIGHT + BLOCK) + 32  # entries that one vertex can add, and a chunk
    WINDOW_ROOM = ROOMY + MARGIN
    TREE_ROOM = 512


cdef struct Window:
    Minimum least
    double shear
    int top[2]
    int limit
    long long work  # entries handled, in units of one scalar step

    double dx[WINDOW_ROOM]
    double dy[WINDOW_ROOM]
    short tag[WINDOW_ROOM]  # 0 for a piece, or an index into `tree`

    Run tree[TREE_ROOM]     # their `shear` lacks the window's
    int trees               # in use
    int tags                # ever used
    int free_tag            # or 0; its `node` names the next


cdef void load_window(Window* window, const Message* message) noexcept nogil
cdef int save_window(RunPool pool, Window* window, Message* out) except -1 nogil
cdef void apply_shear(Window* window) noexcept nogil
cdef int fold_window(RunPool pool, Window* window, int kept) except -1 nogil
cdef void open_entry(RunPool pool, Window* window, int side) noexcept nogil
cdef void drop_side(RunPool pool, Window* window, int side) noexcept nogil


cdef inline int entries(const Window* window) noexcept nogil:
    return WINDOW_ROOM + 1 + window.top[0] - window.top[1]
