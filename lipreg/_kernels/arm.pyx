"""One end of a path solver."""

cimport cython
from libc.math cimport INFINITY

from .chain cimport Chain
from .march cimport march
from .message cimport Message, release_message, start_message
from .window cimport load_window, save_window, take_window

from .threads import run_together


@cython.final
cdef class Arm:
    def __cinit__(self, Py_ssize_t vertices, stop):
        self.space = Workspace(stop)
        self.pool = RunPool(self.space, 7 * vertices // 2)
        self.shelf = Shelf(self.pool)

    cdef int advance(self) except -1 nogil:
        """March along the route, and shelve the message before each leg."""
        cdef Chain chain
        cdef Message message
        cdef int leg, start, size, done = 0, direction = self.route.direction
        cdef int first = 0 if direction > 0 else self.route.problem.n - 1
        self.space.taken = 0
        self.window = take_window(self.space, 2 * (self.count // max(self.legs, 1) + 1))
        message.chain = &chain
        start_message(&message, self.route.problem.y[first], INFINITY)
        load_window(self.window, &message)
        self.shelf.clear()
        if self.legs == 0:
            return march(self.pool, self.window, &self.route, first, self.count, self.may_forget)

        for leg in range(self.legs):
            save_window(self.pool, self.window, &message)
            self.shelf.put(&message, 0)
            release_message(self.pool, &message)
            start = leg if direction > 0 else self.legs - 1 - leg
            size = leg_start(self.count, self.legs, start + 1)
            size -= leg_start(self.count, self.legs, start)
            march(self.pool, self.window, &self.route, first + direction * done, size, False)
            done += size
        return 0

    def run(self, stop):
        """Advance as a task of `run_together`."""
        usual, self.space.stop = self.space.stop, stop
        with nogil:
            self.advance()
        self.space.stop = usual


cdef int advance_both(Arm first, Arm second, bint threaded) except -1 nogil:
    if threaded:
        with gil:
            run_together([first.run, second.run])
        return 0
    first.advance()
    return second.advance()
