# Used from Cython only: see ordering.pxd.
