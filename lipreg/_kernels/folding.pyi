# Used from Cython only: see folding.pxd.
