# Used from Cython only: see runs.pxd.
