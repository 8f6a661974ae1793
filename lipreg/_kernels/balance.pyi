# Used from Cython only: see balance.pxd.
