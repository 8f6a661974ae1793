"""The search for the mode of a tree."""

cimport cython
from libc.math cimport INFINITY

from .descent cimport joint_minimum
from .message cimport (
    MAX_MEMBERS,
    add_vertex,
    adjoin,
    copy_message,
    cross_edge,
    merge,
    release_message,
    start_message,
)
from .problem cimport at, first_below, require_mode, step_at
from .scalars cimport greater
from .subtree_bounds cimport bound_apart, bound_change
from .tree cimport LARGE, fit_tree, gather, levels, take_chains
from .workspace cimport FORCED, HORIZON, PRUNING, take_doubles

cdef enum:
    CHECKPOINTS = 32  # along one heavy path
    SHORT_SPAN = 64   # vertices for which checkpoints are not worth while
    BET_FROM = 1024   # vertices from which a horizon can pay


cdef int begin(TreeSearch search, HeavyPath* path, int top) except -1 nogil:
    """Shelve the messages of the light subtrees on the heavy path down from `top`.

    Those of the root's path cover all other vertices, so that is when findings are noted
    and large messages saved for later. Returns False if the bet on the horizon is lost.
    """
    cdef const Problem* problem = search.problem
    cdef Message message
    cdef int v = top
    cdef bint at_root = top == problem.n - 1
    path.first, path.front = first_below(problem, top), top + 1
    path.span = max(problem.size[top] // CHECKPOINTS, SHORT_SPAN)
    path.shelved = search.shelf.count
    while v >= path.first:
        if first_below(problem, v) == path.first:
            v -= 1
            continue
        if at_root or problem.size[v] < LARGE:
            gather(
                search.pool, problem, v, search.horizon, search.spare,
                search.found if at_root else Findings(NULL, NULL, NULL), search.large, &message,
            )
            if message.least.pressed and search.horizon < INFINITY:
                return False
            cross_edge(search.pool, &message, step_at(problem, v))
            search.found.parcel[first_below(problem, v)] = ~search.shelf.put(&message, v)
            release_message(search.pool, &message)
        v -= problem.size[v]
    start_message(&search.inside, problem.y[path.first], search.horizon)
    search.shelf.put(&search.inside, path.first)
    return True


cdef int merge_light(TreeSearch search, Message* message, int first) except -1 nogil:
    """Add the light subtree that begins at `first`, and return its top vertex."""
    cdef int top, parcel = search.found.parcel[first]
    if parcel >= 0:
        top = search.large.fetch(parcel, &search.light)
    else:
        top = search.shelf.fetch(~parcel, &search.light)
    merge(search.pool, message, &search.light)
    return top


cdef int rewind(TreeSearch search, const HeavyPath* path) except -1 nogil:
    """Make `inside` the message of the vertices before the front."""
    cdef const Problem* problem = search.problem
    cdef int v = search.shelf.fetch(search.shelf.count - 1, &search.inside)
    cdef int saved = v
    if v == path.front:
        search.shelf.pop()
    while v < path.front:
        if v > saved and (v - saved >= path.span or path.front - v <= path.span):
            search.shelf.put(&search.inside, v)
            saved = v
        if first_below(problem, v) == path.first:
            add_vertex(search.pool, &search.inside, problem, v)
            cross_edge(search.pool, &search.inside, step_at(problem, v))
        else:
            v = merge_light(search, &search.inside, v)
        v += 1
    return 0


cdef inline Minimum joint(TreeSearch search, const HeavyPath* path) noexcept nogil:
    cdef double distance
    return joint_minimum(search.pool, &path.outside, search.pool, &search.inside, &distance)


cdef int visit_vertex(TreeSearch search, HeavyPath* path, int v) except -1 nogil:
    if v < search.problem.n - 1:
        cross_edge(search.pool, &path.outside, step_at(search.problem, v))
    add_vertex(search.pool, &path.outside, search.problem, v)
    path.least = joint(search, path)
    if search.feasible == NULL or search.feasible[v]:
        if search.profile != NULL:
            search.profile[v] = path.least.loss
        if path.least.loss < search.loss:
            search.mode, search.loss = v, path.least.loss
    return 0


cdef bint may_win(TreeSearch search, const HeavyPath* path, int v) noexcept nogil:
    """Whether the lower bounds leave room for a better mode in a light subtree."""
    if not search.problem.bounded and search.loss <= path.least.loss + bound_change(
        search.problem, search.found, v, path.least.zero, search.pressure
    ):
        return False
    cdef Minimum others = joint(search, path)
    cdef bint unsure = others.pressed and search.horizon < INFINITY
    return unsure or others.loss + search.bound[v] < search.loss


cdef int visit_light(TreeSearch search, HeavyPath* path, int v) except -1 nogil:
    """Pass a light subtree. If it must be searched, set up path[1] and return True."""
    cdef bint pruning = search.profile == NULL and search.pool.space.fast_paths & PRUNING
    cdef bint enter = not pruning or may_win(search, path, v)
    if enter:
        path[1].outside.chain = path.outside.chain + path.outside.count
        copy_message(search.pool, &path.outside, &path[1].outside)
        adjoin(search.pool, &path[1].outside, &search.inside)
    merge_light(search, &path.outside, path.front)
    return enter


cdef int sweep(TreeSearch search) except -1 nogil:
    """Return False if the bet on the horizon is lost."""
    cdef const Problem* problem = search.problem
    cdef HeavyPath paths[MAX_MEMBERS]
    cdef HeavyPath* path = paths
    cdef int v = problem.n - 1
    cdef bint on_path, betting = search.horizon < INFINITY
    search.large.clear()
    search.shelf.clear()
    search.mode, search.loss = -1, INFINITY
    if not begin(search, path, v):
        return False
    bound_apart(problem, search.found, search.bound)
    path.outside.chain = search.members
    start_message(&path.outside, problem.y[v], search.horizon)
    while path != paths or path.front > path.first:
        if path.front == path.first:
            release_message(search.pool, &path.outside)
            while search.shelf.count > path.shelved:
                search.shelf.pop()
            path -= 1
            continue
        v = path.front - 1
        on_path = first_below(problem, v) == path.first
        path.front = v if on_path else first_below(problem, v)
        rewind(search, path)
        if on_path:
            visit_vertex(search, path, v)
            if betting and path.least.pressed:
                return False
        elif visit_light(search, path, v):
            path += 1
            begin(search, path, v)
        release_message(search.pool, &search.inside)
    return True


cdef double likely_horizon(const Problem* problem, const double* values) noexcept nogil:
    """Far more than noise like these residuals will make any one message pay."""
    cdef double square, total = 0, worst = 0
    cdef int v
    for v in range(problem.n):
        square = at(problem.weight, v) * (values[v] - problem.y[v]) ** 2
        total += square
        worst = greater(worst, square)
    return 32 * total / problem.n + 2 * worst


cdef Py_ssize_t light_vertices(const Problem* problem) noexcept nogil:
    """The total size of the large light subtrees."""
    cdef Py_ssize_t total = 0
    cdef int v
    for v in range(problem.n - 1):
        if problem.size[v] >= LARGE:
            if first_below(problem, v) != first_below(problem, v + problem.up[v]):
                total += problem.size[v]
    return total


@cython.final
cdef class TreeSearch:
    def __cinit__(self, RunPool pool not None):
        self.pool, self.large, self.shelf = pool, Shelf(pool), Shelf(pool)

    cdef int run(
        self, const Problem* problem, const char* feasible, double* scratch, double* profile
    ) except -1 nogil:
        """Return the best mode. `scratch` has room for a fit."""
        cdef Chain chains[2]
        cdef int n = problem.n, depth = levels(n), taken = self.pool.space.taken
        cdef bint forced = self.pool.space.fast_paths & FORCED
        self.horizon = INFINITY
        if self.pool.space.fast_paths & HORIZON and (n >= BET_FROM or forced) and (
            not problem.bounded
        ):
            fit_tree(self.pool, problem, scratch)
            self.horizon = likely_horizon(problem, scratch) / (8 if forced else 1)

        self.problem, self.feasible, self.profile = problem, feasible, profile
        self.found.parcel = <int*>self.pool.space.take(n * sizeof(int))
        self.found.zero, self.found.loss = scratch, take_doubles(self.pool.space, n)
        self.bound = take_doubles(self.pool.space, n)
        # A light subtree has at most half of the vertices, and a set at depth d has d members.
        self.pressure = <Pressure*>self.pool.space.take((n // 2 + 1) * sizeof(Pressure))
        self.spare = take_chains(self.pool.space, n)
        self.members = <Chain*>self.pool.space.take(depth * (depth + 1) // 2 * sizeof(Chain))
        self.inside.chain, self.light.chain = &chains[0], &chains[1]
        self.pool.expected = 4 * <Py_ssize_t>n + 5 * light_vertices(problem) // 2
        if not sweep(self):
            self.horizon = INFINITY
            self.pool.space.fallbacks += 1
            sweep(self)
        require_mode(self.mode)
        self.pool.space.taken = taken
        return self.mode
