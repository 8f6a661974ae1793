"""Moving each gap past the mean of its neighbours, sweep after sweep."""

from libc.math cimport fabs, ldexp

from ..core.problem cimport Interval, at, hull_of
from ..core.scalars cimport greater
from ..core.workspace cimport count_work

cdef double FACTOR = 1.5  # about the best where three quarters of the cells are gaps


cdef inline double relax_row(
    double* row, const double* above, const double* below, const unsigned char* is_gap,
    Py_ssize_t first, Py_ssize_t columns,
) noexcept nogil:
    """Every other cell. One at a border stands in for its neighbour. Return the largest move."""
    cdef double[2] factor = [0, FACTOR / 4]  # a branch here would be a coin toss
    cdef double move, largest = 0
    cdef Py_ssize_t c
    for c in range(first, columns, 2):
        move = (above[c] + below[c]) + (row[c - (c > 0)] + row[c + (c + 1 < columns)]) - 4 * row[c]
        move *= factor[is_gap[c]]
        row[c], largest = row[c] + move, greater(fabs(move), largest)
    return largest


cdef int relax_gaps(
    Workspace space, const Problem* problem, int columns, double* values
) except -1 nogil:
    cdef unsigned char* is_gap = <unsigned char*>space.take(problem.n)
    cdef Interval hull = hull_of(problem, values)
    cdef Py_ssize_t r, k, start, rows = problem.n // columns
    cdef double largest, size = greater(hull.high - hull.low, 2.0**-6 * fabs(hull.high))
    cdef int colour, sweeps = 0
    space.taken -= 1
    for k in range(problem.n):
        is_gap[k] = at(problem.weight, k) == 0
    while True:
        largest, sweeps = 0, sweeps + 1
        for k in range(rows + 1):  # the second colour follows a row behind, in the cache
            for colour in range(k == rows, 2 if k else 1):
                r = k - colour
                start = r * columns
                largest = greater(largest, relax_row(
                    values + start, values + start - columns * (r > 0),
                    values + start + columns * (r + 1 < rows), is_gap + start, (r + colour) % 2,
                    columns,
                ))
        count_work(space, problem.n // 8)
        if largest <= 2.0**-44 * size or largest > ldexp(size, 2 - sweeps // 4):
            return largest <= 2.0**-44 * size
