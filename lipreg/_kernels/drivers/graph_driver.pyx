"""From a batch on a graph to its fits. Each component of each row is a part, as in `driver`."""

cimport cython
from libc.math cimport INFINITY, NAN

from ..act.shear_nodes cimport ShearPool
from ..core.loss cimport set_loss
from ..core.problem cimport Clash, Column, Interval, Problem, at, bounds_at
from ..core.scalars cimport clamp, lesser
from ..core.workspace cimport Workspace, count_work, take_doubles
from ..fast_paths.switches cimport USUAL
from ..graph.envelopes cimport (
    SHOWN,
    Cycle,
    clamp_on_graph,
    enforce_on_graph,
    is_infeasible,
    lift_ceilings,
)
from ..graph.harmonic cimport aim_gaps
from ..graph.network cimport Arc, Network
from ..graph.rounds cimport fit_graph
from .scaling cimport FINE, NOT_FINITE, Units, loss_of, restore, scale, survey
from .tables cimport Table, Tables, column_of, read_part, read_table, read_tables

from .driver import Unsolvable

cdef enum:
    # Steps of `aim_gaps`: for a start, and for the result.
    ROUGH = 20
    SETTLED = 1000


@cython.final
cdef class GraphDriver:
    """Solves parts of a ``Batch`` into a ``Solution``, on one thread."""

    cdef object batch  # keeps the tables alive
    cdef Tables tables
    cdef Table lengths
    cdef const int[::1] first, ends, edge_ends
    cdef const int[:, ::1] arcs
    cdef bint omit_nan
    cdef double[:, ::1] values, losses

    cdef Workspace space
    cdef ShearPool pool
    cdef Py_ssize_t row, component, start  # of the part under way
    cdef unsigned char[::1] cycles_are_met  # by component: all rows have the same step bounds
    cdef Cycle cycle

    def __cinit__(self, batch, solution, report=None, stop=None, int fast_paths=USUAL):
        self.batch, self.omit_nan = batch, batch.omit_nan
        read_tables(batch, &self.tables)
        read_table(1.0 if batch.lengths is None else batch.lengths[None], &self.lengths)
        self.first, self.arcs = batch.layout.first, batch.layout.arcs
        self.ends, self.edge_ends = batch.layout.ends, batch.layout.edge_ends
        self.values, self.losses = solution.values, solution.losses
        self.space = Workspace.__new__(Workspace, stop, fast_paths)
        self.space.report = report
        self.pool = ShearPool(self.space, 0)
        self.cycles_are_met = bytearray(self.ends.shape[0])

    def solve(self, Py_ssize_t first, Py_ssize_t stop):
        """Solve a range of parts, counted row by row. Return the visits and the fallbacks."""
        cdef Py_ssize_t index
        with nogil:
            for index in range(first, stop):
                self.solve_part(index // self.ends.shape[0], index % self.ends.shape[0])
        if self.space.report is not None:
            self.space.report(self.space.rounds, 0)
        return self.space.visits, self.space.fallbacks

    cdef int solve_part(self, Py_ssize_t row, Py_ssize_t component) except -1 nogil:
        cdef Network given
        cdef Problem* problem = &given.problem
        cdef int edge = self.edge_ends[component - 1] if component else 0
        self.row, self.component = row, component
        self.start = self.ends[component - 1] if component else 0
        read_part(&self.tables, row, self.start, edge, problem)
        set_loss(&problem.loss, INFINITY, INFINITY, INFINITY)
        problem.n = self.ends[component] - self.start
        problem.edges = self.edge_ends[component] - edge
        problem.up = problem.size = NULL
        given.first, given.arcs = &self.first[self.start], <const Arc*>&self.arcs[0, 0]
        given.lengths = column_of(&self.lengths, 0, edge)
        self.space.taken = 0
        self.fit(&given, &self.values[row, self.start], &self.losses[row, component])
        return count_work(self.space, 1)

    cdef int fit(self, const Network* given, double* values, double* loss) except -1 nogil:
        cdef Network scaled = given[0]
        cdef Units units
        cdef Clash clash
        cdef int v, n = given.problem.n
        cdef int verdict = survey(self.space, &given.problem, self.omit_nan, &scaled.problem)
        if verdict == NOT_FINITE:
            self.fail("not finite", NULL)
        if verdict != FINE:
            if not self.omit_nan:
                self.fail("unobserved", NULL)
            for v in range(n):
                values[v] = NAN
            return 0
        cdef unsigned char* cycles_are_met = &self.cycles_are_met[self.component]
        if is_infeasible(self.space, given, cycles_are_met[0], &self.cycle, &clash):
            if self.cycle.length:
                self.fail("cycle", NULL)
            self.fail("infeasible", &clash)
        cycles_are_met[0] = True

        scale(self.space, &scaled.problem, 0, &units)
        # Bounds that are met up to rounding can miss by far more than that, once they are centred.
        if units.centre and scaled.problem.bounded:
            lift_ceilings(self.space, &scaled, take_doubles(self.space, n))
        if scaled.problem.gaps:
            self.fit_with_gaps(&scaled, values)
        else:
            fit_graph(self.pool, &scaled, values)
        if not restore(&units, values, n):
            self.fail("overflow", NULL)
        if units.exponent or units.centre or scaled.problem.gaps:
            enforce_on_graph(self.space, given, INFINITY, values)
        loss[0] = loss_of(&given.problem, scaled.problem.gaps, values)
        return 0

    cdef int fit_with_gaps(self, const Network* network, double* values) except -1 nogil:
        """For the rounds, the gaps get a weight that is too small to move anything else.

        Without one, a round could gain nothing. Afterwards they are filled afresh.
        """
        cdef const Problem* problem = &network.problem
        cdef Network weighted = network[0]
        cdef int v, n = problem.n
        cdef double lightest = INFINITY
        cdef double* aims = take_doubles(self.space, 2 * <size_t>n)
        cdef double* weights = aims + n
        for v in range(n):
            aims[v] = problem.y[v]
            if at(problem.weight, v) > 0:
                lightest = lesser(lightest, at(problem.weight, v))
        for v in range(n):
            weights[v] = at(problem.weight, v) or 2.0**-64 * lightest
        self.fill_gaps(network, ROUGH, aims)
        weighted.problem.y, weighted.problem.weight = aims, Column(weights, 1)
        fit_graph(self.pool, &weighted, values)
        self.space.taken -= 1
        return self.fill_gaps(network, SETTLED, values)

    cdef int fill_gaps(self, const Network* network, int steps, double* values) except -1 nogil:
        cdef const Problem* problem = &network.problem
        cdef Network pinned = network[0]
        cdef int v, n = problem.n
        self.space.release()
        cdef double* floor = take_doubles(self.space, 2 * <size_t>n)
        cdef double* ceiling = floor + n
        cdef Interval bounds
        for v in range(n):
            bounds = Interval(values[v], values[v])
            if at(problem.weight, v) == 0:
                bounds = bounds_at(problem, v)
            floor[v], ceiling[v] = bounds.low, bounds.high
        pinned.problem.floor, pinned.problem.ceiling = Column(floor, 1), Column(ceiling, 1)
        aim_gaps(self.space, network, steps, values)
        clamp_on_graph(self.space, &pinned, values)
        for v in range(n):
            values[v] = clamp(values[v], floor[v], ceiling[v])
        self.space.taken -= 1
        return self.space.release()

    cdef int fail(self, str reason, const Clash* clash) except -1 with gil:
        cdef Py_ssize_t start = self.start
        cdef object detail = None
        if reason == "cycle":
            shown = range(min(self.cycle.length, SHOWN))
            detail = [start + self.cycle.vertices[k] for k in shown], self.cycle.length
        elif clash != NULL:
            detail = start + clash.floor_at, start + clash.ceiling_at, clash.least_rise
        raise Unsolvable(reason, self.row, start, detail)
