"""The rounds: find the violated edges, change the forest, fit its trees."""

from libc.limits cimport INT_MAX
from libc.string cimport memcpy, memset

from ..core.problem cimport Interval, Problem, bounds_at, extent_of, tolerance_of
from ..core.scalars cimport clamp, lesser
from ..core.workspace cimport Workspace, count_work, prefetch, take_doubles
from .envelopes cimport enforce_on_graph
from .forest cimport Forest, Vertex, link, make_root, new_mark, pivot, root_of
from .network cimport Arc, give_up
from .refit cimport refit
from .violations cimport Violation, Violations, list_violations, next_flagged

cdef enum:
    RETRIES = 8   # after a forest has come back, or a fit was refused
    PATIENCE = 8  # rounds in which trees may grow before they reach out
    AHEAD = 8     # edges
    CYCLES = 16   # the length of those that a round's pivots may walk, over the number of vertices


cdef enum Outcome:
    OPTIMAL
    REPEATED  # a forest has come back, which Brent's method notices
    TOO_LARGE


cdef struct Rounds:
    const Network* network
    Forest forest
    Violations violations
    char* changed  # by vertex: whether it is the root of a tree that is to be fitted
    double precision


cdef int start_rounds(
    Workspace space, const Network* network, double* values, Rounds* rounds
) except -1 nogil:
    cdef const Problem* problem = &network.problem
    cdef size_t v, n = problem.n, m = problem.edges
    cdef Vertex* vertex = <Vertex*>space.take(n * sizeof(Vertex))
    cdef char* flags = <char*>space.take(2 * n + m)
    cdef Interval bounds
    rounds.network, rounds.changed, rounds.precision = network, flags, 2.0**-42
    rounds.forest = Forest(vertex, values, take_doubles(space, n), flags + n, flags + 2 * n, 0, 0)
    rounds.violations.edges = <Violation*>space.take((m + 1) * sizeof(Violation))
    rounds.violations.order = <int*>space.take(m * sizeof(int))
    memset(flags, 0, 2 * n + m)
    for v in range(n):
        bounds = bounds_at(problem, v)
        values[v] = clamp(problem.y[v], bounds.low, bounds.high)
        memset(vertex + v, 0, sizeof(Vertex))
        make_root(vertex, v)
        count_work(space, v & 7 == 0)
    return 0


cdef int start_from(ShearPool pool, Rounds* rounds, const char* holds) except -1 nogil:
    """Fit the forest of these edges, without those that close a cycle."""
    cdef const Network* network = rounds.network
    cdef Vertex* vertex = rounds.forest.vertex
    cdef int v, index
    cdef Arc arc
    for v in range(network.problem.n):
        for index in range(network.first[v], network.first[v + 1]):
            arc = network.arcs[index]
            if holds[arc.code >> 1] and root_of(vertex, v) != root_of(vertex, arc.head):
                count_work(pool.space, 1 + link(&rounds.forest, v, arc) // 8)
    for v in range(network.problem.n):
        rounds.changed[root_of(vertex, v)] |= vertex[v].root != v
    return refit_changed(pool, rounds, INT_MAX)


cdef int refit_changed(ShearPool pool, Rounds* rounds, int largest) except -1 nogil:
    """Return False at a tree that is larger than that."""
    cdef int n = rounds.network.problem.n, root = next_flagged(rounds.changed, 0, n)
    while root < n:
        if rounds.forest.vertex[root].size > largest:
            return False
        rounds.changed[root] = False
        refit(pool, rounds.network, &rounds.forest, root, rounds.precision)
        root = next_flagged(rounds.changed, root + 1, n)
    return True


cdef int change_forest(Workspace space, Rounds* rounds) except -1 nogil:
    """Pivots come first, since they need the forces, which a link leaves unknown."""
    cdef const Violations* found = &rounds.violations
    cdef Vertex* vertex = rounds.forest.vertex
    cdef const Violation* edge
    cdef long long work, budget = CYCLES * <long long>rounds.network.problem.n
    cdef int k, links = 0
    cdef bint pivoted = False
    for k in range(found.count):
        edge, work = found.edges + found.order[k], 0
        if not edge.in_one_tree:
            found.order[links] = found.order[k]
            links += 1
        elif pivoted and budget < 0:  # many long cycles are mostly one conflict, which is settled
            rounds.forest.moved[edge.tail] = True
        else:
            pivoted |= pivot(&rounds.forest, &rounds.network.problem, edge.tail, edge.arc, &work)
            budget -= work
            count_work(space, 1 + work // 8)
    for k in range(links):
        edge = found.edges + found.order[min(k + AHEAD, links - 1)]
        prefetch(vertex + edge.tail)
        prefetch(vertex + edge.arc.head)
        edge = found.edges + found.order[k]
        if root_of(vertex, edge.tail) != root_of(vertex, edge.arc.head):
            count_work(space, 1 + link(&rounds.forest, edge.tail, edge.arc) // 8)
    return 0


cdef long long flag_changes(Rounds* rounds) noexcept nogil:
    """Flag the trees that have taken in an edge, and return their total size."""
    cdef const Violation* edge
    cdef long long size = 0
    cdef int k, root
    for k in range(rounds.violations.count):
        edge = rounds.violations.edges + k
        if rounds.forest.holds[edge.arc.code >> 1]:
            root = root_of(rounds.forest.vertex, edge.tail)
            size += rounds.forest.vertex[root].size * (not rounds.changed[root])
            rounds.changed[root] = True
    return size


cdef int reach_out(Workspace space, Rounds* rounds, long long budget) except -1 nogil:
    """Link edges that are not violated yet, breadth first from those that were.

    Otherwise a tree that has far to spread, as along a chain, gains only one edge in each round.
    """
    cdef const Network* network = rounds.network
    cdef Vertex* vertex = rounds.forest.vertex
    cdef int* queue = <int*>space.take((network.problem.n + 1) * sizeof(int))
    cdef int k, v, index, root, count = 0, mark = new_mark(&rounds.forest, network.problem.n)
    cdef Arc arc
    space.taken -= 1
    for k in range(rounds.violations.count):
        v = queue[count] = rounds.violations.edges[k].tail
        count += (vertex[v].mark != mark) & rounds.changed[root_of(vertex, v)]
        vertex[v].mark = mark
    k = 0
    while k < count and budget > 0:
        v = queue[k]
        for index in range(network.first[v], network.first[v + 1]):
            arc = network.arcs[index]
            root = root_of(vertex, arc.head)
            if root != root_of(vertex, v):
                if vertex[root].size > budget:
                    continue
                budget -= vertex[root].size
                rounds.changed[root] = rounds.changed[root_of(vertex, v)] = False
                link(&rounds.forest, v, arc)
                rounds.changed[root_of(vertex, v)] = True
            queue[count] = arc.head
            count += vertex[arc.head].mark != mark
            vertex[arc.head].mark = mark
        k += 1
        budget -= 1
        count_work(space, 1)
    return 0


cdef int run_rounds(ShearPool pool, Rounds* rounds, int largest) except -1 nogil:
    """Return an Outcome."""
    cdef Forest* forest = &rounds.forest
    cdef unsigned long long state, earlier_state = 0
    cdef long long count = 0, size, earlier_size = 1LL << 62
    cdef int n = rounds.network.problem.n
    memset(forest.noise, 0, n * sizeof(double))  # so the first round takes in any violation
    memset(forest.moved, True, n)
    while list_violations(pool.space, rounds.network, forest, &rounds.violations):
        count += 1
        pool.space.rounds, pool.space.violated = pool.space.rounds + 1, rounds.violations.count
        change_forest(pool.space, rounds)
        state, size = forest.checksum, flag_changes(rounds)
        if count % PATIENCE == 0:
            if size >= earlier_size:
                reach_out(pool.space, rounds, 4 * size)
            earlier_size = size
        if not refit_changed(pool, rounds, largest):
            return TOO_LARGE
        if state == earlier_state and size:
            return REPEATED
        if count & (count - 1) == 0:
            earlier_state = state
    return OPTIMAL


cdef int find_forest(
    ShearPool pool, const Network* network, char* holds, double* values
) except -1 nogil:
    cdef Rounds rounds
    cdef int taken = pool.space.taken
    start_rounds(pool.space, network, values, &rounds)
    start_from(pool, &rounds, holds)
    run_rounds(pool, &rounds, INT_MAX)
    memcpy(holds, rounds.forest.holds, network.problem.edges)
    pool.space.taken = taken
    return 0


cdef int fit_graph(
    ShearPool pool, const Network* network, const char* holds, int largest, double* values
) except -1 nogil:
    cdef Rounds rounds
    cdef int _, outcome, taken = pool.space.taken
    cdef double limit
    start_rounds(pool.space, network, values, &rounds)
    if holds != NULL:
        start_from(pool, &rounds, holds)
    for _ in range(RETRIES):
        outcome = run_rounds(pool, &rounds, largest)
        if outcome == TOO_LARGE:
            pool.space.taken = taken
            return False
        if outcome == OPTIMAL:
            limit = 4 * tolerance_of(extent_of(&network.problem, values))
            if enforce_on_graph(pool.space, network, limit, values) <= limit:
                pool.space.taken = taken
                return True
        else:
            rounds.precision = lesser(4 * rounds.precision, 2.0**-34)
        pool.space.fallbacks += 1
    return give_up()
