# Used from Cython only: see march.pxd.
