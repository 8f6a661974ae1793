# Isotonic regression on a rooted tree, in O(n log n).
#
# Messages go up in post-order. The largest child comes first, so at most log2(n)
# of them wait at any time, and merging the smaller into them takes O(n log n) in all.

from .chain cimport Chain
from .message cimport Message
from .problem cimport Problem
from .runs cimport RunPool
from .shelf cimport Shelf
from .workspace cimport Workspace

cdef enum:
    LARGE = 32  # vertices from which a light subtree's message is worth saving


cdef struct Findings:
    # What `gather` notes about each subtree, fitted alone. Any may be NULL.
    double* zero  # by its top vertex
    double* loss
    int* parcel   # by the first vertex of a large light subtree: its message, shelved


cdef Chain* take_chains(Workspace space, int n) except NULL nogil
cdef int gather(
    RunPool pool, const Problem* problem, int root, double horizon, Chain* chains,
    Findings found, Shelf shelf, Message* out,
) except -1 nogil
cdef int fit_tree(RunPool pool, const Problem* problem, double* values) except -1 nogil


cdef inline int levels(int n) noexcept nogil:
    """A bound on the light edges above any of n vertices, plus one."""
    cdef int count = 1
    while n > 1:
        n >>= 1
        count += 1
    return count
