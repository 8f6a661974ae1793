# Used from Cython only: see heaps.pxd.
