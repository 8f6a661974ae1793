# Between the caller's units and the ones that the solvers are safe in.
#
# A solver gets finite y, with data and forced steps between 2**-60 and 2**60 and
# not far from 0 beside their range, and weights that are 0 or within 2**450 of 1.
# Scales are powers of two, so they round nothing. Tame data are not even copied.

from .core.problem cimport Problem
from .core.workspace cimport Workspace


cdef enum Verdict:
    FINE
    NOT_FINITE  # an infinite y, or a NaN that is not to be omitted
    UNOBSERVED  # no vertex has any weight


cdef struct Units:
    double centre   # scaled = (value - centre) / 2**exponent
    int exponent
    int weight_exponent


cdef int scale(
    Workspace space, const Problem* given, bint omit_nan, Problem* scaled, Units* units
) except -1 nogil
cdef bint restore(const Units* units, double* values, int n) noexcept nogil
cdef void restore_losses(const Units* units, double* losses, int n) noexcept nogil
cdef double loss_of(const Problem* given, bint gaps, const double* values) noexcept nogil
