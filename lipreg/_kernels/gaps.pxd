# The natural values for vertices of weight 0, on a path with scalar slopes.
#
# A solver leaves any feasible value in a gap. `fill_gaps` puts the straight line
# between the observed neighbours there, and the flattest continuation past the ends.
# It returns the mode: one that was searched for moves out of a gap where it can.

from .problem cimport Problem


cdef int fill_gaps(
    const Problem* problem, const double* x, int mode, bint movable, double* values
) noexcept nogil
