# The ACT's balancing, written once and compiled for both kinds of node.
#
# Trees are AVL trees with their content in the leaves. Every edit takes a tree
# apart along a path and joins the parts again, so `join` holds all the rotations.
# It pushes pending maps down before it rotates, and never inverts one.
#
# A pile joins a stream of trees: an array of them, each taller than the next, which works
# like a binary counter. Piling k trees costs O(k) plus the total change in their heights.
#
# `pool` is the RunPool or SpanPool that holds the nodes. `side` is the side of
# the first tree on which the second is put.

from .runs cimport MAX_HEIGHT, Run
from .spans cimport Span

ctypedef fused Tree:
    Run
    Span

cdef enum:
    PILE = MAX_HEIGHT + 2  # one tree of each height, and the one that is being added


cdef int join(pool, Tree* tree, int side, Tree* other) except -1 nogil
cdef int pile_up(pool, Tree* pile, int count, int side, Tree* tree) except -1 nogil
cdef int collapse(pool, Tree* pile, int count, int side) except -1 nogil
