"""Choosing between the paper's algorithms and the fast paths."""

cimport cython
from libc.math cimport INFINITY

from ..core.problem cimport NO_MODE, at, require_mode, reroot
from ..core.scalars cimport greater
from ..core.workspace cimport take_doubles
from ..path.isotonic_path cimport fit_path
from ..path.unimodal_path cimport Search, search_path
from ..tree.isotonic_tree cimport fit_tree
from .heaps cimport fit_by_heaps
from .path_pruning cimport search_path_pruned
from .pooling cimport fit_by_pooling, pooling_sign
from .short_search cimport SHORT_PATH, search_short_path
from .switches cimport FORCED, HEAPS, HORIZON, POOLING, PRUNING, SHORT, WINDOW
from .tree_pruning cimport PrunedSweep
from .window_scan cimport WindowScan, fit_path_on_windows

cdef enum:
    HORIZON_FROM = 1024  # vertices from which it can pay


cdef class Solver:
    cdef int fit(self, const Problem* problem, int mode, double* values) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef int search(
        self, const Problem* problem, const char* feasible, int mode, double* values,
        double* profile,
    ) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef void collect_counts(self) noexcept nogil:
        """At the end, add the counts of any other workspaces to `space`."""


@cython.final
cdef class PathSolver(Solver):
    def __cinit__(self, Workspace space not None, Py_ssize_t vertices, bint threaded):
        self.space, self.vertices, self.threaded = space, vertices, threaded

    cdef int make_scans(self) except -1 nogil:
        """On first use, since that takes longer than pooling a short series."""
        if self.forward is None:
            with gil:
                self.forward, self.backward = self.new_scan(), self.new_scan()
        return 0

    cdef Scan new_scan(self):
        cdef Workspace space = Workspace.__new__(Workspace, self.space.stop, self.space.fast_paths)
        if space.fast_paths & WINDOW:
            return WindowScan.__new__(WindowScan, space, self.vertices)
        return Scan.__new__(Scan, space, self.vertices)

    cdef int fit(self, const Problem* problem, int mode, double* values) except -1 nogil:
        cdef int fast_paths = self.space.fast_paths
        cdef int sign = pooling_sign(problem) if fast_paths & POOLING and mode == NO_MODE else 0
        if sign:
            fit_by_pooling(self.space, problem, sign, False, values)
            return 0
        self.make_scans()
        if fast_paths & WINDOW:
            return fit_path_on_windows(
                <WindowScan>self.forward, <WindowScan>self.backward, problem, mode, self.threaded,
                values,
            )
        return fit_path(self.forward, self.backward, problem, mode, self.threaded, values)

    cdef int search(
        self, const Problem* problem, const char* feasible, int mode, double* values,
        double* profile,
    ) except -1 nogil:
        cdef int best = self.find_best(problem, feasible, values, profile)
        if mode == NO_MODE:
            return best
        self.fit(problem, mode, values)
        return mode

    cdef int find_best(
        self, const Problem* problem, const char* feasible, double* values, double* profile
    ) except -1 nogil:
        cdef int best, fast_paths = self.space.fast_paths
        cdef int sign = pooling_sign(problem) if fast_paths & POOLING and profile == NULL else 0
        if sign:
            return fit_by_pooling(self.space, problem, sign, True, values)
        self.make_scans()
        if fast_paths & SHORT and problem.n <= SHORT_PATH:
            self.forward.space.taken = 0
            best = search_short_path(self.forward.pool, problem, feasible, values, profile)
            if best != NO_MODE:
                return best
            self.space.fallbacks += 1
        cdef Search search
        search.problem, search.feasible, search.profile = problem, feasible, profile
        if fast_paths & PRUNING and profile == NULL:
            return search_path_pruned(
                self.space, self.forward, self.backward, &search, self.threaded, values
            )
        return search_path(self.space, self.forward, self.backward, &search, self.threaded, values)

    cdef void collect_counts(self) noexcept nogil:
        if self.forward is None:
            return
        self.space.visits += self.forward.space.visits + self.backward.space.visits
        self.space.fallbacks += self.forward.space.fallbacks + self.backward.space.fallbacks


@cython.final
cdef class TreeSolver(Solver):
    def __cinit__(self, Workspace space not None, Py_ssize_t vertices, bint profiling):
        kind = PrunedSweep if space.fast_paths & PRUNING and not profiling else TreeSweep
        self.space, self.pool = space, ShearPool(space, 4 * vertices)
        self.sweep = kind(self.pool)

    cdef int fit(self, const Problem* problem, int mode, double* values) except -1 nogil:
        cdef Problem directed = problem[0]
        if mode != NO_MODE:
            reroot(&directed, mode, take_doubles(self.space, 2 * <size_t>problem.n))
        if self.space.fast_paths & HEAPS:
            if fit_by_heaps(self.space, &directed, values):
                return 0
            self.space.fallbacks += 1
        return fit_tree(self.pool, &directed, values)

    cdef int search(
        self, const Problem* problem, const char* feasible, int mode, double* values,
        double* profile,
    ) except -1 nogil:
        cdef int taken = self.space.taken
        cdef bint forced = self.space.fast_paths & FORCED
        cdef double horizon = INFINITY
        if self.space.fast_paths & HORIZON and not problem.bounded:
            if problem.n >= HORIZON_FROM or forced:
                self.fit(problem, NO_MODE, values)
                horizon = likely_horizon(problem, values) / (4 if forced else 1)
        self.sweep.prepare(problem, feasible, values, profile)
        cdef int best = self.sweep.run(horizon)
        if best == NO_MODE:
            self.space.fallbacks += 1
            best = self.sweep.run(INFINITY)
        self.space.taken = taken
        mode = best if mode == NO_MODE else mode
        require_mode(mode)
        self.fit(problem, mode, values)
        return mode


cdef double likely_horizon(const Problem* problem, const double* values) noexcept nogil:
    """Well over what noise like these residuals makes any one message pay."""
    cdef double square, total = 0, worst = 0
    cdef int v
    for v in range(problem.n):
        square = at(problem.weight, v) * (values[v] - problem.y[v]) ** 2
        total += square
        worst = greater(worst, square)
    return 8 * total / problem.n + 1.25 * worst
