"""The compiled solvers, in layers. Each uses only those before it.

core        the normal form, and one thread's scratch memory
act         the affine composition tree                            section 3 of the paper
messages    the recurrence                                         sections 3 and 4
path        the solvers on a path                                  sections 4 and 5
tree        the solvers on a tree                                  sections 6 and 7
fast_paths  quicker ways to the same fits
graph       the solvers on any graph
splitting   order in two features, on a grid or on points
smooth      fits with a curvature penalty
drivers     the way in, and all that surrounds a solver

Up to `tree`, this is the paper's algorithm, and it runs with all of `fast_paths` switched off.
Read a module's ``.pxd`` before its ``.pyx``. docs/how_it_works.md defines the few special words.
"""
