# Fits on a path whose edges all have a known direction, in O(n log n).

from .arm cimport Arm
from .march cimport Route
from .problem cimport Problem

cdef enum:
    NO_MODE = -1
    LONG_PATH = 1 << 15  # vertices from which a path is solved from both ends


cdef int fit_path(
    Arm up, Arm down, const Problem* problem, int mode, bint threaded, double* values
) except -1 nogil
cdef void retrace(
    const Route* up, const Route* down, int meeting, double value, double* values
) noexcept nogil
