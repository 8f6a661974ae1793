"""A window's rare operations: folding, opening, loading and saving."""

from libc.string cimport memmove

from .chain cimport CHAIN_LIMIT, Half, ray_width
from .folding cimport Folder, finish_fold, fold_piece, fold_tree, start_fold
from .runs cimport PIECE, Piece, set_piece, share, unfold_run, unpack
from .scalars cimport LEFT, RIGHT, greater, sign_of


cdef inline int far_end(int side) noexcept nogil:
    return WINDOW_ROOM - 1 if side == RIGHT else 0


cdef inline int depth(const Window* window, int side) noexcept nogil:
    return sign_of(side) * (far_end(side) - window.top[side]) + 1


cdef inline short new_tag(Window* window, const Run* tree) noexcept nogil:
    cdef int tag = window.free_tag
    if tag:
        window.free_tag = window.tree[tag].node
    else:
        window.tags += 1
        tag = window.tags
    window.tree[tag] = tree[0]
    window.trees += 1
    return tag


cdef inline Run take_tree(Window* window, int index) noexcept nogil:
    cdef int tag = window.tag[index]
    cdef Run tree = window.tree[tag]
    tree.dy = window.dy[index]
    window.tree[tag].node = window.free_tag
    window.free_tag = tag
    window.trees -= 1
    return tree


cdef inline void set_entry(Window* window, int index, const Run* run) noexcept nogil:
    window.dx[index], window.dy[index] = run.dx, run.dy
    window.tag[index] = 0 if run.height == PIECE else new_tag(window, run)


cdef inline void push(Window* window, int side, const Run* run) noexcept nogil:
    window.top[side] -= sign_of(side)
    set_entry(window, window.top[side], run)


cdef void load_window(Window* window, const Message* message) noexcept nogil:
    """Start from a message of one chain, and use it up."""
    cdef int side, k
    window.least = message.least
    window.shear = window.work = 0
    window.limit = ROOMY
    window.trees = window.tags = window.free_tag = 0
    for side in range(2):
        window.top[side] = far_end(side) + sign_of(side)
        for k in range(message.chain.half[side].count):
            push(window, side, &message.chain.half[side].run[k])


cdef int save_window(RunPool pool, Window* window, Message* out) except -1 nogil:
    """Make a copy of the window as a message."""
    cdef Half* half
    cdef int side, k, index
    fold_window(pool, window, CHAIN_LIMIT - 1)
    out.least, out.count = window.least, 1
    for side in range(2):
        half = &out.chain.half[side]
        half.count = depth(window, side)
        for k in range(half.count):
            index = far_end(side) - sign_of(side) * k
            if window.tag[index]:
                half.run[k] = window.tree[window.tag[index]]
                half.run[k].dy = window.dy[index]
                share(pool, &half.run[k])
            else:
                set_piece(&half.run[k], window.dx[index], window.dy[index])
    return 0


cdef void apply_shear(Window* window) noexcept nogil:
    """Write the shear into the entries."""
    cdef double shear = window.shear
    cdef Py_ssize_t k
    for k in range(window.top[LEFT] + 1):
        window.dy[k] = greater(window.dy[k] + shear * window.dx[k], 0)
    for k in range(window.top[RIGHT], WINDOW_ROOM):
        window.dy[k] = greater(window.dy[k] + shear * window.dx[k], 0)
    for k in range(1, window.tags + 1):
        window.tree[k].shear += shear
    window.shear = 0
    window.work += entries(window) // 4


cdef int fold_side(RunPool pool, Window* window, int side, int kept) except -1 nogil:
    cdef Folder folder
    cdef Run tree
    cdef int sign = sign_of(side), end = far_end(side), top = window.top[side]
    cdef int index = top + sign * kept
    start_fold(&folder, side)
    while index != end + sign:
        if window.tag[index]:
            tree = take_tree(window, index)
            fold_tree(pool, &folder, &tree)
        else:
            fold_piece(pool, &folder, window.dx[index], window.dy[index])
        index += sign
    finish_fold(pool, &folder, &tree)
    set_entry(window, end, &tree)

    window.top[side] = end - sign * kept
    cdef int source = top if side == RIGHT else top - kept + 1
    cdef int target = window.top[RIGHT] if side == RIGHT else 1
    memmove(&window.dx[target], &window.dx[source], kept * sizeof(double))
    memmove(&window.dy[target], &window.dy[source], kept * sizeof(double))
    memmove(&window.tag[target], &window.tag[source], kept * sizeof(short))
    return 0


cdef int fold_window(RunPool pool, Window* window, int kept) except -1 nogil:
    """On each side, fold all but the nearest `kept` entries into one."""
    cdef int side
    apply_shear(window)
    for side in range(2):
        if depth(window, side) > kept + 1:
            fold_side(pool, window, side, kept)
    return 0


cdef void open_entry(RunPool pool, Window* window, int side) noexcept nogil:
    """Replace the nearest entry on one side, a tree, by its parts."""
    cdef Run part[2]
    cdef Run tree = take_tree(window, window.top[side])
    cdef const Piece* piece
    cdef int _
    window.top[side] += sign_of(side)
    if tree.height > 0:
        unfold_run(pool, &tree, part)
        push(window, side, &part[side])
        push(window, side, &part[1 - side])
    else:
        piece = unpack(pool, &tree) + (tree.count - 1 if side == RIGHT else 0)
        for _ in range(tree.count):
            set_piece(part, piece.dx, piece.dy + tree.shear * piece.dx)
            push(window, side, part)
            piece -= sign_of(side)


cdef void drop_side(RunPool pool, Window* window, int side) noexcept nogil:
    """Replace one side by a flat ray."""
    cdef Run run
    cdef int index = window.top[side], sign = sign_of(side)
    while window.trees and index != far_end(side) + sign:
        if window.tag[index]:
            run = take_tree(window, index)
            pool.release(&run)
        index += sign
    set_piece(&run, ray_width(), -window.shear * ray_width())
    window.top[side] = far_end(side)
    set_entry(window, far_end(side), &run)
