# Used from Cython only: see scaling.pxd.
