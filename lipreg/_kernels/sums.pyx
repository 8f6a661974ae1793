"""Sums of curves: formed, by a merge, and not formed, by a joint descent."""

cimport cython
from libc.math cimport INFINITY, fabs

from .curve cimport Curve, Pile, add_span, extrapolate, interpolate
from .runs cimport MAX_HEIGHT
from .scalars cimport clamp, greater, lesser
from .spans cimport Map, Outline, Point, Span, keeps_monotone, leeway, map_span, vertex_span

import numpy as np

from .curve import NOT_MONOTONE

cdef double SAME_X = 2.0**-50  # relative distance at which two vertices count as one


@cython.final
@cython.internal
cdef class Merger:
    """Walks along f, left to right, and piles up f + g or f - g."""

    cdef Curve f
    cdef bint subtracting
    cdef double left_slope, right_slope  # of the result

    cdef Span pending[MAX_HEIGHT + 2]    # the rest of f, its next span on top
    cdef int top
    cdef Point passed                    # f's last vertex so far; x is -inf at first

    cdef Pile pile
    cdef Point last                      # the result's last vertex so far; likewise
    cdef bint holding
    cdef Point held                      # a vertex of g that a difference may not need
    cdef double noise                    # rounding error in the heights near here

    def __cinit__(self, Curve f, bint subtracting, double left_slope, double right_slope):
        self.f, self.subtracting = f, subtracting
        self.left_slope, self.right_slope = left_slope, right_slope
        self.pending[0] = f.root
        self.passed = self.last = Point(-INFINITY, -INFINITY)

    cdef bint take(self, double limit, Span* span, Outline* outline) noexcept:
        """Take the longest next span of f that ends before `limit`, if there is one."""
        cdef Span child[2]
        while self.top >= 0:
            span[0] = self.pending[self.top]
            outline[0] = self.f.pool.outline(span)
            if outline.last.x < limit:
                self.top -= 1
                self.passed = outline.last
                return True
            if outline.first.x >= limit or span.height == 0:
                break
            self.f.pool.unfold(span, child)
            self.pending[self.top], self.pending[self.top + 1] = child[1], child[0]
            self.top += 1
        return False

    cdef int release(self, const Point* following) except -1:
        """Keep the held vertex unless the chain runs straight through it."""
        cdef double straight = INFINITY
        if not self.holding:
            return 0
        self.holding = False
        if following == NULL:
            if self.pile.count:
                straight = extrapolate(self.last, self.right_slope, self.held.x)
        elif not self.pile.count:
            straight = extrapolate(following[0], self.left_slope, self.held.x)
        elif self.last.x < self.held.x < following.x:
            straight = interpolate(self.last, following[0], self.held.x)
        if fabs(straight - self.held.y) > self.noise:
            self.last = self.held
            add_span(self.f.pool, &self.pile, vertex_span(self.held.x, self.held.y))
        return 0

    cdef int emit(self, Span span, bint optional) except -1:
        cdef Outline outline = self.f.pool.outline(&span)
        cdef double before = self.held.y if self.holding else self.last.y
        if self.subtracting and outline.first.y < before - self.noise:
            raise ValueError(f"cannot subtract near x = {outline.first.x}: {NOT_MONOTONE}")
        self.release(&outline.first)
        if optional:
            self.holding, self.held = True, outline.first
            return 0
        self.last = outline.last
        return add_span(self.f.pool, &self.pile, span)

    cdef int add_line(self, Point point, double slope, double limit) except -1:
        """Add a line through `point` to the vertices of f before `limit`."""
        cdef Map shear = Map(1, 0, slope, 1, Point(0, point.y - slope * point.x), False)
        cdef Outline outline
        cdef Span span
        cdef double noise = self.noise
        while self.take(limit - SAME_X * fabs(point.x), &span, &outline):
            if span.height == 0:
                span.map.offset.y += extrapolate(point, slope, outline.first.x)
            elif self.subtracting and not keeps_monotone(
                &shear, outline.flattest, outline.steepest
            ):
                raise ValueError(f"cannot subtract after x = {outline.first.x}: {NOT_MONOTONE}")
            else:
                map_span(&span, &shear)
            self.noise = greater(noise, leeway(outline.first.y, slope * outline.first.x))
            self.emit(span, False)
            noise = self.noise = leeway(outline.last.y, slope * outline.last.x)
        return 0

    cdef int add_step(self, double x, double low, double high) except -1:
        """Add the vertex of g at x, which may be a vertical piece from `low` to `high`."""
        cdef Outline outline
        cdef Span span
        cdef double bottom, top
        cdef double limit = x + greater(SAME_X * fabs(x), 5e-324)
        if self.take(limit, &span, &outline):
            bottom = outline.first.y
            while self.take(limit, &span, &outline):
                pass
            top = self.passed.y
        elif self.top < 0:
            bottom = top = extrapolate(self.passed, self.f.right_slope, x)
        elif self.passed.x == -INFINITY:
            bottom = top = extrapolate(outline.first, self.f.left_slope, x)
        else:
            bottom = top = interpolate(self.passed, outline.first, x)
        self.noise = greater(self.noise, greater(leeway(bottom, top), leeway(low, high)))
        self.emit(vertex_span(x, bottom + low), self.subtracting)
        if fabs((top + high) - (bottom + low)) > (self.noise if self.subtracting else 0):
            self.emit(vertex_span(x, top + high), False)
        return 0


def combine(Curve f not None, Curve g not None, bint subtracting):
    """Return f + g or f - g, in O(|g| (1 + log(|f| / |g|))). No ray may be vertical."""
    cdef const double[::1] x, y
    cdef double sign = -1 if subtracting else 1, slope = g.left_slope
    cdef double left = f.left_slope + sign * g.left_slope
    cdef double right = f.right_slope + sign * g.right_slope
    if left < -leeway(f.left_slope, 0) or right < -leeway(f.right_slope, 0):
        raise ValueError(f"cannot subtract a steeper ray: {NOT_MONOTONE}")
    x, y = g.vertices()
    cdef Merger merger = Merger(f, subtracting, greater(left, 0), greater(right, 0))
    cdef Py_ssize_t first = 0, last = 0
    with f.pool:
        while first < x.shape[0]:
            last = first
            while last + 1 < x.shape[0] and x[last + 1] - x[first] <= SAME_X * fabs(x[first]):
                last += 1
            if first:
                slope = (y[first] - y[first - 1]) / (x[first] - x[first - 1])
            merger.add_line(Point(x[first], sign * y[first]), sign * slope, x[first])
            merger.add_step(x[first], sign * y[first], sign * y[last])
            first = last + 1
        merger.add_line(Point(x[last], sign * y[last]), sign * g.right_slope, INFINITY)
        merger.release(NULL)
        return f.successor(&merger.pile, merger.left_slope, merger.right_slope)


cdef double slope_before(Curve curve, int rank) noexcept:
    if rank == 0 or rank == curve.root.count:
        return curve.right_slope if rank else curve.left_slope
    cdef Point a = curve.vertex_at(rank - 1), b = curve.vertex_at(rank)
    return (b.y - a.y) / (b.x - a.x)


def invert_sum(list curves, double target):
    """The least x at which the sum reaches `target`. No ray may be vertical.

    This is the joint descent of ``descent.pyx``, as a binary search over each
    curve's ranks.
    """
    cdef int[:, ::1] ranks = np.array([(0, len(c)) for c in curves], np.intc).reshape(-1, 2)
    cdef double low = -INFINITY, high = INFINITY, nearest, farthest, total, slope = 0
    cdef Py_ssize_t k
    cdef int middle
    cdef Point probe
    cdef Curve curve
    if target != target:
        return target
    while low < high:
        nearest, farthest, total = INFINITY, -INFINITY, 0
        for k, curve in enumerate(curves):
            while ranks[k, 0] < ranks[k, 1]:
                middle = ranks[k, 0] + (ranks[k, 1] - ranks[k, 0]) // 2
                probe = curve.vertex_at(middle)
                if probe.x <= low:
                    ranks[k, 0] = middle + 1
                elif probe.x >= high:
                    ranks[k, 1] = middle
                else:
                    nearest, farthest = lesser(nearest, probe.x), greater(farthest, probe.x)
                    total += probe.y
                    break
        if nearest == INFINITY:
            break
        for k, curve in enumerate(curves):
            if ranks[k, 0] == ranks[k, 1]:
                total += curve.read_piece(ranks[k, 0], farthest, 0)
        if total >= target:
            high = farthest
        else:
            low = nearest

    # Every curve is now one line from low to high.
    cdef double x = high if high < INFINITY else low if low > -INFINITY else 0
    total = 0
    for k, curve in enumerate(curves):
        total += curve.read_piece(ranks[k, 0], x, 0)
        slope += slope_before(curve, ranks[k, 0])
    if slope > 0:
        return clamp(x + (target - total) / slope, low, high)
    return low if total >= target else high
