# The search for a path's mode, by branch and bound.
#
# Segments are swept in the order of their lower bounds, until none can win. The first bound fits
# the two sides of a mode apart. The second lets all the edges of a segment point either way.
# Both are least losses, found as sums of positive terms just as a mode's is, so they can only
# skip a mode that wins by a rounding error.

from ..core.workspace cimport Workspace
from ..path.scan cimport Scan
from ..path.unimodal_path cimport Search


# As `search_path`, without a profile.
cdef int search_path_pruned(
    Workspace space, Scan forward, Scan backward, Search* search, bint threaded, double* values
) except -1 nogil
