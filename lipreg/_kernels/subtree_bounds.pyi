# Used from Cython only: see subtree_bounds.pxd.
