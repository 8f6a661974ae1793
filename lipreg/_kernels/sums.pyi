# Used from Cython only: see sums.pxd.
