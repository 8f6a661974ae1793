# Value bounds are feasible if they can be met up to the rounding of the caller's values. Once they
# are centred, they can miss by far more than a tolerance. So they are loosened, just enough to hold
# one curve that keeps the slope bounds.

from ..core.workspace cimport Workspace
from .model cimport Curve, Model


# `scratch` is overwritten. New bounds, if any are needed, take one scratch array.
cdef int make_feasible(Workspace space, Model* model, Curve scratch) except -1 nogil
