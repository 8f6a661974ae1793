"""Storage for the ACT's lean nodes."""

cimport cython
from libc.string cimport memcpy

from .workspace cimport spend

import numpy as np

cdef object RUN = np.dtype(
    [
        ("dx", "f8"),
        ("dy", "f8"),
        ("shear", "f8"),
        ("bulge", "f8"),
        ("node", "i4"),
        ("height", "i2"),
        ("count", "i2"),
    ]
)
cdef object PIECES = np.dtype([("dx", "f8"), ("dy", "f8")])


cdef Py_ssize_t next_size(RunPool pool, Py_ssize_t used) except -1:
    """Growing copies, so go up in long steps that end at the expected size."""
    cdef Py_ssize_t size = pool.expected // BLOCK + 64
    while size // 4 > used + 256:
        size //= 4
    size = max(size, used + used // 2)
    if size >= 1 << 31:
        raise MemoryError("the tree needs more nodes than 32-bit links can name")
    return size


cdef enlarged(const void* items, Py_ssize_t used, Py_ssize_t size, dtype):
    array = np.empty(size, dtype)
    cdef unsigned char[::1] memory = array.view(np.uint8)
    if used:
        memcpy(&memory[0], items, used * <Py_ssize_t>array.itemsize)
    return array


@cython.final
cdef class RunPool:
    def __cinit__(self, Workspace space not None, Py_ssize_t expected):
        self.space = space
        self.expected = expected
        self.forks = self.blocks = Slots(0, 0, -1)

    cdef void clear(self) noexcept nogil:
        """Forget every node, and keep the memory."""
        self.forks.used = self.blocks.used = 0
        self.forks.free = self.blocks.free = -1

    cdef int grow_forks(self) except -1 nogil:
        cdef Py_ssize_t size, used = self.forks.used
        with gil:
            size = next_size(self, used)
            self.children = enlarged(&self.children[0] if used else NULL, 2 * used, 2 * size, RUN)
            self.fork_owners = enlarged(&self.fork_owners[0] if used else NULL, used, size, np.intc)
        self.forks.size = size
        return 0

    cdef int grow_blocks(self) except -1 nogil:
        cdef Py_ssize_t size, used = self.blocks.used
        with gil:
            size = next_size(self, used)
            self.pieces = enlarged(
                &self.pieces[0] if used else NULL, BLOCK * used, BLOCK * size, PIECES
            )
            self.block_owners = enlarged(
                &self.block_owners[0] if used else NULL, used, size, np.intc
            )
        self.blocks.size = size
        return 0

    cdef int pack(self, const Piece* first, int step, int count, Run* out) except -1 nogil:
        """Make a block of first[0], first[step], ..., left to right."""
        cdef int k, node = self.blocks.free
        if node >= 0:
            self.blocks.free = self.block_owners[node]
        else:
            if self.blocks.used == self.blocks.size:
                self.grow_blocks()
            node = self.blocks.used
            self.blocks.used += 1
        self.block_owners[node] = 1

        cdef Piece* piece = &self.pieces[BLOCK * <Py_ssize_t>node]
        cdef double dx = 0, dy = 0, bulge = 0
        for k in range(count):
            piece[k] = first[k * step]
            bulge += dy * piece[k].dx - dx * piece[k].dy
            dx += piece[k].dx
            dy += piece[k].dy
        out[0] = Run(dx, dy, 0, 0.5 * bulge, node, 0, count)
        return spend(self.space, 1)

    cdef void release(self, const Run* run) noexcept nogil:
        """Give up the run, and free what has no other owner."""
        cdef const Run* pending[MAX_HEIGHT + 1]  # one for each level, and one more at the lowest
        cdef int count = 1
        pending[0] = run
        while count:
            count -= 1
            run = pending[count]
            if run.height == 0:
                disown(&self.blocks, &self.block_owners[run.node], run.node)
            elif run.height > 0 and disown(
                &self.forks, &self.fork_owners[run.node], run.node
            ):
                pending[count] = &self.children[2 * <Py_ssize_t>run.node]
                pending[count + 1] = pending[count] + 1
                count += 2
