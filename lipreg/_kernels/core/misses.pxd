# Whether a fit keeps its step bounds as promised: order exactly, and the others to 3 ulps.

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs

from .problem cimport Interval
from .scalars cimport greater


cdef struct Misses:
    # Over the edges so far. It starts as zeros.
    bint out_of_order
    double excess
    double size  # of the values


cdef inline void note_edge(Misses* misses, double tail, double head, Interval step) noexcept nogil:
    cdef double rise = head - tail
    misses.out_of_order |= ((step.low >= 0) & (rise < 0)) | ((step.high <= 0) & (rise > 0))
    misses.excess = greater(greater(step.low - rise, rise - step.high), misses.excess)
    misses.size = greater(greater(fabs(tail), fabs(head)), misses.size)


cdef inline bint are_rounding(Misses misses) noexcept nogil:
    return not misses.out_of_order and misses.excess <= 3 * DBL_EPSILON * misses.size
