# A Shelf is a stack of saved messages, each of one chain.
#
# Saving copies only the runs of the two halves and shares the trees behind them.
# This is how the sweeps go back in time: they fetch an old version, bit for bit,
# where the paper undoes an update by inverse arithmetic.

cimport cython

from .message cimport Message, Minimum
from .runs cimport Run, RunPool


cdef struct Parcel:
    Minimum least
    Py_ssize_t first  # in `runs`: the left half, then the right
    short count[2]
    int label         # for the caller's use


@cython.final
cdef class Shelf:
    cdef RunPool pool
    cdef int count
    cdef Py_ssize_t used  # runs
    cdef Parcel* parcels
    cdef Run* runs
    cdef Py_ssize_t parcel_room, run_room

    cdef void clear(self) noexcept nogil
    cdef int put(self, const Message* message, int label) except -1 nogil
    cdef int fetch(self, int index, Message* out) noexcept nogil
    cdef void pop(self) noexcept nogil
