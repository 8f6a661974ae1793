"""Cutting sets of points along staircases."""

from libc.string cimport memcpy, memset

from ..core.problem cimport Interval, at, bounds_at
from ..core.scalars cimport clamp
from ..core.workspace cimport count_work
from .bit_set cimport BitSet, clear, discard, insert, last_before, take_bit_set
from .thresholds cimport (
    Bracket,
    Census,
    Datum,
    Threshold,
    count_datum,
    empty_census,
    gain_at,
    is_plain,
    mean_of,
    needs_one_cut,
    next_threshold,
    part_of,
    threshold_at,
    whole_bracket,
)

cdef enum:
    STACK = 32  # sets; the smaller part comes first, so each is at most half of the one below


cdef struct Point:
    double y
    int rank    # complemented if the next point is equal
    int vertex


cdef struct Set:
    Bracket bracket
    int start, stop
    int ranks  # they count from 0 in each set, which keeps a small one in the cache


cdef union Slot:
    # Of a rank.
    double stored  # during the sweep; it counts only if the rank is in `has_gain`
    int rank[2]    # afterwards: its new one, below the cut and above


cdef struct Scatter:
    Problem problem
    bint greatest
    Point* points
    Point* spare
    int* reach       # by point: the last rank that it has reached; later, whether it is above
    Slot* slots
    BitSet has_gain


cdef inline int rank_of(Point point) noexcept nogil:
    return ~point.rank if point.rank < 0 else point.rank


cdef inline Datum datum_of(const Problem* problem, Point point, bint plain) noexcept nogil:
    if plain:
        return Datum(point.y, at(problem.weight, point.vertex), Interval(0, 0))
    return Datum(point.y, at(problem.weight, point.vertex), bounds_at(problem, point.vertex))


cdef inline bint is_left(const Scatter* scatter, double gain) noexcept nogil:
    return gain >= 0 if scatter.greatest else gain > 0


cdef inline int add_gain(Scatter* scatter, int rank, double gain) noexcept nogil:
    """Return the rank at which some is left, or -1."""
    cdef int nearest
    if is_left(scatter, gain):
        if not insert(&scatter.has_gain, rank):
            gain += scatter.slots[rank].stored
        scatter.slots[rank].stored = gain
        return rank
    while True:
        nearest = last_before(&scatter.has_gain, rank + 1)
        if nearest < 0:
            return nearest
        gain, rank = gain + scatter.slots[nearest].stored, nearest
        if is_left(scatter, gain):
            scatter.slots[rank].stored = gain
            return rank
        discard(&scatter.has_gain, rank)


cdef inline void find_cut(Scatter* scatter, Set set, Threshold t, bint plain) noexcept nogil:
    """Leave in `reach` whether each point is above it."""
    cdef Problem problem = scatter.problem
    cdef Point* points = scatter.points
    cdef int* reach = scatter.reach
    cdef double gain = 0
    cdef int k, rank, cut = 0
    clear(&scatter.has_gain, set.ranks + 1)
    for k in range(set.start, set.stop):
        gain += gain_at(&problem.loss, datum_of(&problem, points[k], plain), t, plain)
        reach[k] = ~points[k].rank
        if points[k].rank >= 0:
            reach[k], gain = add_gain(scatter, points[k].rank, gain), 0
    for k in range(set.stop - 1, set.start - 1, -1):
        rank = rank_of(points[k])
        cut = rank + 1 if (reach[k] < cut) & (cut <= rank) else cut
        reach[k] = cut <= rank


cdef inline void divide(Scatter* scatter, Set set, Set* parts) noexcept nogil:
    """Move the points above the cut to the end, in order, and rank each part afresh."""
    cdef Point* points = scatter.points
    cdef Point point
    cdef Slot* slots = <Slot*>memset(scatter.slots, 0, set.ranks * sizeof(Slot))
    cdef const int* is_above = scatter.reach
    cdef int k, side, rank, below = set.start, above = 0
    cdef int[2] ranks = [0, 0]
    for k in range(set.start, set.stop):
        slots[rank_of(points[k])].rank[is_above[k]] = 1
    for k in range(set.ranks):
        for side in range(2):
            slots[k].rank[side], ranks[side] = ranks[side], ranks[side] + slots[k].rank[side]
    for k in range(set.start, set.stop):
        point = points[k]
        rank = slots[rank_of(point)].rank[is_above[k]]
        point.rank = ~rank if point.rank < 0 else rank
        points[below] = scatter.spare[above] = point
        below, above = below + 1 - is_above[k], above + is_above[k]
    memcpy(points + below, scatter.spare, above * sizeof(Point))
    parts[0] = Set(set.bracket, set.start, below, ranks[0])
    parts[1] = Set(set.bracket, below, set.stop, ranks[1])


cdef inline int split_all(
    Workspace space, Scatter* scatter, double* values, bint plain
) except -1 nogil:
    cdef Problem problem = scatter.problem
    cdef Set stack[STACK]
    cdef Set set
    cdef Set parts[2]
    cdef Census census
    cdef double t
    cdef int k, v, larger, count = 1
    stack[0] = Set(whole_bracket(&problem), 0, problem.n, problem.n)
    while count:
        count -= 1
        set = stack[count]
        if set.start == set.stop:
            continue
        census = empty_census()
        for k in range(set.start, set.stop):
            count_datum(
                &census, &set.bracket, &problem.loss, datum_of(&problem, scatter.points[k], plain),
                plain,
            )
        if plain and set.stop - set.start == 1:
            t = clamp(scatter.points[set.start].y, set.bracket.values.low, set.bracket.values.high)
        elif next_threshold(&census, &set.bracket, &problem.loss, &t):
            find_cut(scatter, set, threshold_at(&problem, &census, t), plain)
            divide(scatter, set, parts)
            count_work(space, set.stop - set.start)
            if parts[1].ranks or not (plain and needs_one_cut(&problem, &census, &set.bracket, t)):
                for k in range(2):
                    parts[k].bracket = part_of(&set.bracket, &census, t, k)
                larger = parts[0].stop - set.start < set.stop - parts[1].start
                stack[count], stack[count + 1] = parts[larger], parts[1 - larger]
                count += 2
                continue
            t = mean_of(&census, &set.bracket)
        for k in range(set.start, set.stop):
            v = scatter.points[k].vertex
            values[v] = 0.5 * (values[v] + t) if scatter.greatest else t
    return 0


cdef int split_points(
    Workspace space, const Problem* problem, const int* ranks, bint greatest, double* values
) except -1 nogil:
    cdef Scatter scatter
    cdef int v, n = problem.n, taken = space.taken
    scatter.problem, scatter.greatest = problem[0], greatest
    scatter.points = <Point*>space.take(2 * <size_t>n * sizeof(Point))
    scatter.spare, scatter.reach = scatter.points + n, <int*>space.take(n * sizeof(int))
    scatter.slots = <Slot*>space.take(n * sizeof(Slot))
    take_bit_set(space, n + 1, &scatter.has_gain)
    space.taken = taken
    for v in range(n):
        scatter.points[v] = Point(problem.y[v], ranks[v], v)
    if is_plain(problem):
        return split_all(space, &scatter, values, True)
    return split_all(space, &scatter, values, False)
