# Section 6: isotonic regression on a rooted tree, in O(n log n).
#
# Messages go up in post-order. The largest child comes first, so at most log2(n)
# of them wait at any time, and merging the smaller into them takes O(n log n) in all.
#
# It takes a path too, as a tree with one leaf.

from ..act.shear_chain cimport ShearChain
from ..act.shear_nodes cimport ShearPool
from ..core.problem cimport Problem
from ..core.workspace cimport Workspace
from ..messages.checkpoints cimport Checkpoints
from ..messages.message cimport Message

cdef enum:
    LARGE = 32  # vertices from which a light subtree's message is worth saving


cdef struct SubtreeResults:
    # What `scan_subtree` notes about each subtree, fitted alone. Any may be NULL.
    double* zero     # by its top vertex
    double* high     # its greatest zero, and then `zero` is the least
    double* loss
    int* checkpoint  # by the first vertex of a large light subtree: where its message is saved


# With Huber's loss this is any optimal fit; see ties.pxd.
cdef int fit_tree(ShearPool pool, const Problem* problem, double* values) except -1 nogil

cdef ShearChain* take_chains(Workspace space, int n) except NULL nogil
cdef int scan_subtree(
    ShearPool pool, const Problem* problem, int root, double horizon, ShearChain* chains,
    SubtreeResults results, Checkpoints checkpoints, Message* out,
) except -1 nogil
cdef void back_substitute(const Problem* problem, double* values) noexcept nogil


cdef inline int levels(int n) noexcept nogil:
    """A bound on the light edges above any of n vertices, plus one."""
    cdef int count = 1
    while n > 1:
        n >>= 1
        count += 1
    return count
