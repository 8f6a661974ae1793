# Used from Cython only: see arm.pxd.
