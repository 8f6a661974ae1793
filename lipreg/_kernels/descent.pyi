# Used from Cython only: see descent.pxd.
