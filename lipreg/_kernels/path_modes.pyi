# Used from Cython only: see path_modes.pxd.
