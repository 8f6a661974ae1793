# The natural values for vertices of weight 0, on a path with scalar slopes.
#
# A solver leaves any feasible value in a gap. `fill_gaps` aims at the straight line between the
# observed neighbours, and at the flattest continuation past the ends. It checks that, and
# clamps it into the constraints where it breaks one. Observed vertices do not move.
#
# It returns the mode: one that was searched for moves out of a gap where it can.

from .core.problem cimport Problem
from .core.workspace cimport Workspace


cdef int fill_gaps(
    Workspace space, const Problem* problem, const double* x, int mode, bint movable,
    double* values,
) except -2 nogil
