"""Storage and geometry of the ACT's general nodes."""

cimport cython
from libc.math cimport fabs
from libc.string cimport memcpy

from .runs cimport MAX_HEIGHT
from .scalars cimport greater

import numpy as np

cdef double ROUNDING = 2.0**-44  # relative error that composed maps may have gathered
cdef Point UPWARDS = Point(0, 1), ACROSS = Point(1, 0)


cdef double leeway(double a, double b) noexcept nogil:
    """How far rounding may have moved two coordinates apart."""
    return ROUNDING * greater(fabs(a), fabs(b))


cdef bint ascends(Point a, Point b) noexcept nogil:
    return b.x - a.x >= -leeway(a.x, b.x) and b.y - a.y >= -leeway(a.y, b.y)


cdef inline Point turned(const Map* map, Point p) noexcept nogil:
    return Point(map.xx * p.x + map.xy * p.y, map.yx * p.x + map.yy * p.y)


cdef inline Point moved(const Map* map, Point p) noexcept nogil:
    p = turned(map, p)
    return Point(p.x + map.offset.x, p.y + map.offset.y)


cdef inline Point direction(double dx, double dy, Point otherwise) noexcept nogil:
    """Put a vector into the first quadrant, with coordinates that sum to 1."""
    dx, dy = greater(dx, 0), greater(dy, 0)
    return Point(dx / (dx + dy), dy / (dx + dy)) if dx + dy > 0 else otherwise


cdef inline Point mapped_direction(const Map* map, Point p, Point otherwise) noexcept nogil:
    p = turned(map, p)
    if map.reverses:
        return direction(-p.x, -p.y, otherwise)
    return direction(p.x, p.y, otherwise)


cdef inline bint is_flatter(Point a, Point b) noexcept nogil:
    return a.y * b.x < b.y * a.x


cdef inline bint row_ascends(double p, double q, Point flattest, Point steepest) noexcept nogil:
    return (p >= 0 or p * flattest.x + q * flattest.y >= ROUNDING * p * flattest.x) and (
        q >= 0 or p * steepest.x + q * steepest.y >= ROUNDING * q * steepest.y
    )


cdef bint keeps_monotone(const Map* map, Point flattest, Point steepest) noexcept nogil:
    """Whether every direction between the two is mapped into the first quadrant."""
    cdef double sign = -1 if map.reverses else 1
    return row_ascends(sign * map.xx, sign * map.xy, flattest, steepest) and row_ascends(
        sign * map.yx, sign * map.yy, flattest, steepest
    )


cdef Span vertex_span(double x, double y) noexcept nogil:
    return Span(Map(1, 0, 0, 1, Point(x, y), False), 0, 0, 1)


cdef void map_span(Span* span, const Map* outer) noexcept nogil:
    cdef Point x = turned(outer, Point(span.map.xx, span.map.yx))
    cdef Point y = turned(outer, Point(span.map.xy, span.map.yy))
    span.map = Map(
        x.x, y.x, x.y, y.y, moved(outer, span.map.offset), outer.reverses != span.map.reverses
    )


cdef Outline joined(const Outline* left, const Outline* right) noexcept nogil:
    """The outline of two spans and of the piece between them."""
    cdef Point a = left.first, b = left.last, c = right.first, d = right.last
    cdef double dx = greater(c.x - b.x, 0), dy = greater(c.y - b.y, 0)
    cdef double ex = leeway(b.x, c.x), ey = leeway(b.y, c.y)
    cdef Outline out
    out.first, out.last = a, d
    out.bulge = left.bulge + right.bulge + 0.5 * (
        (b.y - a.y) * (c.x - a.x) - (b.x - a.x) * (c.y - a.y)
        + (c.y - a.y) * (d.x - a.x) - (c.x - a.x) * (d.y - a.y)
    )
    out.flattest = direction(dx - ex, dy + ey, UPWARDS)
    out.steepest = direction(dx + ex, dy - ey, ACROSS)
    if is_flatter(left.flattest, out.flattest):
        out.flattest = left.flattest
    if is_flatter(right.flattest, out.flattest):
        out.flattest = right.flattest
    if is_flatter(out.steepest, left.steepest):
        out.steepest = left.steepest
    if is_flatter(out.steepest, right.steepest):
        out.steepest = right.steepest
    return out


cdef inline Fork* fork_at(SpanPool pool, Py_ssize_t node) noexcept nogil:
    return <Fork*>&pool.nodes[node, 0]


@cython.final
cdef class SpanPool:
    def __cinit__(self, Py_ssize_t count):
        # The spare rows save the first edits from copying the pool.
        self.nodes = np.empty((count + min(count, count // 16 + 256), sizeof(Fork)), np.uint8)
        self.free = self.new = -1

    def __enter__(self):
        self.edits += 1

    def __exit__(self, *exception):
        cdef int node
        self.edits -= 1
        while self.edits == 0 and self.new >= 0:
            node, self.new = self.new, fork_at(self, self.new).next
            self.release(node)

    cdef void share(self, const Span* span) noexcept nogil:
        """Become one more owner of the span."""
        if span.height:
            fork_at(self, span.node).owners += 1

    cdef void release(self, int node) noexcept:
        """Give up a node, and free what has no other owner."""
        cdef int pending[MAX_HEIGHT + 1]  # one for each level, and one more at the lowest
        cdef int count = 1
        cdef Fork* fork
        pending[0] = node
        while count:
            count -= 1
            fork = fork_at(self, pending[count])
            fork.owners -= 1
            if fork.owners == 0:
                fork.next, self.free = self.free, pending[count]
                pending[count] = fork.left.node
                count += fork.left.height > 0
                pending[count] = fork.right.node
                count += fork.right.height > 0

    cdef int grow(self) except -1:
        cdef unsigned char[:, ::1] nodes
        # Other threads can run while we allocate, so look again afterwards.
        while self.used == self.nodes.shape[0]:
            if self.used >= 1 << 30:
                raise MemoryError("the tree needs more nodes than 32-bit links can name")
            nodes = np.empty((self.used + self.used // 2 + 64, sizeof(Fork)), np.uint8)
            if nodes.shape[0] > self.nodes.shape[0]:
                memcpy(&nodes[0, 0], &self.nodes[0, 0], self.used * sizeof(Fork))
                self.nodes = nodes
        return 0

    cdef void unfold(self, const Span* fork, Span* children) noexcept nogil:
        """Give the two children, mapped, left to right."""
        cdef Span parent = fork[0]
        self.visits += 1
        children[parent.map.reverses] = fork_at(self, parent.node).left
        children[not parent.map.reverses] = fork_at(self, parent.node).right
        map_span(children, &parent.map)
        map_span(children + 1, &parent.map)

    cdef int pair(self, const Span* left, const Span* right, Span* out) except -1 nogil:
        """Make a fork of two spans. `out` may be one of them."""
        if self.free < 0 and self.used == self.nodes.shape[0]:
            with gil:
                self.grow()
        cdef int node = self.free
        if node >= 0:
            self.free = fork_at(self, node).next
        else:
            node = self.used
            self.used += 1
        cdef Outline a = self.outline(left), b = self.outline(right)
        cdef Fork* fork = fork_at(self, node)
        fork.left, fork.right = left[0], right[0]
        fork.outline = joined(&a, &b)
        fork.owners, fork.next, self.new = 1, self.new, node
        self.share(left)
        self.share(right)
        out[0] = vertex_span(0, 0)
        out.node = node
        out.height = max(fork.left.height, fork.right.height) + 1
        out.count = fork.left.count + fork.right.count
        self.visits += 1
        return 0

    cdef Outline outline(self, const Span* span) noexcept nogil:
        cdef const Map* map = &span.map
        if span.height == 0:
            return Outline(map.offset, map.offset, 0, UPWARDS, ACROSS)
        cdef Outline out = fork_at(self, span.node).outline
        cdef double det = map.xx * map.yy - map.xy * map.yx
        out.first, out.last = moved(map, out.first), moved(map, out.last)
        out.bulge *= det
        if map.reverses:
            out.first, out.last = out.last, out.first
            out.bulge = -out.bulge
        if det < 0:
            out.flattest, out.steepest = out.steepest, out.flattest
        out.flattest = mapped_direction(map, out.flattest, UPWARDS)
        out.steepest = mapped_direction(map, out.steepest, ACROSS)
        return out
