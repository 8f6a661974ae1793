# A fast path in front of the ACT, for trees.
#
# The zero seldom travels far, so most breakpoints never need to be put in order.
# Here a message is its slope at the zero and two pairing heaps of breakpoints, one
# for each side. Messages are added by melding, and a breakpoint is sorted only when
# the zero reaches it.
#
# That can be quadratic, and slopes are found by subtraction. So the attempt is given
# up, and False returned, when it has crossed too many breakpoints or has lost digits.

from .problem cimport Problem
from .workspace cimport Workspace


cdef int zeros_by_heaps(Workspace space, const Problem* problem, double* zeros) except -1 nogil
