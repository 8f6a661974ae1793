# A Message is the least loss of part of the graph, as a function of the value of
# one vertex. It is convex, and is kept as its minimum and its derivative F:
#
#     least loss at s  =  loss + 2 * (integral of F from zero to s)
#
# F is the sum of `count` chains, all anchored at the minimiser `zero`, with height 0
# there. One chain is the paper's ACT, and several are its tree set. With a robust loss F can be 0
# on a whole interval, and `zero` is any point of it.
#
# Value bounds give the function a domain. What the chains say beyond it is stale
# but still monotone, and no minimiser is ever taken from there.
#
# `horizon` is infinite in the paper's algorithm. A fast path may set it, on the guess that no
# value will be chosen which costs more than that above the minimum. The domain is then narrowed
# to the others, and most of a large chain is dropped. That only adds value bounds, and a bound
# that holds back no zero changes no minimum of a convex function. So results are exact for as
# long as `clamped` stays False, however roughly the new ends were chosen. A zero within rounding
# of an end is either clamped, or off by that rounding.

from ..act.shear_chain cimport ShearChain
from ..act.shear_nodes cimport ShearPool
from ..core.problem cimport Interval, Problem

cdef enum:
    # A light edge at least halves a subtree, so no vertex has more than 31 above it. Each
    # stands for one chain in a tree set, or for one message that waits.
    MAX_MEMBERS = 36


cdef struct Minimum:
    double zero
    double loss
    Interval domain
    bint clamped     # an end of the domain has held back this zero or an earlier one
    double horizon   # see above; usually infinite
    double narrowed  # the loss when the domain was last narrowed to the horizon


cdef struct Message:
    Minimum minimum
    int count
    ShearChain* chain  # the caller's memory, with room for whatever is included


cdef void start_message(Message* message, double zero, double horizon) noexcept nogil
cdef void copy_message(ShearPool pool, const Message* message, Message* out) noexcept nogil
cdef void release_message(ShearPool pool, Message* message) noexcept nogil

# All the minimisers of a message of one chain.
cdef Interval zeros_of(ShearPool pool, const Message* message) noexcept nogil

# The three steps of every solver. The first two are the paper's UPDATE. The third is its MERGE
# or its INCLUDE, which both use `other` up.
cdef int add_vertex(ShearPool pool, Message* message, const Problem* problem, int v) except -1 nogil
cdef int cross_edge(ShearPool pool, Message* message, Interval step) except -1 nogil
cdef int merge(ShearPool pool, Message* message, Message* other) except -1 nogil
cdef int include_message(ShearPool pool, Message* message, Message* other) except -1 nogil
