"""Isotonic regression on a rooted tree."""

from libc.math cimport INFINITY

from .heaps cimport zeros_by_heaps
from .message cimport MAX_MEMBERS, add_vertex, cross_edge, merge, start_message
from .optimality cimport is_optimal
from .problem cimport first_below, follow, step_at
from .workspace cimport HEAPS


cdef Chain* take_chains(Workspace space, int n) except NULL nogil:
    """Room for `gather`."""
    return <Chain*>space.take(levels(n) * sizeof(Chain))


cdef int gather(
    RunPool pool, const Problem* problem, int root, double horizon, Chain* chains,
    Findings found, Shelf shelf, Message* out,
) except -1 nogil:
    """Make the message of a subtree at its root, in `chains`. Gives up on a lost bet."""
    cdef Message waiting[MAX_MEMBERS]
    cdef int bound_for[MAX_MEMBERS]
    cdef int v, top = -1
    for v in range(first_below(problem, root), root + 1):
        if problem.size[v] == 1:
            top += 1
            waiting[top].chain = chains + top
            start_message(&waiting[top], problem.y[v], horizon)
        add_vertex(pool, &waiting[top], problem, v)
        if waiting[top].least.pressed and horizon < INFINITY:
            break
        if found.zero != NULL:
            found.zero[v] = waiting[top].least.zero
        if found.loss != NULL:
            found.loss[v] = waiting[top].least.loss
        if v != root:
            cross_edge(pool, &waiting[top], step_at(problem, v))
            bound_for[top] = v + problem.up[v]
            if top and bound_for[top - 1] == bound_for[top]:
                if found.parcel != NULL and problem.size[v] >= LARGE:
                    found.parcel[first_below(problem, v)] = shelf.put(&waiting[top], v)
                merge(pool, &waiting[top - 1], &waiting[top])
                top -= 1
    out[0] = waiting[top]
    return 0


cdef void back_substitute(const Problem* problem, double* values) noexcept nogil:
    """Turn the zeros into the fit."""
    cdef int v
    for v in range(problem.n - 2, -1, -1):
        values[v] = follow(values[v], values[v + problem.up[v]], step_at(problem, v))


cdef int fit_by_heaps(Workspace space, const Problem* problem, double* values) except -1 nogil:
    """Return whether it has worked."""
    cdef int taken = space.taken
    cdef bint finished = zeros_by_heaps(space, problem, values)
    space.taken = taken
    if finished:
        back_substitute(problem, values)
        if is_optimal(space, problem, values):
            return True
    space.fallbacks += 1
    return False


cdef int fit_tree(RunPool pool, const Problem* problem, double* values) except -1 nogil:
    cdef Message message
    if pool.space.fast_paths & HEAPS and fit_by_heaps(pool.space, problem, values):
        return 0
    pool.clear()
    gather(
        pool, problem, problem.n - 1, INFINITY, take_chains(pool.space, problem.n),
        Findings(values, NULL, NULL), None, &message,
    )
    pool.space.taken -= 1
    back_substitute(problem, values)
    return 0
