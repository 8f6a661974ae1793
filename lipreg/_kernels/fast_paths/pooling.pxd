# Pooling adjacent violators: O(n) fits of a path that has no slope bounds.
#
# It applies when every weight is positive, there are no value bounds, and every
# edge only asks for order, all the same way, or for equality.

from ..core.problem cimport Problem
from ..core.workspace cimport Workspace


cdef int pooling_sign(const Problem* problem) noexcept nogil
cdef int pool_isotonic(
    Workspace space, const Problem* problem, int sign, double* values
) except -1 nogil
cdef int pool_unimodal(
    Workspace space, const Problem* problem, int sign, double* values
) except -1 nogil
