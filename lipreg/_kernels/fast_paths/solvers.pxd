# The four solvers, each with its fast paths in front. One object serves a thread for a batch.
#
# `fit` takes a mode or NO_MODE. `search` finds the best mode and the profile, and then fits with
# `mode` if there is one, or else with the best. It returns the one that it has used. `feasible`
# may be NULL, and so may `profile` if there is no `mode`.

cimport cython

from ..act.shear_nodes cimport ShearPool
from ..core.problem cimport Problem
from ..core.workspace cimport Workspace
from ..path.scan cimport Scan
from ..path.unimodal_path cimport Search
from ..tree.unimodal_tree cimport TreeSweep
from .summit cimport SummitSearch
from .window_scan cimport WindowSolver


cdef class Solver:
    cdef Workspace space

    cdef int fit(self, const Problem* problem, int mode, double* values) except -1 nogil
    cdef int search(
        self, const Problem* problem, const char* feasible, int mode, double* values,
        double* profile,
    ) except -1 nogil
    cdef void collect_counts(self) noexcept nogil


@cython.final
cdef class PathSolver(Solver):
    cdef Scan forward, backward
    cdef WindowSolver windows  # for the fast paths of tight bounds
    cdef Py_ssize_t vertices
    cdef bint threaded

    cdef int make_scans(self) except -1 nogil
    cdef Scan new_scan(self)
    cdef int suits(self, int fast_path, const Problem* problem) except -1 nogil
    cdef int fit_huber(self, const Problem* problem, int mode, double* values) except -1 nogil
    cdef int find_best(self, Search* search, double* values) except -1 nogil


@cython.final
cdef class TreeSolver(Solver):
    cdef ShearPool pool
    cdef TreeSweep sweep
    cdef SummitSearch summit  # or None

    cdef int climb(self, const Problem* problem, double* values) except -1 nogil
