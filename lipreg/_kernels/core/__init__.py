"""What every layer shares. Start with ``problem.pxd``, the normal form that a solver is given.

``loss.pxd`` describes the losses. ``workspace`` is one thread's scratch memory, its count of work
and its ear for Ctrl-C.
"""
