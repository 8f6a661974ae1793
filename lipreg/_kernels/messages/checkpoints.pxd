# A stack of saved messages, each of one chain.
#
# Saving copies only the nodes of the two halves and shares the trees behind them.
# This is how the sweeps go back in time: they restore an old version, bit for bit,
# where the paper undoes an update by inverse arithmetic.

cimport cython

from ..act.shear_nodes cimport ShearNode, ShearPool
from .message cimport Message, Minimum


cdef struct Checkpoint:
    Minimum minimum
    Py_ssize_t first  # in `nodes`: the left half, then the right
    short count[2]
    int label         # for the caller's use


@cython.final
cdef class Checkpoints:
    cdef ShearPool pool
    cdef int count
    cdef Py_ssize_t used  # nodes
    cdef Checkpoint* saved
    cdef ShearNode* nodes
    cdef Py_ssize_t saved_room, node_room

    cdef void clear(self) noexcept nogil
    cdef int save(self, const Message* message, int label) except -1 nogil
    cdef int restore(self, int index, Message* out) noexcept nogil
    cdef int last_label(self) noexcept nogil
    cdef void pop(self) noexcept nogil
