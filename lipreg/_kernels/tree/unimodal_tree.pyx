"""The search for the mode of a tree."""

from libc.math cimport INFINITY

from ..core.problem cimport NO_MODE, first_below, step_at
from ..core.workspace cimport take_doubles
from ..messages.descent cimport joint_minimum
from ..messages.message cimport (
    MAX_MEMBERS,
    add_vertex,
    copy_message,
    cross_edge,
    include_message,
    merge,
    release_message,
    start_message,
)
from .isotonic_tree cimport LARGE, levels, scan_subtree, take_chains

cdef enum:
    # A heavy path gets FEW checkpoints, or as many more as keep them WIDEST apart, up to MOST.
    FEW = 32
    MOST = 1024
    WIDEST = 1024
    LEAST_SPACING = 64
    DENSE = 32  # vertices before the front that get one each, if most fronts are skipped


cdef class TreeSweep:
    def __cinit__(self, ShearPool pool not None):
        self.pool, self.large, self.checkpoints = pool, Checkpoints(pool), Checkpoints(pool)
        self.inside.chain, self.light.chain = &self.chains[0], &self.chains[1]

    cdef int prepare(
        self, const Problem* problem, const char* feasible, double* scratch, double* profile
    ) except -1 nogil:
        """Take memory from the workspace. `scratch` has room for a fit."""
        cdef int n = problem.n, depth = levels(n)
        self.problem, self.feasible, self.profile = problem, feasible, profile
        self.results.checkpoint = <int*>self.pool.space.take(n * sizeof(int))
        self.results.zero, self.results.loss = scratch, take_doubles(self.pool.space, n)
        self.spare = take_chains(self.pool.space, n)
        cdef int members = depth * (depth + 1) // 2  # a set below k light edges has k + 1
        self.members = <ShearChain*>self.pool.space.take(members * sizeof(ShearChain))
        self.pool.expected = 4 * <Py_ssize_t>n + 5 * light_vertices(problem) // 2
        return 0

    cdef int run(self, double horizon) except -2 nogil:
        """Return the best mode, or NO_MODE if a finite horizon has clamped a zero."""
        cdef const Problem* problem = self.problem
        cdef HeavyPath paths[MAX_MEMBERS]
        cdef HeavyPath* path = paths
        cdef int v = problem.n - 1
        cdef bint on_path
        self.large.clear()
        self.checkpoints.clear()
        self.horizon, self.mode, self.loss = horizon, NO_MODE, INFINITY
        if not start_path(self, path, v):
            return NO_MODE
        self.bound_subtrees()
        path.outside.chain = self.members
        start_message(&path.outside, problem.y[v], horizon)
        while path != paths or path.front > path.first:
            if path.front == path.first:
                release_message(self.pool, &path.outside)
                while self.checkpoints.count > path.saved_before:
                    self.checkpoints.pop()
                path -= 1
                continue
            v = path.front - 1
            on_path = first_below(problem, v) == path.first
            path.front = v if on_path else first_below(problem, v)
            if v < path.top and self.is_hopeless(path, v):
                pass_by(self, path, v)
                if path.outside.minimum.clamped and horizon < INFINITY:
                    return NO_MODE
                continue
            rewind(self, path)
            if on_path:
                visit_vertex(self, path, v)
                if path.minimum.clamped and horizon < INFINITY:
                    return NO_MODE
            elif visit_light(self, path, v):
                path += 1
                start_path(self, path, v)
            release_message(self.pool, &self.inside)
        return self.mode

    cdef Minimum joint(self, const HeavyPath* path) noexcept nogil:
        cdef double distance
        return joint_minimum(self.pool, &path.outside, self.pool, &self.inside, &distance)

    cdef void bound_subtrees(self) noexcept nogil:
        """Called once `results` are in."""

    cdef bint is_hopeless(self, const HeavyPath* path, int v) noexcept nogil:
        """Asked of the vertex or light subtree at the front, before `inside` is made."""
        return False

    cdef bint may_win(self, const HeavyPath* path, int top) noexcept nogil:
        """Asked of a light subtree afterwards."""
        return True


cdef int start_path(TreeSweep sweep, HeavyPath* path, int top) except -1 nogil:
    """Save the messages of the light subtrees on the heavy path down from `top`.

    Those of the root's path cover all other vertices, so that is when results are noted and
    large messages saved for later, and only then can it return False for a clamped zero.
    """
    cdef const Problem* problem = sweep.problem
    cdef Message message
    cdef int v = top
    cdef bint at_root = top == problem.n - 1
    cdef SubtreeResults results = SubtreeResults(NULL, NULL, NULL, NULL)
    if at_root:
        results = sweep.results
    path.first, path.top, path.front = first_below(problem, top), top, top + 1
    cdef int size = problem.size[top]
    path.spacing = max(size // MOST, min(size // FEW, WIDEST), LEAST_SPACING)
    path.saved_before = sweep.checkpoints.count
    while v >= path.first:
        if first_below(problem, v) == path.first:
            v -= 1
            continue
        if at_root or problem.size[v] < LARGE:
            scan_subtree(
                sweep.pool, problem, v, sweep.horizon, sweep.spare, results, sweep.large, &message
            )
            if message.minimum.clamped and sweep.horizon < INFINITY:
                return False
            cross_edge(sweep.pool, &message, step_at(problem, v))
            sweep.results.checkpoint[first_below(problem, v)] = ~sweep.checkpoints.save(&message, v)
            release_message(sweep.pool, &message)
        v -= problem.size[v]
    start_message(&sweep.inside, problem.y[path.first], sweep.horizon)
    sweep.checkpoints.save(&sweep.inside, path.first)
    return True


cdef int merge_light(TreeSweep sweep, Message* message, int first) except -1 nogil:
    """Add the light subtree that begins at `first`, and return its top vertex."""
    cdef int top, checkpoint = sweep.results.checkpoint[first]
    if checkpoint >= 0:
        top = sweep.large.restore(checkpoint, &sweep.light)
    else:
        top = sweep.checkpoints.restore(~checkpoint, &sweep.light)
    merge(sweep.pool, message, &sweep.light)
    return top


cdef int rewind(TreeSweep sweep, const HeavyPath* path) except -1 nogil:
    """Make `inside` the message of the vertices before the front. It stands for UNUPDATE."""
    cdef const Problem* problem = sweep.problem
    while sweep.checkpoints.last_label() > path.front:
        sweep.checkpoints.pop()
    cdef int v = sweep.checkpoints.restore(sweep.checkpoints.count - 1, &sweep.inside)
    cdef int spacing, saved = v, dense = path.spacing if sweep.inside_loss == NULL else DENSE
    if v == path.front:
        sweep.checkpoints.pop()
    while v < path.front:
        if sweep.inside_loss != NULL:
            sweep.inside_loss[v] = sweep.inside.minimum.loss
        spacing = dense if path.front - v <= path.spacing else path.spacing
        if v - saved >= (1 if path.front - v <= dense else spacing):
            sweep.checkpoints.save(&sweep.inside, v)
            saved = v
        if first_below(problem, v) == path.first:
            add_vertex(sweep.pool, &sweep.inside, problem, v)
            cross_edge(sweep.pool, &sweep.inside, step_at(problem, v))
        else:
            v = merge_light(sweep, &sweep.inside, v)
        v += 1
    return 0


cdef int pass_by(TreeSweep sweep, HeavyPath* path, int v) except -1 nogil:
    """Take the vertex or light subtree at the front into `outside`."""
    if first_below(sweep.problem, v) != path.first:
        return merge_light(sweep, &path.outside, path.front)
    if v < sweep.problem.n - 1:
        cross_edge(sweep.pool, &path.outside, step_at(sweep.problem, v))
    path.minimum.loss = -INFINITY
    return add_vertex(sweep.pool, &path.outside, sweep.problem, v)


cdef int visit_vertex(TreeSweep sweep, HeavyPath* path, int v) except -1 nogil:
    pass_by(sweep, path, v)
    path.minimum = sweep.joint(path)
    if sweep.feasible == NULL or sweep.feasible[v]:
        if sweep.profile != NULL:
            sweep.profile[v] = path.minimum.loss
        if path.minimum.loss < sweep.loss:
            sweep.mode, sweep.loss = v, path.minimum.loss
    return 0


cdef int visit_light(TreeSweep sweep, HeavyPath* path, int v) except -1 nogil:
    """Pass a light subtree. If it must be searched, set up path[1] and return True."""
    cdef bint enter = sweep.may_win(path, v)
    if enter:
        path[1].outside.chain = path.outside.chain + path.outside.count
        copy_message(sweep.pool, &path.outside, &path[1].outside)
        include_message(sweep.pool, &path[1].outside, &sweep.inside)
    pass_by(sweep, path, v)
    return enter


cdef Py_ssize_t light_vertices(const Problem* problem) noexcept nogil:
    """The total size of the large light subtrees."""
    cdef Py_ssize_t total = 0
    cdef int v
    for v in range(problem.n - 1):
        if problem.size[v] >= LARGE:
            if first_below(problem, v) != first_below(problem, v + problem.up[v]):
                total += problem.size[v]
    return total
