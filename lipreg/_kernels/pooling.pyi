# Used from Cython only: see pooling.pxd.
