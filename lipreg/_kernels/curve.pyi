# Used from Cython only: see curve.pxd.
