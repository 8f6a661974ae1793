# The recurrence on a window: the loop in which `isotonic` spends its time.

from ..act.shear_nodes cimport ShearPool
from ..path.scan cimport Traversal
from .window cimport Window


# Take in `count` vertices from `first` on, or stop when the window has `failed`.
cdef int scan_window(
    ShearPool pool, Window* window, const Traversal* traversal, int first, int count,
    bint may_forget,
) except -1 nogil
