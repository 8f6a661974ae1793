# Used from Cython only: see spans.pxd.
