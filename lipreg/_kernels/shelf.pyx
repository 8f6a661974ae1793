"""Saved versions of messages."""

cimport cython
from cpython.mem cimport PyMem_RawFree, PyMem_RawRealloc

from .chain cimport Half, copy_half
from .runs cimport PIECE


cdef void* with_room(
    void* items, Py_ssize_t* room, Py_ssize_t needed, size_t size
) except NULL nogil:
    if needed > room[0]:
        needed += needed // 4 + 16
        items = PyMem_RawRealloc(items, needed * size)
        if items == NULL:
            with gil:
                raise MemoryError("out of memory for the sweep's saved messages")
        room[0] = needed
    return items


@cython.final
cdef class Shelf:
    def __cinit__(self, RunPool pool not None):
        self.pool = pool

    def __dealloc__(self):
        PyMem_RawFree(self.parcels)
        PyMem_RawFree(self.runs)

    cdef void clear(self) noexcept nogil:
        """Forget everything, in the pool too."""
        self.count = self.used = 0
        self.pool.clear()

    cdef int put(self, const Message* message, int label) except -1 nogil:
        """Save a copy, and return its index."""
        cdef const Half* half = message.chain.half
        cdef Py_ssize_t needed = self.used + half[0].count + half[1].count
        cdef int side
        self.runs = <Run*>with_room(self.runs, &self.run_room, needed, sizeof(Run))
        self.parcels = <Parcel*>with_room(
            self.parcels, &self.parcel_room, self.count + 1, sizeof(Parcel)
        )
        cdef Parcel* parcel = &self.parcels[self.count]
        parcel.least, parcel.first, parcel.label = message.least, self.used, label
        for side in range(2):
            parcel.count[side] = half[side].count
            copy_half(self.pool, half[side].run, half[side].count, self.runs + self.used)
            self.used += half[side].count
        self.count += 1
        return self.count - 1

    cdef int fetch(self, int index, Message* out) noexcept nogil:
        """Make a copy of a saved message, and return its label."""
        cdef const Parcel* parcel = &self.parcels[index]
        cdef const Run* run = self.runs + parcel.first
        cdef int side
        out.least, out.count = parcel.least, 1
        for side in range(2):
            out.chain.half[side].count = parcel.count[side]
            copy_half(self.pool, run, parcel.count[side], out.chain.half[side].run)
            run += parcel.count[side]
        return parcel.label

    cdef void pop(self) noexcept nogil:
        self.count -= 1
        while self.used > self.parcels[self.count].first:
            self.used -= 1
            if self.runs[self.used].height != PIECE:
                self.pool.release(self.runs + self.used)
