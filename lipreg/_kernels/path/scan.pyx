"""The recurrence along a path."""

from libc.math cimport INFINITY

from ..messages.message cimport add_vertex, copy_message, cross_edge, release_message, start_message

from ..core.threads import run_together

cdef enum:
    RADIX = 4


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
        cdef int k, first = 0 if self.traversal.direction > 0 else self.traversal.problem.n - 1
        self.reserve()
        self.lean, message.chain = False, &chain
        start_message(&message, self.traversal.problem.y[first], INFINITY)
        self.load(&message)
        if self.segments == 0:
            return self.take_in(&self.traversal, first, self.count)

        for k in range(self.segments):
            self.lean |= k > 0 and self.pool.is_crowded()
            if not self.lean:
                self.save(k)
            while self.lean and self.checkpoints.count > 1:
                self.checkpoints.pop()
            self.take_in_segments(k, k + 1)
        self.unload()
        return 0

    cdef int take_in_segments(self, int start, int stop) except -1 nogil:
        """They are counted from the scan's own end."""
        cdef int n = self.count, segments = self.segments, direction = self.traversal.direction
        if direction < 0:
            start, stop = segments - stop, segments - start
        start, stop = segment_start(n, segments, start), segment_start(n, segments, stop)
        return self.take_in(&self.traversal, start if direction > 0 else stop - 1, stop - start)

    cdef int save(self, int label) except -1 nogil:
        cdef ShearChain chain
        cdef Message message
        message.chain = &chain
        self.copy(&message)
        self.checkpoints.save(&message, label)
        release_message(self.pool, &message)
        return 0

    cdef int restore(self, int k, Message* out) except -1 nogil:
        """Make a copy of the message before the k-th segment from the scan's own end."""
        if not self.lean:
            return self.checkpoints.restore(k, out)
        # A forward scan only goes on. A backward one has to go back, so it keeps k rounded down
        # to each power of the radix, and takes in a vertex about six times in all.
        cdef int unit = 1 if self.traversal.direction > 0 else RADIX**3
        while self.checkpoints.last_label() > k:
            self.checkpoints.pop()
        cdef int done = self.checkpoints.restore(self.checkpoints.count - 1, out)
        if done == k:
            return 0
        self.load(out)
        while unit == 1 and self.checkpoints.count > 1:
            self.checkpoints.pop()
        while unit:
            if k - k % unit > done:
                self.take_in_segments(done, k - k % unit)
                done = k - k % unit
                self.save(done)
            unit //= RADIX
        self.unload()
        return self.checkpoints.restore(self.checkpoints.count - 1, out)

    cdef int advance(self, Message* message, int first, int count) except -1 nogil:
        """Take vertices into a message that is not the scan's own."""
        if count:
            self.load(message)
            self.take_in(&self.traversal, first, count)
            self.copy(message)
            self.unload()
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
