# The best mode on a path, in O(n log n).
#
# The loss with the mode at v is the joint minimum of the messages from the two
# ends. Two arms run the whole path, and keep one message for each leg of it. To
# sweep a leg, its messages from the right are made again and shelved, and then read
# back while the message from the left moves on.
#
# Unless the profile is wanted, legs are taken in the order of their lower bounds
# until none can win. The first bound fits the two sides of a mode apart. The second
# lets all the edges of a leg point either way. Both are least losses, found as sums of
# positive terms just as a mode's is, so they can only skip a mode that wins by a rounding error.

from .arm cimport Arm
from .problem cimport Problem
from .workspace cimport Workspace


cdef int search_path(
    Workspace space, Arm up, Arm down, const Problem* problem, const char* feasible,
    bint threaded, double* values, double* profile,
) except -1 nogil
