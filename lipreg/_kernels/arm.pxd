# An Arm marches from one end of a path and leaves its messages on a shelf.
#
# A long path is solved by two arms that meet, with any number of workers, so the
# arithmetic is the same whether they run in turn or in two threads.

cimport cython

from .chain cimport Chain
from .march cimport Route
from .message cimport Message
from .runs cimport RunPool
from .shelf cimport Shelf
from .window cimport Window
from .workspace cimport Workspace


@cython.final
cdef class Arm:
    cdef Workspace space  # its own, which holds the window
    cdef RunPool pool
    cdef Shelf shelf
    cdef Window* window   # holds the message; or NULL, and then these two do
    cdef Message message
    cdef Chain chain

    cdef Route route
    cdef int count  # vertices to take in
    cdef int legs   # or 0; message k on the shelf is the one before leg k
    cdef bint may_forget  # only without legs

    cdef int advance(self) except -1 nogil
    cdef void load(self, Message* message) noexcept nogil
    cdef int take_in(self, const Route* route, int first, int count) except -1 nogil
    cdef int save(self, Message* out) except -1 nogil
    cdef void unload(self) noexcept nogil


cdef int advance_both(Arm first, Arm second, bint threaded) except -1 nogil


cdef inline int leg_start(int count, int legs, int leg) noexcept nogil:
    """Of vertices in rising order. An arm that goes down takes the legs in reverse."""
    return <long long>count * leg // legs
