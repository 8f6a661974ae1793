"""Harmonic interpolation."""

from libc.math cimport fabs

from ..core.problem cimport at
from ..core.scalars cimport clamp, greater, lesser
from ..core.workspace cimport count_work, take_doubles
from .network cimport NONE, Arc

cdef enum:
    OBSERVED = -2


cdef struct Entry:
    int row, column
    double conductance


cdef struct System:
    # The Laplacian on the gaps, in breadth-first order. Only the entries below its diagonal are
    # stored: those of row k are from first[k] up to first[k + 1]. Rows are short and uneven, so one
    # loop over all entries is far quicker than one for each row.
    int count
    int* first
    Entry* entries
    double* diagonal
    double* pivots  # the inverse of the factor's diagonal


cdef int order_gaps(const Network* network, int* gaps, int* row, double* values) noexcept nogil:
    """List them breadth first, each with the value of its nearest observed vertex."""
    cdef int k, v, index, head, count = 0, n = network.problem.n
    for v in range(n):
        row[v] = OBSERVED if at(network.problem.weight, v) > 0 else NONE
    k = -n
    while k < count:
        v = gaps[k] if k >= 0 else k + n
        if k >= 0 or row[v] == OBSERVED:
            for index in range(network.first[v], network.first[v + 1]):
                head = network.arcs[index].head
                if row[head] == NONE:
                    gaps[count], row[head], values[head] = head, count, values[v]
                    count += 1
        k += 1
    return count


cdef void assemble(
    const Network* network, const int* gaps, const int* row, const double* values, int* latest,
    System* system, double* residual,
) noexcept nogil:
    """Parallel edges share an entry, which `latest` finds by its column."""
    cdef int k, v, index, column, used = 0
    cdef double conductance, longest = 0
    cdef Arc arc
    for k in range(network.problem.edges if network.lengths.stride else 1):
        longest = greater(longest, at(network.lengths, k))
    for k in range(system.count):
        v, system.first[k], system.diagonal[k], residual[k] = gaps[k], used, 0, 0
        latest[k] = NONE
        for index in range(network.first[v], network.first[v + 1]):
            arc = network.arcs[index]
            conductance = 1 / greater(at(network.lengths, arc.code >> 1) / longest, 2.0**-40)
            system.diagonal[k] += conductance
            residual[k] += conductance * (values[arc.head] - values[v])
            column = row[arc.head]
            if 0 <= column < k:
                if latest[column] < system.first[k]:
                    system.entries[used], latest[column] = Entry(k, column, 0), used
                    used += 1
                system.entries[latest[column]].conductance += conductance
        system.pivots[k] = system.diagonal[k]
    system.first[system.count] = used


cdef void factorise(System* system) noexcept nogil:
    """Most of the fill that is dropped goes to the diagonal, as in the modified factor."""
    cdef const Entry* entry
    cdef double total, share
    cdef int k, index
    for k in range(system.count - 1, -1, -1):
        system.pivots[k], total = 1 / greater(system.pivots[k], 2.0**-48 * system.diagonal[k]), 0
        for index in range(system.first[k], system.first[k + 1]):
            total += system.entries[index].conductance
        for index in range(system.first[k], system.first[k + 1]):
            entry = system.entries + index
            share = entry.conductance + 0.75 * (total - entry.conductance)
            system.pivots[entry.column] -= system.pivots[k] * entry.conductance * share


cdef void precondition(const System* system, const double* residual, double* out) noexcept nogil:
    cdef Entry entry
    cdef int k, entries = system.first[system.count]
    for k in range(system.count):
        out[k] = system.pivots[k] * residual[k]
    for k in range(entries - 1, -1, -1):
        entry = system.entries[k]
        out[entry.column] += system.pivots[entry.column] * entry.conductance * out[entry.row]
    for k in range(entries):
        entry = system.entries[k]
        out[entry.row] += system.pivots[entry.row] * entry.conductance * out[entry.column]


cdef void multiply(const System* system, const double* vector, double* out) noexcept nogil:
    cdef Entry entry
    cdef int k
    for k in range(system.count):
        out[k] = system.diagonal[k] * vector[k]
    for k in range(system.first[system.count]):
        entry = system.entries[k]
        out[entry.row] -= entry.conductance * vector[entry.column]
        out[entry.column] -= entry.conductance * vector[entry.row]


cdef inline double dot(const double* a, const double* b, int count) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(count):
        total += a[k] * b[k]
    return total


cdef int aim_gaps(
    Workspace space, const Network* network, int steps, double* values
) except -1 nogil:
    cdef int _, k, n = network.problem.n, taken = space.taken
    cdef int* gaps = <int*>space.take((4 * <size_t>n + 1) * sizeof(int))
    cdef int count = order_gaps(network, gaps, gaps + n, values)
    cdef double* residual = take_doubles(space, 6 * <size_t>count)
    cdef double* direction = residual + count
    cdef double* image = direction + count
    cdef double* aims = image + count
    cdef Entry* entries = <Entry*>space.take(network.problem.edges * sizeof(Entry))
    cdef System system = System(count, gaps + 2 * n, entries, aims + count, aims + 2 * count)
    assemble(network, gaps, gaps + n, values, gaps + 3 * n + 1, &system, residual)
    factorise(&system)

    cdef double energy, earlier = 1, length, largest, low = values[gaps[0]], high = low
    for k in range(n):
        low, high = lesser(low, values[k]), greater(high, values[k])
    for k in range(count):
        aims[k], direction[k] = values[gaps[k]], 0
    for _ in range(min(steps, 100 + (1 << 27) // count)):
        precondition(&system, residual, image)
        energy, largest = dot(residual, image, count), 0
        for k in range(count):
            direction[k] = image[k] + energy / earlier * direction[k]
            largest = greater(largest, fabs(image[k]))
        multiply(&system, direction, image)
        length, earlier = energy / dot(direction, image, count), energy
        if largest <= 2.0**-44 * (high - low) or not 0 < length < 2.0**100:
            break
        for k in range(count):
            aims[k] += length * direction[k]
            residual[k] -= length * image[k]
        count_work(space, 1 + count // 8)
    for k in range(count):
        values[gaps[k]] = clamp(aims[k], low, high)
    space.taken = taken
    return 0
