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
# `inside` is built upwards and needed downwards. Its versions are shelved: a few
# dozen along the path, and all of those between the front and the next one.
#
# Unless the profile is wanted, a light subtree is skipped when the bounds of
# subtree_bounds.pxd show that no mode in it can beat the best so far.

from .problem cimport Problem
from .shelf cimport Shelf


cdef int search_tree(
    Shelf shelf, const Problem* problem, const char* feasible, double* profile
) except -1 nogil
