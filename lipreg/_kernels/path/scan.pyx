"""The recurrence along a path."""

from libc.math cimport INFINITY

from ..messages.message cimport add_vertex, copy_message, cross_edge, release_message, start_message

from ..core.threads import run_together


cdef class Scan:
    def __cinit__(self, Workspace space not None, Py_ssize_t vertices):
        self.space = space
        self.pool = ShearPool(space, 7 * vertices // 2)
        self.checkpoints = Checkpoints(self.pool)
        self.message.chain = &self.chain

    cdef int take_in(self, const Traversal* traversal, int first, int count) except -1 nogil:
        """The paper's UPDATE, for `count` vertices from `first` on."""
        cdef int k, v
        for k in range(count):
            v = first + k * traversal.direction
            cross_edge(self.pool, &self.message, step_into(traversal, v))
            add_vertex(self.pool, &self.message, traversal.problem, v)
            traversal.zeros[v] = self.message.minimum.zero
            if traversal.losses != NULL:
                traversal.losses[v] = self.message.minimum.loss
        return 0

    cdef int reserve(self) except -1 nogil:
        """Get the memory for a new run."""
        self.checkpoints.clear()
        return 0

    cdef void load(self, Message* message) noexcept nogil:
        """Start from a message, and use it up."""
        copy_message(self.pool, message, &self.message)
        release_message(self.pool, message)

    cdef int copy(self, Message* out) except -1 nogil:
        copy_message(self.pool, &self.message, out)
        return 0

    cdef void unload(self) noexcept nogil:
        release_message(self.pool, &self.message)

    cdef int run(self) except -1 nogil:
        """Start at one end, and save the message before each segment."""
        cdef ShearChain chain
        cdef Message message
        cdef int k, segment, size, direction = self.traversal.direction
        cdef int first = 0 if direction > 0 else self.traversal.problem.n - 1
        self.reserve()
        message.chain = &chain
        start_message(&message, self.traversal.problem.y[first], INFINITY)
        self.load(&message)
        if self.segments == 0:
            return self.take_in(&self.traversal, first, self.count)

        for k in range(self.segments):
            self.copy(&message)
            self.checkpoints.save(&message, 0)
            release_message(self.pool, &message)
            segment = k if direction > 0 else self.segments - 1 - k
            size = segment_start(self.count, self.segments, segment + 1)
            size -= segment_start(self.count, self.segments, segment)
            self.take_in(&self.traversal, first, size)
            first += direction * size
        return 0

    def run_as_task(self, stop):
        """For `run_together`."""
        usual, self.space.stop = self.space.stop, stop
        with nogil:
            self.run()
        self.space.stop = usual


cdef int run_both(Scan forward, Scan backward, bint threaded) except -1 nogil:
    if threaded and forward.traversal.problem.n >= LONG_PATH and backward.count:
        with gil:
            run_together([forward.run_as_task, backward.run_as_task])
        return 0
    forward.run()
    return backward.run() if backward.count else 0
