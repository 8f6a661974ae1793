"""Unimodal regression on a path."""

from libc.math cimport INFINITY

from .arm cimport advance_both, leg_start
from .chain cimport Chain
from .descent cimport joint_minimum
from .march cimport ALONG, EITHER, Route, step_into
from .message cimport Message, Minimum, add_vertex, cross_edge, release_message
from .path cimport LONG_PATH, retrace
from .problem cimport require_mode
from .scalars cimport greater
from .workspace cimport PRUNING, take_doubles

cdef enum:
    MAX_LEGS = 192  # `search_path` makes no more
    SHORT_LEG = 512


cdef struct Search:
    const Problem* problem
    const char* feasible  # by mode, or NULL if all are
    double* bound         # by mode: a lower bound on its loss
    double* profile       # or NULL
    bint pruning
    int legs
    int mode              # the best so far, or -1
    Minimum least
    Message left, right


cdef inline bint is_open(const Search* search, int v) noexcept nogil:
    if not search.pruning:
        return search.bound[v] < INFINITY
    return search.bound[v] < search.least.loss


cdef int sweep(Arm up, Arm down, Search* search, int leg, int first, int last) except -1 nogil:
    """Find the loss of each open mode from `first` to `last`, all in one leg."""
    cdef const Problem* problem = search.problem
    cdef Minimum least
    cdef double distance
    cdef int v, kept = down.shelf.count

    down.shelf.fetch(search.legs - 1 - leg, &search.right)
    for v in range(leg_start(problem.n, search.legs, leg + 1) - 1, first - 1, -1):
        cross_edge(down.pool, &search.right, step_into(&down.route, v))
        if v <= last and is_open(search, v):
            down.shelf.put(&search.right, v)
        add_vertex(down.pool, &search.right, problem, v)
    release_message(down.pool, &search.right)

    up.shelf.fetch(leg, &search.left)
    v = leg_start(problem.n, search.legs, leg)
    while down.shelf.count > kept:
        cross_edge(up.pool, &search.left, step_into(&up.route, v))
        add_vertex(up.pool, &search.left, problem, v)
        if down.shelf.parcels[down.shelf.count - 1].label == v:
            down.shelf.fetch(down.shelf.count - 1, &search.right)
            down.shelf.pop()
            least = joint_minimum(up.pool, &search.left, down.pool, &search.right, &distance)
            release_message(down.pool, &search.right)
            if search.profile != NULL:
                search.profile[v] = least.loss
            if least.loss < search.least.loss:
                search.mode, search.least = v, least
        v += 1
    release_message(up.pool, &search.left)
    return 0


cdef int relax(Arm up, Arm down, Search* search, int leg, double* bound) except -1 nogil:
    """Raise a leg's bound to the least loss when its edges may point either way."""
    cdef const Problem* problem = search.problem
    cdef int first = leg_start(problem.n, search.legs, leg)
    cdef int last = leg_start(problem.n, search.legs, leg + 1) - 1
    cdef Route route = Route(problem, 1, ALONG, up.route.losses, up.route.losses)  # both unread
    cdef double distance
    up.shelf.fetch(leg, &search.left)
    up.load(&search.left)
    up.take_in(&route, first, 1)
    route.sense = EITHER
    up.take_in(&route, first + 1, last - first)
    up.save(&search.left)
    up.unload()

    down.shelf.fetch(search.legs - 1 - leg, &search.right)
    cross_edge(down.pool, &search.right, step_into(&down.route, last))
    bound[0] = greater(
        bound[0], joint_minimum(up.pool, &search.left, down.pool, &search.right, &distance).loss
    )
    release_message(up.pool, &search.left)
    release_message(down.pool, &search.right)
    return 0


cdef void bound_modes(Search* search, const double* before, double* after) noexcept nogil:
    """From the least losses of prefixes and suffixes; overwrites the latter."""
    cdef int v, n = search.problem.n
    for v in range(n):
        after[v] = greater(
            before[v] + (after[v + 1] if v < n - 1 else 0),
            (before[v - 1] if v else 0) + after[v],
        )
        if search.feasible != NULL and not search.feasible[v]:
            after[v] = INFINITY
    search.bound = after


cdef inline int lowest(const double* values, int start, int stop) noexcept nogil:
    cdef int k, best = start
    cdef double least = values[start]
    for k in range(start, stop):
        if values[k] < least:
            best, least = k, values[k]
    return best


cdef int prune_and_sweep(Arm up, Arm down, Search* search) except -1 nogil:
    cdef double bound[MAX_LEGS]
    cdef int likely[MAX_LEGS]
    cdef bint relaxed[MAX_LEGS]
    cdef int leg, v, first, last, count, n = search.problem.n, legs = search.legs
    for leg in range(legs):
        likely[leg] = lowest(search.bound, leg_start(n, legs, leg), leg_start(n, legs, leg + 1))
        bound[leg], relaxed[leg] = search.bound[likely[leg]], False
    leg = lowest(bound, 0, legs)
    sweep(up, down, search, leg, likely[leg], likely[leg])
    search.bound[likely[leg]] = INFINITY

    while bound[leg] < search.least.loss:
        first, last, count = n, -1, 0
        for v in range(leg_start(n, legs, leg), leg_start(n, legs, leg + 1)):
            if is_open(search, v):
                first, last, count = min(first, v), v, count + 1
        if count and legs > 1 and not relaxed[leg]:
            relaxed[leg] = True
            relax(up, down, search, leg, &bound[leg])
        else:
            bound[leg] = INFINITY
            if count:
                sweep(up, down, search, leg, first, last)
        leg = lowest(bound, 0, legs)
    return 0


cdef int search_path(
    Workspace space, Arm up, Arm down, const Problem* problem, const char* feasible,
    bint threaded, double* values, double* profile,
) except -1 nogil:
    """Fit with the best mode, and return it. `feasible` and `profile` may be NULL."""
    cdef Chain chains[2]
    cdef Search search
    cdef int leg, n = problem.n
    search.problem, search.feasible, search.profile = problem, feasible, profile
    search.pruning = profile == NULL and space.fast_paths & PRUNING
    search.legs = min(1 + n // SHORT_LEG, MAX_LEGS)
    search.mode, search.least.loss = -1, INFINITY
    search.left.chain, search.right.chain = &chains[0], &chains[1]

    up.route = Route(problem, 1, ALONG, values, take_doubles(space, n))
    down.route = Route(problem, -1, ALONG, take_doubles(space, n), take_doubles(space, n))
    up.count = down.count = n
    up.legs = down.legs = search.legs
    up.may_forget = down.may_forget = False
    advance_both(up, down, threaded and n >= LONG_PATH)
    bound_modes(&search, up.route.losses, down.route.losses)

    if search.pruning:
        prune_and_sweep(up, down, &search)
    else:
        for leg in range(search.legs):
            sweep(up, down, &search, leg, leg_start(n, search.legs, leg), n)
    require_mode(search.mode)
    retrace(&up.route, &down.route, search.mode, search.least.zero, values)
    return search.mode
