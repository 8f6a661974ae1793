# Used from Cython only: see message.pxd.
