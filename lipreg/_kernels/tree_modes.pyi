# Used from Cython only: see tree_modes.pxd.
