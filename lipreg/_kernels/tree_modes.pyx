"""The search for the mode of a tree."""

from libc.math cimport INFINITY

from .chain cimport Chain
from .descent cimport joint_minimum
from .message cimport (
    MAX_MEMBERS,
    Message,
    Minimum,
    add_vertex,
    adjoin,
    copy_message,
    cross_edge,
    merge,
    release_message,
    start_message,
)
from .problem cimport first_below, step_at
from .subtree_bounds cimport Alone, Pressure, bound_apart, bound_change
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
    Minimum least  # with the mode at the last vertex that it has passed


cdef struct Sweep:
    const Problem* problem
    const char* feasible  # by mode, or NULL if all are
    double* profile       # or NULL
    double* bound         # by vertex: on its subtree's loss, wherever in it the mode is
    Alone alone
    Pressure* pressure
    int* parcel           # by the first vertex of a light subtree: its message
    Chain* chains         # for `gather`
    Message inside, light
    int mode
    double loss


cdef int begin(Shelf shelf, Sweep* sweep, Descent* path, int top, Alone alone) except -1 nogil:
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
        gather(shelf.pool, problem, v, sweep.chains, alone.zero, alone.loss, &message)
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


cdef inline Minimum joint(Shelf shelf, Sweep* sweep, const Descent* path) noexcept nogil:
    cdef double distance
    return joint_minimum(shelf.pool, &path.outside, shelf.pool, &sweep.inside, &distance)


cdef int visit_vertex(Shelf shelf, Sweep* sweep, Descent* path, int v) except -1 nogil:
    if v < sweep.problem.n - 1:
        cross_edge(shelf.pool, &path.outside, step_at(sweep.problem, v))
    add_vertex(shelf.pool, &path.outside, sweep.problem, v)
    if sweep.feasible == NULL or sweep.feasible[v]:
        path.least = joint(shelf, sweep, path)
        if sweep.profile != NULL:
            sweep.profile[v] = path.least.loss
        if path.least.loss < sweep.loss:
            sweep.mode, sweep.loss = v, path.least.loss
    return 0


cdef bint may_win(Shelf shelf, Sweep* sweep, const Descent* path, int v) noexcept nogil:
    """Whether the lower bounds leave room for a better mode in a light subtree."""
    if path.outside.least.loss + sweep.inside.least.loss + sweep.bound[v] >= sweep.loss:
        return False
    if not sweep.problem.bounded and sweep.loss <= path.least.loss + bound_change(
        sweep.problem, sweep.alone, v, path.least.zero, sweep.pressure
    ):
        return False
    return joint(shelf, sweep, path).loss + sweep.bound[v] < sweep.loss


cdef int visit_light(Shelf shelf, Sweep* sweep, Descent* path, int v) except -1 nogil:
    """Pass a light subtree. If it must be searched, set up path[1] and return True."""
    cdef bint enter = sweep.profile != NULL or may_win(shelf, sweep, path, v)
    if enter:
        path[1].outside.chain = path.outside.chain + path.outside.count
        copy_message(shelf.pool, &path.outside, &path[1].outside)
        adjoin(shelf.pool, &path[1].outside, &sweep.inside)
    shelf.fetch(sweep.parcel[path.front], &sweep.light)
    merge(shelf.pool, &path.outside, &sweep.light)
    return enter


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
    sweep.alone = Alone(take_doubles(shelf.pool.space, n), take_doubles(shelf.pool.space, n))
    sweep.pressure = <Pressure*>shelf.pool.space.take((n // 2 + 1) * sizeof(Pressure))
    sweep.problem, sweep.feasible, sweep.profile = problem, feasible, profile
    sweep.bound = take_doubles(shelf.pool.space, n)
    sweep.parcel = <int*>shelf.pool.space.take(n * sizeof(int))
    sweep.chains = take_chains(shelf.pool.space, n)
    sweep.inside.chain, sweep.light.chain = &chains[0], &chains[1]
    sweep.mode, sweep.loss = -1, INFINITY

    shelf.clear()
    path.outside.chain = <Chain*>shelf.pool.space.take(depth * (depth + 1) // 2 * sizeof(Chain))
    start_message(&path.outside, problem.y[n - 1])
    begin(shelf, &sweep, path, n - 1, sweep.alone)
    bound_apart(problem, sweep.alone, sweep.bound)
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
            begin(shelf, &sweep, path, v, Alone(NULL, NULL))
        release_message(shelf.pool, &sweep.inside)
