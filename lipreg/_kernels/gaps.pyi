# Used from Cython only: see gaps.pxd.
