# Pooling adjacent violators: O(n) fits of a path that has no slope bounds.
#
# It applies when every edge only asks for order, all the same way, or for equality, and value
# bounds are the same for all vertices. Gaps are left out, and each pool's mean is clipped.
# Its values are weighted means and its losses sums of positive terms, so nothing cancels.

from ..core.problem cimport Problem
from ..core.workspace cimport Workspace


# 1 if the edges ask for a rise, -1 for a fall, 0 if pooling does not apply.
cdef int pooling_sign(const Problem* problem) noexcept nogil

# With `searching`, find the best mode by Stout's prefix method and return it; else NO_MODE.
cdef int fit_by_pooling(
    Workspace space, const Problem* problem, int sign, bint searching, double* values
) except -2 nogil
