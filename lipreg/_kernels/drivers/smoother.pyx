"""From a part to its model, and from the model's curve to the part's values and slopes."""

cimport cython
from libc.float cimport DBL_MAX, DBL_MIN
from libc.math cimport INFINITY, ldexp

from .bulk cimport Bulk, find_bulk
from ..core.loss cimport is_squared
from ..core.problem cimport NO_MODE, at, everything
from ..core.scalars cimport clamp, lesser
from ..core.workspace cimport take_doubles
from ..smooth.chains cimport make_model, node_of, pool, smoothing_exponent, write_curve
from ..smooth.fitting cimport fit_model, refit_gaps, snap_to_bounds, strays, take_curve
from ..smooth.likelihood cimport choose_smoothing
from ..smooth.hampel cimport drop_outliers
from ..smooth.model cimport Curve, set_smoothing
from ..smooth.modes cimport Modes, allow_modes, search_modes, start_modes
from .scaling cimport Units, scale
from .tables cimport column_of, read_table

cdef enum:
    STRAYED = -2


cdef int vertex_in(const Problem* problem, const Frame* frame, int node) noexcept nogil:
    """The first that is observed, if any is."""
    cdef int v, found = NO_MODE
    for v in range(problem.n - 1, -1, -1):
        if node_of(frame, v) == node and (found == NO_MODE or at(problem.weight, v) > 0):
            found = v
    return found


@cython.final
cdef class Smoother:
    def __cinit__(self, smoothing, Solver solver not None, int denominator):
        """The ``Smoothing`` must outlive it."""
        self.space, self.solver, self.denominator = solver.space, solver, denominator
        is_path = isinstance(solver, PathSolver)
        self.path_solver = solver if is_path else PathSolver(self.space, 0, False)
        read_table(smoothing.lengths, &self.lengths)
        read_table(smoothing.least, &self.least)
        read_table(smoothing.most, &self.most)
        self.index = smoothing.order
        self.automatic = smoothing.value == "auto"
        self.smoothing = 1 if self.automatic else smoothing.value

    cdef Edges edges_at(self, Py_ssize_t start) noexcept nogil:
        cdef Edges edges
        edges.length = column_of(&self.lengths, 0, start)
        edges.least, edges.most = column_of(&self.least, 0, start), column_of(&self.most, 0, start)
        edges.index = NULL if self.index is None else &self.index[start]
        return edges

    cdef int choose(self, const Problem* given, Py_ssize_t start) except -1 nogil:
        cdef Problem free = given[0]
        cdef Edges edges = self.edges_at(start)
        cdef Model model
        cdef Frame frame
        cdef double[2] unbounded = [-INFINITY, INFINITY]
        edges.least.data, edges.most.data = &unbounded[0], &unbounded[1]
        edges.least.stride = edges.most.stride = 0
        free.floor, free.ceiling, free.bounded = edges.least, edges.most, False
        self.smoothing, self.space.taken = 1, 0
        if make_model(self.space, &free, &edges, everything(), &model, &frame) and model.edges:
            if not is_squared(&free.loss):  # and then the rest are scaled afresh
                drop_outliers(self.space, &model, &frame, &free)
                make_model(self.space, &free, &edges, everything(), &model, &frame)
            self.smoothing = choose_smoothing(self.space, &model, not is_squared(&free.loss))
            self.smoothing = ldexp(self.smoothing, -smoothing_exponent(&frame))
            self.smoothing = clamp(self.smoothing, DBL_MIN, DBL_MAX)
        self.space.taken = 0
        return self.space.release()

    cdef int fit(
        self, const Problem* problem, Py_ssize_t start, bint searching, const char* feasible,
        int mode, double* values, double* slopes,
    ) except -2 nogil:
        cdef Edges edges = self.edges_at(start)
        cdef Bulk bulk
        cdef int found = STRAYED, taken = self.space.taken
        if not is_squared(&problem.loss) and find_bulk(problem, &bulk):
            found = self.fit_clipped(
                problem, &edges, Interval(bulk.centre - bulk.radius, bulk.centre + bulk.radius),
                searching, feasible, mode, values, slopes,
            )
        if found == STRAYED:
            self.space.taken = taken
            found = self.fit_clipped(
                problem, &edges, everything(), searching, feasible, mode, values, slopes
            )
        self.space.taken = taken
        return found

    cdef int fit_clipped(
        self, const Problem* problem, const Edges* edges, Interval kept, bint searching,
        const char* feasible, int mode, double* values, double* slopes,
    ) except -3 nogil:
        """Return the mode, or STRAYED if a fit comes near to an end of `kept`."""
        cdef Model model
        cdef Frame frame
        cdef Modes modes
        cdef Curve curve
        cdef double* lower
        cdef bint clipped = kept.high < INFINITY
        cdef double margin = (kept.high - kept.low) / 8 if clipped else 0
        make_model(self.space, problem, edges, kept, &model, &frame)
        cdef Interval clear = Interval(
            ldexp(kept.low + margin - frame.centre, -frame.value_exponent),
            ldexp(kept.high - margin - frame.centre, -frame.value_exponent),
        )
        if is_squared(&problem.loss):
            pool(self.space, &model)
        set_smoothing(&model, ldexp(self.smoothing, smoothing_exponent(&frame)))
        take_curve(self.space, &model, &curve)
        if searching or mode != NO_MODE:
            start_modes(self.space, &model, &modes)
            model = modes.model
        if searching:
            lower = self.bound_modes(problem, &model, &frame, not clipped, feasible, values)
            mode = search_modes(self.path_solver, &modes, lower, clear, curve)
            if mode == NO_MODE:
                return STRAYED
            mode = vertex_in(problem, &frame, mode)
        else:
            if mode != NO_MODE:
                allow_modes(&modes, node_of(&frame, mode), node_of(&frame, mode))
            fit_model(self.path_solver, &model, curve)
            if strays(&model, curve, clear):
                return STRAYED
        if model.first != NULL and model.gaps:
            refit_gaps(self.path_solver, &model, curve)
        snap_to_bounds(&model, curve)
        self.overflowed = not write_curve(&model, &frame, curve, problem.n, values, slopes)
        return mode

    cdef double* bound_modes(
        self, const Problem* problem, const Model* model, const Frame* frame, bint by_loss,
        const char* feasible, double* scratch,
    ) except NULL nogil:
        """A lower bound for each node as the mode: its loss without smoothing, or else 0."""
        cdef double* lower = take_doubles(self.space, model.n)
        cdef int v, node, taken = self.space.taken
        cdef double* profile = take_doubles(self.space, problem.n)
        cdef double bound = 0
        cdef Problem scaled = problem[0]
        cdef Units units
        for v in range(problem.n):
            lower[node_of(frame, v)] = profile[v] = INFINITY
        if by_loss:
            scale(self.space, &scaled, self.denominator, &units)
            self.solver.search(&scaled, feasible, NO_MODE, scratch, profile)
        for v in range(problem.n):
            if feasible == NULL or feasible[v]:
                if by_loss:
                    bound = profile[v] * units.loss_factor * (1 - 2.0**-30)
                    bound = ldexp(bound, units.loss_exponent - frame.loss_exponent)
                    bound = bound - 2.0**-40 * model.total_weight if bound < INFINITY else 0
                node = node_of(frame, v)
                lower[node] = lesser(lower[node], bound)
        self.space.taken = taken
        return lower
