# Used from Cython only: see chain.pxd.
