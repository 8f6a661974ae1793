# Smooth fits of the parts of a batch: the way into the layer `smooth`.
#
# Under a robust loss, far outliers are first clipped, as in outliers.pxd. If the fit keeps well
# clear of them it is the true one. Otherwise it is made again from the data as they are.

cimport cython

from ..core.problem cimport Interval, Problem
from ..core.workspace cimport Workspace
from ..fast_paths.solvers cimport PathSolver, Solver
from ..smooth.chains cimport Edges, Frame
from ..smooth.model cimport Model
from .tables cimport Table


@cython.final
cdef class Smoother:
    cdef Workspace space
    cdef Solver solver  # without smoothing
    cdef PathSolver path_solver
    cdef int denominator
    cdef Table lengths, least, most
    cdef const Py_ssize_t[::1] index
    cdef bint automatic
    cdef double smoothing  # for the next fit
    cdef bint overflowed   # the last fit

    # `start` is the problem's first vertex within its row.
    cdef Edges edges_at(self, Py_ssize_t start) noexcept nogil
    # Set `smoothing` from a series or a whole forest, as it was given.
    cdef int choose(self, const Problem* given, Py_ssize_t start) except -1 nogil
    # The problem is surveyed. With `searching` the best mode is returned, and otherwise `mode`.
    cdef int fit(
        self, const Problem* problem, Py_ssize_t start, bint searching, const char* feasible,
        int mode, double* values, double* slopes,
    ) except -2 nogil
    cdef int fit_clipped(
        self, const Problem* problem, const Edges* edges, Interval kept, bint searching,
        const char* feasible, int mode, double* values, double* slopes,
    ) except -3 nogil
    cdef double* bound_modes(
        self, const Problem* problem, const Model* model, const Frame* frame, bint by_loss,
        const char* feasible, double* scratch,
    ) except NULL nogil
