"""Finding and ordering the violated edges."""

from libc.limits cimport INT_MAX

from ..core.problem cimport Interval, Problem, at, step_at
from ..core.scalars cimport greater, lesser
from ..core.workspace cimport count_work
from .forest cimport Vertex, level, scrambled

cdef enum:
    MOST_BUCKETS = 4096
    CHUNK = 8192  # edges whose ends fit in the cache


cdef inline int gain_of(
    const Problem* problem, const Forest* forest, int tail, int head, double excess
) noexcept nogil:
    cdef const Vertex* low = forest.vertex + tail
    cdef const Vertex* high = forest.vertex + head
    if low.root == high.root:
        return 4 * level(excess)
    cdef short rigid = level(excess * lesser(
        at(problem.weight, tail) * forest.vertex[low.root].size,
        at(problem.weight, head) * forest.vertex[high.root].size,
    ))  # the force that would close the gap if no edge let go
    return 2 * level(excess) + min(low.room[1], rigid) + min(high.room[0], rigid)


cdef void sort_roughly(Violations* found, int first, int stop) noexcept nogil:
    """By falling gain, in buckets."""
    cdef int start[MOST_BUCKETS + 1]
    cdef int k, bucket, shift = 0, least = INT_MAX, most = 0
    for k in range(first, stop):
        least, most = min(least, found.edges[k].gain), max(most, found.edges[k].gain)
    while (most - least) >> shift >= min(4LL * (stop - first), MOST_BUCKETS):
        shift += 1
    for bucket in range(((most - least) >> shift) + 2):
        start[bucket] = 0
    for k in range(first, stop):
        start[((most - found.edges[k].gain) >> shift) + 1] += 1
    for bucket in range((most - least) >> shift):
        start[bucket + 1] += start[bucket]
    for k in range(first, stop):
        bucket = (most - found.edges[k].gain) >> shift
        found.order[first + start[bucket]] = k
        start[bucket] += 1


cdef int list_violations(
    Workspace space, const Network* network, Forest* forest, Violations* out
) except -1 nogil:
    cdef const Problem* problem = &network.problem
    cdef const double* values = forest.values
    cdef int index, n = problem.n, v = next_flagged(forest.moved, 0, n)
    cdef double rise, excess, value, noise
    cdef Interval step
    cdef Violation* edge = out.edges
    cdef Arc arc
    while v < n:
        forest.moved[v], value, noise = False, values[v], forest.noise[v]
        for index in range(network.first[v], network.first[v + 1]):
            arc = network.arcs[index]
            if forest.moved[arc.head]:  # the edge is left to the later of the two
                continue
            step = step_at(problem, arc.code >> 1)
            rise = (1 - 2 * (arc.code & 1)) * (values[arc.head] - value)
            excess = greater(step.low - rise, rise - step.high)
            if excess > noise + forest.noise[arc.head]:
                edge.tail, edge.arc = v, arc
                if (rise > step.high) == arc.code & 1:
                    edge.tail, edge.arc = arc.head, Arc(v, arc.code ^ 1)
                edge.gain = gain_of(problem, forest, edge.tail, edge.arc.head, excess)
                edge.gain += scrambled(arc.code + forest.checksum) >> 60
                edge.in_one_tree = forest.vertex[v].root == forest.vertex[arc.head].root
                edge += not forest.holds[arc.code >> 1]
        count_work(space, 1)
        v = next_flagged(forest.moved, v + 1, n)
    out.count = edge - out.edges
    # In an empty forest only neighbours compete, so the order need not hold between chunks.
    cdef int first = 0, chunk = out.count if forest.checksum else CHUNK
    while first < out.count:
        sort_roughly(out, first, min(first + chunk, out.count))
        first += chunk
    return out.count
