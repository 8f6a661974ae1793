# Used from Cython only: see window.pxd.
