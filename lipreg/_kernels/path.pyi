# Used from Cython only: see path.pxd.
