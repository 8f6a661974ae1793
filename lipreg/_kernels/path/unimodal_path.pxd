# Section 5: the best mode on a path, in O(n log n).
#
# The loss with the mode at v is the joint minimum of the messages from the two ends. Two scans
# run the whole path, and keep one checkpoint for each segment of it. To sweep a segment, its
# messages from the right are made again and saved, and then read back while the message from
# the left moves on.

from ..act.shear_chain cimport ShearChain
from ..core.problem cimport Problem
from ..core.workspace cimport Workspace
from ..messages.message cimport Message, Minimum
from .scan cimport Scan

cdef enum:
    MAX_SEGMENTS = 192


cdef struct Search:
    # Set by the caller.
    const Problem* problem
    const char* feasible  # by mode, or NULL if all are
    double* profile       # out, or NULL

    const double* bound   # by mode: a lower bound on its loss; or NULL, to try them all
    int segments
    int mode              # the best so far
    Minimum minimum
    Message left, right
    ShearChain chains[2]


# Fit with the best mode, and return it. With a robust loss, that is any one of its optimal fits.
cdef int search_path(
    Workspace space, Scan forward, Scan backward, Search* search, bint threaded, double* values
) except -1 nogil

# Its three stages.
cdef int start_search(
    Workspace space, Scan forward, Scan backward, Search* search, bint threaded, double* values
) except -1 nogil
cdef int sweep_segment(
    Scan forward, Scan backward, Search* search, int segment, int first, int last
) except -1 nogil
cdef int finish_search(Scan forward, Scan backward, Search* search, double* values) except -1 nogil

# The sweep itself. It uses up `left` and `right`, the messages of all before `first` and after
# `last`.
cdef int sweep_modes(
    Scan forward, Scan backward, Search* search, int first, int last
) except -1 nogil


cdef inline bint is_candidate(const Search* search, int v) noexcept nogil:
    if search.bound != NULL:
        return search.bound[v] < search.minimum.loss
    return search.feasible == NULL or search.feasible[v]
