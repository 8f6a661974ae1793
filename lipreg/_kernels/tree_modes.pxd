# The best mode on a tree, by the paper's re-rooting sweep, in O(n log^3 n).
#
# The sweep walks down each heavy path and holds two messages. `outside` is a tree
# set for all the vertices that it has passed or that lie above the path. `inside`
# is one chain for all that lie ahead. In post-order those are always the first
# vertices of the path's subtree, so one index, the front, says where the sweep is:
#
#     [ heavy child's subtree ][ light subtree ][ light subtree ] v  ...
#     first                                    ^ front
#
# At a vertex of the path, the joint minimum of the two is its loss as the mode. At a
# light subtree, a copy of `outside` includes `inside` and goes down that subtree's own
# heavy path, so a set has one member for each light edge above it. Light subtrees
# are taken one at a time, so degree does not matter.
#
# The messages of the larger light subtrees are made once and saved. `inside` is built
# upwards and needed downwards, so its versions are shelved too: a few dozen along the
# path, and all of those between the front and the next one.
#
# Unless the profile is wanted, a light subtree is skipped when the bounds of
# subtree_bounds.pxd show that no mode in it can beat the best so far.

cimport cython

from .chain cimport Chain
from .message cimport Message, Minimum
from .problem cimport Problem
from .runs cimport RunPool
from .shelf cimport Shelf
from .subtree_bounds cimport Pressure
from .tree cimport Findings


cdef struct HeavyPath:
    int first
    int front
    int span        # vertices between checkpoints
    int shelved     # parcels that were on the shelf before
    Message outside
    Minimum least   # with the mode at the last vertex passed


@cython.final
cdef class TreeSearch:
    cdef RunPool pool
    cdef Shelf large  # messages of the large light subtrees that lie deeper
    cdef Shelf shelf  # those of the other light subtrees, and versions of `inside`

    cdef const Problem* problem
    cdef const char* feasible  # by mode, or NULL if all are
    cdef double* profile       # or NULL
    cdef double horizon        # of every message

    cdef Findings found        # a `parcel` k < 0 is number ~k on `shelf`
    cdef double* bound         # from `bound_apart`
    cdef Pressure* pressure    # for `bound_change`
    cdef Chain* spare          # for `gather`
    cdef Chain* members        # of the sets of all heavy paths under way
    cdef Message inside, light

    cdef int mode              # the best so far
    cdef double loss

    cdef int run(
        self, const Problem* problem, const char* feasible, double* scratch, double* profile
    ) except -1 nogil
