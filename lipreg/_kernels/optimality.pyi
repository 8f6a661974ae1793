# Used from Cython only: see optimality.pxd.
