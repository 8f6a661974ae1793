# A Message is the least loss of part of the graph, as a function of the value of
# one vertex. It is convex, and is kept as its minimum and its derivative F:
#
#     least loss at s  =  loss + 2 * (integral of F from zero to s)
#
# F is the sum of `count` chains, all anchored at the minimiser `zero`, with height 0
# there. One chain is the paper's ACT, and several are its tree set.
#
# Value bounds give the function a domain. What the chains say beyond it is stale
# but still monotone, and no minimiser is ever taken from there.
#
# A caller may bet that values which cost more than `horizon` above the minimum will
# never be chosen. The domain is then narrowed to the others, and most of a large
# chain is dropped. That only adds value bounds, and a bound that holds back no zero changes
# no minimum of a convex function. So results are exact for as long as `pressed` stays False,
# however roughly the new ends were chosen. A zero within rounding of an end is either pressed,
# or off by that rounding.

from .chain cimport Chain
from .problem cimport Interval, Problem
from .runs cimport RunPool

cdef enum:
    # A light edge at least halves a subtree, so no vertex has more than 31 above it. Each
    # stands for one chain in a tree set, or for one message that waits.
    MAX_MEMBERS = 36


cdef struct Minimum:
    double zero
    double loss
    Interval domain
    bint pressed     # an end of the domain has held back this zero or an earlier one
    double horizon   # see above; usually infinite
    double narrowed  # the loss when the domain was last narrowed to the horizon


cdef struct Message:
    Minimum least
    int count
    Chain* chain  # the caller's memory, with room for whatever is adjoined


cdef void start_message(Message* message, double zero, double horizon) noexcept nogil
cdef void copy_message(RunPool pool, const Message* message, Message* out) noexcept nogil
cdef void release_message(RunPool pool, Message* message) noexcept nogil

# The three steps of every solver. `merge` and `adjoin` use `other` up.
cdef int add_vertex(RunPool pool, Message* message, const Problem* problem, int v) except -1 nogil
cdef int cross_edge(RunPool pool, Message* message, Interval step) except -1 nogil
cdef int merge(RunPool pool, Message* message, Message* other) except -1 nogil
cdef int adjoin(RunPool pool, Message* message, Message* other) except -1 nogil
