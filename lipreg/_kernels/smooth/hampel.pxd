# Hampel's filter: an outlier lies several interquartile ranges from the median of its neighbours.
#
# The neighbours are those along its chain. Near the top of a chain they go on into the next.

from ..core.problem cimport Problem
from ..core.workspace cimport Workspace
from .chains cimport Frame
from .model cimport Model


# Give the problem new weights, which are 0 at the outliers. The model is its own, not pooled.
cdef int drop_outliers(
    Workspace space, const Model* model, const Frame* frame, Problem* problem
) except -1 nogil
