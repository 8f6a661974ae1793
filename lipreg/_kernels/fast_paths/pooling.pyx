"""Fits with no slope bound: pooling adjacent violators, and Stout's prefix method."""

from libc.math cimport INFINITY

from ..core.problem cimport Interval, at, step_at
from ..core.workspace cimport count_work, take_doubles


cdef struct Pools:
    # A stack. The means are stacked in the output, which has room behind the scan.
    double* total  # of weight * y
    double* weight
    int* first


cdef int pooling_sign(const Problem* problem) noexcept nogil:
    """1 if the edges ask for a rise, -1 for a fall, 0 if pooling does not apply."""
    cdef bint rising = True, falling = True
    cdef bint constant = problem.least.stride == problem.most.stride == 0
    cdef Interval step
    cdef int edge
    if problem.bounded or problem.gaps:
        return 0
    for edge in range(1 if constant else problem.n - 1):
        step = step_at(problem, edge)
        rising &= step.low == 0 and (step.high == 0 or step.high == INFINITY)
        falling &= step.high == 0 and (step.low == 0 or step.low == -INFINITY)
        if not (rising or falling):
            return 0
    return 1 if rising else -1


cdef inline bint is_tie(const Problem* problem, int edge) noexcept nogil:
    return at(problem.least, edge) == at(problem.most, edge)


cdef inline int pool_as(
    Workspace space, const Problem* problem, Pools pools, double sign, Py_ssize_t start,
    Py_ssize_t direction, Py_ssize_t count, double* values, double* losses, bint plain,
) except -1 nogil:
    """Fit `count` vertices from `start` on. With `losses`, only find those of all prefixes.

    If it is `plain`, there are no ties, and a pool's weight is its length.
    """
    cdef const double* y = problem.y
    cdef double* means = values + start
    cdef double mean, total, weight, other, other_total, other_weight, loss = 0
    cdef double below = -INFINITY  # the mean on top of the stack
    cdef Py_ssize_t first, v = start, end = start + direction * count, depth = 0
    while v != end:
        first, mean, weight = v, sign * y[v], 1 if plain else at(problem.weight, v)
        total = weight * mean
        v += direction
        while True:
            if not plain and v != end and is_tie(problem, v - (direction > 0)):
                other, other_weight = sign * y[v], at(problem.weight, v)
                other_total = other_weight * other
                v += direction
            elif below > mean:
                depth -= 1
                other, other_total = below, pools.total[depth]
                if plain:
                    other_weight = direction * (first - pools.first[depth])
                else:
                    other_weight = pools.weight[depth]
                first = pools.first[depth]
                below = means[direction * (depth - 1)] if depth else -INFINITY
            else:
                break
            if losses != NULL:
                loss += weight * (other_weight / (weight + other_weight)) * (other - mean) ** 2
            # Sums of whole numbers are exact, so two pools with one mean get the same float.
            total, weight = total + other_total, weight + other_weight
            if other != mean:
                mean = total / weight
        means[direction * depth] = below = mean
        pools.first[depth], pools.total[depth] = first, total
        if not plain:
            pools.weight[depth] = weight
        depth += 1
        if losses != NULL:
            losses[v - direction] = loss
        if (v - start) & 0xFFF == 0:
            count_work(space, 0x1000)
    count_work(space, count & 0xFFF)

    depth -= 1
    while v != start and losses == NULL:
        v -= direction
        values[v] = sign * means[direction * depth]
        depth -= v == pools.first[depth]
    return 0


cdef inline int pool(
    Workspace space, const Problem* problem, Pools pools, double sign, int start,
    int direction, int count, double* values, double* losses,
) except -1 nogil:
    if problem.weight.stride or problem.least.stride or problem.most.stride or is_tie(problem, 0):
        return pool_as(space, problem, pools, sign, start, direction, count, values, losses, False)
    return pool_as(space, problem, pools, sign, start, direction, count, values, losses, True)


cdef inline int take_pools(Workspace space, int n, Pools* pools) except -1 nogil:
    pools.total = take_doubles(space, n)
    pools.weight = take_doubles(space, n)
    pools.first = <int*>space.take(n * sizeof(int))
    return 0


cdef int pool_isotonic(
    Workspace space, const Problem* problem, int sign, double* values
) except -1 nogil:
    cdef Pools pools
    take_pools(space, problem.n, &pools)
    return pool(space, problem, pools, sign, 0, 1, problem.n, values, NULL)


cdef int pool_unimodal(
    Workspace space, const Problem* problem, int sign, double* values
) except -1 nogil:
    """Join the best rising prefix to the falling rest, and return the mode."""
    cdef Pools pools
    cdef int v, n = problem.n, split = n
    cdef double* before = take_doubles(space, n)
    cdef double* after = take_doubles(space, n)
    take_pools(space, n, &pools)
    pool(space, problem, pools, sign, 0, 1, n, values, before)
    pool(space, problem, pools, sign, n - 1, -1, n, values, after)

    cdef double best = before[n - 1]
    for v in range(n - 1, -1, -1):
        if v == 0 or not is_tie(problem, v - 1):
            if (before[v - 1] if v else 0) + after[v] <= best:
                split, best = v, (before[v - 1] if v else 0) + after[v]
    pool(space, problem, pools, sign, 0, 1, split, values, NULL)
    pool(space, problem, pools, sign, n - 1, -1, n - split, values, NULL)

    if split == n or (split and sign * values[split - 1] >= sign * values[split]):
        split -= 1
    while split and values[split - 1] == values[split]:
        split -= 1
    return split
