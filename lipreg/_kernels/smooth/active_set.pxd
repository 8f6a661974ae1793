# Least squares within slope bounds, by the primal-dual active set method.
#
# Some edges are held at a bound, and the rest is one linear solve. Then a free edge that has passed
# a bound is held, and a held one that pulls inwards is let go. A solve that changes nothing has
# shown the optimality conditions. The border of a held stretch moves by only about an edge in each
# solve, so the first guess is the fit of a coarser model. On a path so coarse that the smoothing
# hardly counts, it is the fit without smoothing. The method may cycle, and then gives up.

from ..fast_paths.solvers cimport PathSolver
from .model cimport Curve, Model


# Say whether it found the optimum. Value bounds are ignored.
cdef int fit_by_active_set(PathSolver solver, const Model* model, Curve curve) except -1 nogil
