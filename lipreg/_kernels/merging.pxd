# The sum of two chains that have the same anchor.
#
# It walks outwards along both. A tree that lies within one piece of the other chain
# is sheared whole, so m pieces join n in O(m + m log(n / m)).

from .chain cimport Chain
from .runs cimport RunPool


# `other` is used up.
cdef int add_chain(RunPool pool, Chain* chain, Chain* other) except -1 nogil
