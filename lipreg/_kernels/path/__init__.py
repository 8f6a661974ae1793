"""The paper's solvers on a path.

Start with ``scan.pxd``, which runs the recurrence from one end. ``isotonic_path`` is section 4,
and ``unimodal_path`` is section 5.
"""
