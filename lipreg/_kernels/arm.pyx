"""One end of a path solver."""

cimport cython
from libc.math cimport INFINITY

from .march cimport march, step_into
from .message cimport add_vertex, copy_message, cross_edge, release_message, start_message
from .scalars cimport LEFT, RIGHT
from .window cimport cut_off, load_window, save_window, take_window
from .workspace cimport WINDOW

from .threads import run_together


@cython.final
cdef class Arm:
    def __cinit__(self, Py_ssize_t vertices, stop, int fast_paths):
        self.space = Workspace(stop, fast_paths)
        self.pool = RunPool(self.space, 7 * vertices // 2)
        self.shelf = Shelf(self.pool)
        self.message.chain = &self.chain

    cdef void load(self, Message* message) noexcept nogil:
        """Start from a message, and use it up."""
        if self.window != NULL:
            load_window(self.window, message)
        else:
            copy_message(self.pool, message, &self.message)
            release_message(self.pool, message)

    cdef int take_in(self, const Route* route, int first, int count) except -1 nogil:
        """Cross the edge into each vertex, and add it."""
        cdef int k, v
        if self.window != NULL:
            return march(self.pool, self.window, route, first, count, self.may_forget)
        for k in range(count):
            v = first + k * route.direction
            cross_edge(self.pool, &self.message, step_into(route, v))
            add_vertex(self.pool, &self.message, route.problem, v)
            route.zeros[v] = self.message.least.zero
            if route.losses != NULL:
                route.losses[v] = self.message.least.loss
        return 0

    cdef int save(self, Message* out) except -1 nogil:
        """Make a copy of the message."""
        if self.window != NULL:
            return save_window(self.pool, self.window, out)
        copy_message(self.pool, &self.message, out)
        return 0

    cdef void unload(self) noexcept nogil:
        if self.window != NULL:
            cut_off(self.pool, self.window, LEFT, 0)
            cut_off(self.pool, self.window, RIGHT, 0)
        else:
            release_message(self.pool, &self.message)

    cdef int advance(self) except -1 nogil:
        """March along the route, and shelve the message before each leg."""
        cdef Chain chain
        cdef Message message
        cdef int leg, start, size, done = 0, direction = self.route.direction
        cdef int first = 0 if direction > 0 else self.route.problem.n - 1
        self.space.taken = 0
        if self.space.fast_paths & WINDOW:
            self.window = take_window(self.space, 2 * (self.count // max(self.legs, 1) + 1))
        self.shelf.clear()
        message.chain = &chain
        start_message(&message, self.route.problem.y[first], INFINITY)
        self.load(&message)
        if self.legs == 0:
            return self.take_in(&self.route, first, self.count)

        for leg in range(self.legs):
            self.save(&message)
            self.shelf.put(&message, 0)
            release_message(self.pool, &message)
            start = leg if direction > 0 else self.legs - 1 - leg
            size = leg_start(self.count, self.legs, start + 1)
            size -= leg_start(self.count, self.legs, start)
            self.take_in(&self.route, first + direction * done, size)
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
