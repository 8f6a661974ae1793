"""The order of points: one is below another if it is no greater in any feature."""

from libc.math cimport INFINITY
from libc.string cimport memset

from ..core.scalars cimport greater
from ..core.workspace cimport Workspace, count_work, prefetch
from .bit_set cimport Word, highest_bit

import numpy as np

cdef enum:
    AHEAD = 8  # points or queries


cdef void mark_block(
    const int[:, ::1] ranks, int start, int stop, Word* by_rank, Word* below
) noexcept nogil:
    """For each point from `start` on, those of the block that come earlier and are below it."""
    cdef int feature, v, n = ranks.shape[1]
    for v in range(start, n):
        below[v] = (1ULL << (v - start)) - 1 if v < stop else ~0ULL >> (64 - (stop - start))
    for feature in range(1, ranks.shape[0]):
        memset(by_rank, 0, n * sizeof(Word))
        for v in range(start, stop):
            by_rank[ranks[feature, v]] |= 1ULL << (v - start)
        for v in range(1, n):
            by_rank[v] |= by_rank[v - 1]
        for v in range(start, n):
            below[v] &= by_rank[ranks[feature, v]]


def covering_edges(const int[:, ::1] ranks, int most):
    """Return the edges that imply all others, and whether that is all of them.

    `ranks` has a row for each feature, with values below n, and the points are in lexical order.
    Of equal points, the earlier counts as below. A point gets at most so many edges from below.
    It takes O(n**2) time, in blocks of 64 points as the bits of a word.
    """
    cdef int k, v, start, n = ranks.shape[1]
    found, sizes = np.empty((n, most), np.intc), np.zeros(n, np.intc)
    cdef int[:, ::1] covers = found
    cdef int[::1] count = sizes
    cdef Workspace space = Workspace()
    cdef Word* below = <Word*>space.take(2 * <size_t>n * sizeof(Word))
    cdef Word left
    cdef bint is_whole = True
    with nogil:
        start = (n - 1) // 64 * 64
        while start >= 0 and n:
            mark_block(ranks, start, min(start + 64, n), below + n, below)
            for v in range(start, n):
                left, k = below[v], count[v]
                while left and k:
                    k -= 1
                    left &= ~below[covers[v, k]]
                while left and count[v] < most:
                    k = highest_bit(left)
                    covers[v, count[v]], count[v] = start + k, count[v] + 1
                    left &= ~(below[start + k] | 1ULL << k)
                is_whole &= left == 0
            count_work(space, n)
            start -= 64
    heads = np.repeat(np.arange(n, dtype=np.intc), sizes)
    return np.column_stack([found[np.arange(most) < sizes[:, None]], heads]), is_whole


def first_below(const double[:, ::1] points, const double[:, ::1] queries):
    """For each query, the first point that is at or below it, or n. Both have a row each."""
    cdef Py_ssize_t q, v, feature, n = points.shape[0]
    if points.shape[1] != queries.shape[1]:
        raise ValueError("the points and the queries must have the same features")
    result = np.empty(queries.shape[0], np.intp)
    cdef Py_ssize_t[::1] out = result
    cdef Workspace space = Workspace()
    cdef bint is_below
    with nogil:
        for q in range(queries.shape[0]):
            v, is_below = -1, False
            while not is_below and v + 1 < n:
                v, is_below = v + 1, True
                for feature in range(points.shape[1]):
                    is_below &= points[v, feature] <= queries[q, feature]
            out[q] = v if is_below else n
            count_work(space, 1 + v // 8)
    return result


def search_by_merging(const double[::1] values, const double[::1] queries):
    """For each query, how many values are no greater. Both rise, so it is one merge."""
    cdef Py_ssize_t q = 0, v = 0
    result = np.full(queries.shape[0], values.shape[0], np.intp)
    cdef Py_ssize_t[::1] out = result
    cdef bint is_less
    with nogil:
        while q < queries.shape[0] and v < values.shape[0]:
            is_less = values[v] <= queries[q]
            v += is_less
            out[q] = v
            q += not is_less
    return result


def greatest_below(
    const int[::1] ranks, const double[::1] values, const Py_ssize_t[::1] ends,
    const Py_ssize_t[::1] tops,
):
    """For each query, the greatest value before its end with a rank below its top, or -inf.

    The ends rise, and the ranks are below n. It is a sweep with a Fenwick tree.
    """
    cdef Py_ssize_t _, q, k, v = 0, n = ranks.shape[0]
    result = np.empty(ends.shape[0])
    cdef double[::1] out = result, tree = np.full(n + 1, -INFINITY)
    cdef Workspace space = Workspace()
    cdef double best
    with nogil:
        for q in range(ends.shape[0]):
            while v < ends[q]:
                k = ranks[v] + 1
                prefetch(&tree[ranks[min(v + AHEAD, n - 1)] + 1])
                while k <= n and tree[k] < values[v]:
                    tree[k], k = values[v], k + (k & -k)
                v += 1
            k = tops[min(q + AHEAD, ends.shape[0] - 1)]
            for _ in range(5):  # the later steps are to nodes that many queries share
                prefetch(&tree[k])
                k &= k - 1
            best, k = -INFINITY, tops[q]
            while k:
                best, k = greater(tree[k], best), k & (k - 1)
            out[q] = best
            count_work(space, 1)
    return result
