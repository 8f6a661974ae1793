# Used from Cython only: see merging.pxd.
