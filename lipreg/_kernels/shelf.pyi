# Used from Cython only: see shelf.pxd.
