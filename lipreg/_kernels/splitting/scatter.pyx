"""Cutting sets of points along staircases."""

from libc.string cimport memcpy

from ..core.problem cimport Interval, at, bounds_at
from ..core.scalars cimport clamp
from ..core.workspace cimport count_work, prefetch, take_doubles
from .bit_set cimport BitSet, discard, insert, last_before, take_bit_set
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
    AHEAD = 12  # points
    STACK = 32  # sets; the smaller part comes first, so each is at most half of the one below


cdef struct Point:
    double y
    int rank    # complemented if the next point is equal
    int vertex


cdef struct Set:
    Bracket bracket
    int start, stop


cdef struct Scatter:
    Problem problem
    bint greatest
    Point* points
    Point* spare
    int* reach       # by point: the last rank that it has reached; later, whether it is above
    double* stored   # by rank; it counts only if that is in `has_gain`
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
            gain += scatter.stored[rank]
        scatter.stored[rank] = gain
        return rank
    while True:
        nearest = last_before(&scatter.has_gain, rank + 1)
        if nearest < 0:
            return nearest
        gain, rank = gain + scatter.stored[nearest], nearest
        if is_left(scatter, gain):
            scatter.stored[rank] = gain
            return rank
        discard(&scatter.has_gain, rank)


cdef inline int find_cut(Scatter* scatter, Set set, Threshold t, bint plain) noexcept nogil:
    """Move the points above the cut to the end, in order, and return where they start."""
    cdef Problem problem = scatter.problem
    cdef Point* points = scatter.points
    cdef int* reach = scatter.reach
    cdef double gain = 0
    cdef int k, rank, cut = 0, below = set.start, above = 0
    for k in range(set.start, set.stop):
        prefetch(scatter.stored + rank_of(points[min(k + AHEAD, set.stop - 1)]))
        gain += gain_at(&problem.loss, datum_of(&problem, points[k], plain), t, plain)
        reach[k] = ~points[k].rank
        if points[k].rank >= 0:
            reach[k], gain = add_gain(scatter, points[k].rank, gain), 0
    rank = last_before(&scatter.has_gain, problem.n)
    while rank >= 0:
        discard(&scatter.has_gain, rank)
        rank = last_before(&scatter.has_gain, rank)

    for k in range(set.stop - 1, set.start - 1, -1):
        rank = rank_of(points[k])
        cut = rank + 1 if (reach[k] < cut) & (cut <= rank) else cut
        reach[k] = cut <= rank
    for k in range(set.start, set.stop):
        points[below] = scatter.spare[above] = points[k]
        below, above = below + 1 - reach[k], above + reach[k]
    memcpy(points + below, scatter.spare, above * sizeof(Point))
    return below


cdef inline int split_all(
    Workspace space, Scatter* scatter, double* values, bint plain
) except -1 nogil:
    cdef Problem problem = scatter.problem
    cdef Set stack[STACK]
    cdef Set set, lower, upper
    cdef Census census
    cdef double t
    cdef int k, v, count = 1
    stack[0] = Set(whole_bracket(&problem), 0, problem.n)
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
            k = find_cut(scatter, set, threshold_at(&problem, &census, t), plain)
            count_work(space, set.stop - set.start)
            if k < set.stop or not (plain and needs_one_cut(&problem, &census, &set.bracket, t)):
                lower = Set(part_of(&set.bracket, &census, t, False), set.start, k)
                upper = Set(part_of(&set.bracket, &census, t, True), k, set.stop)
                if k - set.start < set.stop - k:
                    lower, upper = upper, lower
                stack[count], stack[count + 1], count = lower, upper, count + 2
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
    scatter.stored = take_doubles(space, n)
    take_bit_set(space, n + 1, &scatter.has_gain)
    space.taken = taken
    for v in range(n):
        scatter.points[v] = Point(problem.y[v], ranks[v], v)
    if is_plain(problem):
        return split_all(space, &scatter, values, True)
    return split_all(space, &scatter, values, False)
