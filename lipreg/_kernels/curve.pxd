# A Curve is one version of the public ACT: a tree of vertices and two rays.
#
# It never changes. An edit cuts the tree into O(log n) spans by rank, changes some,
# and piles them into a new tree that shares the rest. The nodes that only a dead
# version used are free again. Queries change nothing.
#
# The GIL is held throughout.

cimport cython

from .balance cimport PILE
from .spans cimport Outline, Point, Span, SpanPool


cdef struct Pile:
    int count
    Span span[PILE]


@cython.final
@cython.no_gc
cdef class Curve:
    cdef SpanPool pool
    cdef Span root
    cdef readonly double left_slope, right_slope

    cdef Point vertex_at(self, int rank) noexcept
    cdef int rank_of(self, double value, bint axis, bint inclusive) noexcept
    cdef double read_piece(self, int rank, double value, bint axis) noexcept
    cdef int cut(self, int start, int stop, Span* parts) noexcept
    cdef int copy_range(self, Pile* pile, int start, int stop) except -1
    cdef Curve spliced(self, int start, int stop, const Span* middle, double left, double right)
    cdef Outline outline_of(self, int start, int stop) noexcept
    cdef Curve successor(self, Pile* pile, double left_slope, double right_slope)


cdef int add_span(SpanPool pool, Pile* pile, Span span) except -1
cdef double interpolate(Point a, Point b, double x) noexcept
cdef double extrapolate(Point a, double slope, double x) noexcept
