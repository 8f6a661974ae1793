# Used from Cython only: see driver.pxd.
