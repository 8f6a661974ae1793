"""The search for the mode of a tree."""

from libc.math cimport INFINITY

from .chain cimport Chain
from .descent cimport joint_minimum
from .message cimport (
    MAX_MEMBERS,
    Message,
    add_vertex,
    adjoin,
    copy_message,
    cross_edge,
    merge,
    release_message,
    start_message,
)
from .problem cimport step_at
from .scalars cimport lesser
from .tree cimport gather, levels, take_chains
from .workspace cimport take_doubles

cdef enum:
    CHECKPOINTS = 32  # along one heavy path
    SHORT_SPAN = 64   # vertices for which checkpoints are not worth while


cdef struct Descent:
    # The state of the sweep on one heavy path.
    int first
    int front
    int span    # vertices between checkpoints
    int shelved  # parcels that were on the shelf before
    Message outside


cdef struct Sweep:
    const Problem* problem
    const char* feasible  # by mode, or NULL if all are
    double* profile       # or NULL
    double* bound         # by vertex: on its subtree's loss, wherever in it the mode is
    int* parcel           # by the first vertex of a light subtree: its message
    Chain* chains         # for `gather`
    Message inside, light
    int mode
    double loss


cdef inline int first_below(const Problem* problem, int v) noexcept nogil:
    return v - problem.size[v] + 1


cdef int begin(Shelf shelf, Sweep* sweep, Descent* path, int top, double* losses) except -1 nogil:
    """Shelve the messages of the light subtrees along the heavy path down from `top`."""
    cdef const Problem* problem = sweep.problem
    cdef Message message
    cdef int v = top
    path.first, path.front = first_below(problem, top), top + 1
    path.span = max(problem.size[top] // CHECKPOINTS, SHORT_SPAN)
    path.shelved = shelf.count
    while v >= path.first:
        if first_below(problem, v) == path.first:
            v -= 1
            continue
        gather(shelf.pool, problem, v, sweep.chains, NULL, losses, &message)
        cross_edge(shelf.pool, &message, step_at(problem, v))
        sweep.parcel[first_below(problem, v)] = shelf.put(&message, v)
        release_message(shelf.pool, &message)
        v -= problem.size[v]
    start_message(&sweep.inside, problem.y[path.first])
    return shelf.put(&sweep.inside, path.first)


cdef int rewind(Shelf shelf, Sweep* sweep, const Descent* path) except -1 nogil:
    """Make `inside` the message of the vertices before the front."""
    cdef const Problem* problem = sweep.problem
    cdef int parcel, v = shelf.parcels[shelf.count - 1].label
    cdef int saved = v
    shelf.fetch(shelf.count - 1, &sweep.inside)
    if v == path.front:
        shelf.pop()
    while v < path.front:
        if v > saved and (v - saved >= path.span or path.front - v <= path.span):
            shelf.put(&sweep.inside, v)
            saved = v
        if first_below(problem, v) == path.first:
            add_vertex(shelf.pool, &sweep.inside, problem, v)
            cross_edge(shelf.pool, &sweep.inside, step_at(problem, v))
        else:
            parcel = sweep.parcel[v]
            shelf.fetch(parcel, &sweep.light)
            merge(shelf.pool, &sweep.inside, &sweep.light)
            v = shelf.parcels[parcel].label
        v += 1
    return 0


cdef inline double joint_loss(Shelf shelf, Sweep* sweep, const Descent* path) noexcept nogil:
    cdef double distance
    return joint_minimum(shelf.pool, &path.outside, shelf.pool, &sweep.inside, &distance).loss


cdef int visit_vertex(Shelf shelf, Sweep* sweep, Descent* path, int v) except -1 nogil:
    cdef double loss
    if v < sweep.problem.n - 1:
        cross_edge(shelf.pool, &path.outside, step_at(sweep.problem, v))
    add_vertex(shelf.pool, &path.outside, sweep.problem, v)
    if sweep.feasible == NULL or sweep.feasible[v]:
        loss = joint_loss(shelf, sweep, path)
        if sweep.profile != NULL:
            sweep.profile[v] = loss
        if loss < sweep.loss:
            sweep.mode, sweep.loss = v, loss
    return 0


cdef int visit_light(Shelf shelf, Sweep* sweep, Descent* path, int v) except -1 nogil:
    """Pass a light subtree. If it must be searched, set up path[1] and return True."""
    cdef bint enter = sweep.profile != NULL or (
        path.outside.least.loss + sweep.inside.least.loss + sweep.bound[v] < sweep.loss
        and joint_loss(shelf, sweep, path) + sweep.bound[v] < sweep.loss
    )
    if enter:
        path[1].outside.chain = path.outside.chain + path.outside.count
        copy_message(shelf.pool, &path.outside, &path[1].outside)
        adjoin(shelf.pool, &path[1].outside, &sweep.inside)
    shelf.fetch(sweep.parcel[path.front], &sweep.light)
    merge(shelf.pool, &path.outside, &sweep.light)
    return enter


cdef void bound_subtrees(const Problem* problem, const double* loss, double* bound) noexcept nogil:
    """With the mode below one child, the others cost at least what they do alone."""
    cdef int v, child
    cdef double others, best
    for v in range(problem.n):
        if first_below(problem, v) == 0:  # on the root's heavy path, which is never skipped
            continue
        others, best = 0, INFINITY
        child = v - 1
        while child >= first_below(problem, v):
            best = lesser(best + loss[child], others + bound[child])
            others += loss[child]
            child -= problem.size[child]
        bound[v] = lesser(loss[v], best)


cdef int search_tree(
    Shelf shelf, const Problem* problem, const char* feasible, double* profile
) except -1 nogil:
    """Return the best mode. `feasible` and `profile` may be NULL."""
    cdef Descent paths[MAX_MEMBERS]
    cdef Chain chains[2]
    cdef Sweep sweep
    cdef Descent* path = paths
    cdef int v, n = problem.n, depth = levels(n)
    cdef bint on_path
    cdef double* losses = take_doubles(shelf.pool.space, n)
    sweep.problem, sweep.feasible, sweep.profile = problem, feasible, profile
    sweep.bound = take_doubles(shelf.pool.space, n)
    sweep.parcel = <int*>shelf.pool.space.take(n * sizeof(int))
    sweep.chains = take_chains(shelf.pool.space, n)
    sweep.inside.chain, sweep.light.chain = &chains[0], &chains[1]
    sweep.mode, sweep.loss = -1, INFINITY

    shelf.clear()
    path.outside.chain = <Chain*>shelf.pool.space.take(depth * (depth + 1) // 2 * sizeof(Chain))
    start_message(&path.outside, problem.y[n - 1])
    begin(shelf, &sweep, path, n - 1, losses)
    bound_subtrees(problem, losses, sweep.bound)
    while True:
        if path.front == path.first:
            release_message(shelf.pool, &path.outside)
            while shelf.count > path.shelved:
                shelf.pop()
            if path == paths:
                return sweep.mode
            path -= 1
            continue
        v = path.front - 1
        on_path = first_below(problem, v) == path.first
        path.front = v if on_path else first_below(problem, v)
        rewind(shelf, &sweep, path)
        if on_path:
            visit_vertex(shelf, &sweep, path, v)
        elif visit_light(shelf, &sweep, path, v):
            path += 1
            begin(shelf, &sweep, path, v, NULL)
        release_message(shelf.pool, &sweep.inside)
