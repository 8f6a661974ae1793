# Lower bounds on the loss of all modes within a subtree, for `tree_modes` to prune by.

from .problem cimport Problem
from .tree cimport Findings


cdef struct Pressure:
    double value   # in the fit whose mode is just above the subtree
    double force   # sum of weight * (value - y) below here
    double doubt   # what that is off by, if every value is off by the tolerance of a fit
    double change  # least change in loss if the mode moves from here into the subtree


# With the mode below one child, the others cost at least what they do alone. This
# bounds each light subtree's own loss, wherever in it the mode is. It is a sum of
# least losses, so it can only skip a mode that wins by a rounding error.
cdef void bound_apart(const Problem* problem, Findings alone, double* bound) noexcept nogil

# The loss is convex, so turning edges round gains no more than the forces on them
# say. This bounds the change from a mode at the parent of `top`, whose value is
# `above`, to any mode in top's subtree. It holds only without value bounds.
# Forces are sums that cancel, so each is taken at the worse end of its `doubt`.
cdef double bound_change(
    const Problem* problem, Findings alone, int top, double above, Pressure* scratch
) noexcept nogil
